"""`export`."""

from argparse import Namespace

from nirspeak.session.export import export_snirf
from nirspeak.session.stored import StoredSession


def export(options: Namespace) -> None:
    export_snirf(StoredSession(options.session), options.out, options.overwrite)
    print(f"Wrote {options.out}")
