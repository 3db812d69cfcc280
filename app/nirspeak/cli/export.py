"""`export`."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields

from nirspeak.cli.answers import print_notes
from nirspeak.model.progress import Progress
from nirspeak.review.export.catalogue import export as write
from nirspeak.review.export.choices import ExportOptions
from nirspeak.storage.open import open_with_events


def export(options: Namespace) -> None:
    choices = ExportOptions(
        **{field.name: getattr(options, field.name) for field in fields(ExportOptions)}
        | {"clean": tuple(options.clean)}
    )
    source = open_with_events(options.session, options.length_unit)
    print_notes(source)
    with shown_progress() as progress:
        write(source, options.format, options.out, choices, progress)
    print(f"Wrote {options.out}")


@contextmanager
def shown_progress() -> Iterator[Progress]:
    """Only to a person at a terminal. Ctrl+C cancels."""
    shown = ""

    def show(share: float) -> None:
        nonlocal shown
        if sys.stderr.isatty() and f"{share:4.0%}" != shown:
            shown = f"{share:4.0%}"
            print(f"\r{shown}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        print("\r    \r" * bool(shown), end="", file=sys.stderr)
