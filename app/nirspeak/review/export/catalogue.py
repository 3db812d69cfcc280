"""The one way in to every export."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from nirspeak.formats.files.atomic import Batch, all_or_nothing
from nirspeak.formats.files.companions import files_of, is_same_file
from nirspeak.language import in_english, tr
from nirspeak.model.errors import InputError, naming
from nirspeak.model.progress import Progress, unwatched
from nirspeak.model.recording import Recording
from nirspeak.review.export.anonymous import anonymous
from nirspeak.review.export.bids import export_bids
from nirspeak.review.export.choices import ExportOptions
from nirspeak.review.export.report import export_report
from nirspeak.review.export.snirf import export_snirf
from nirspeak.review.export.tables import export_csv
from nirspeak.storage import layout
from nirspeak.storage.stored import is_session

WRITERS: dict[str, Callable[[Recording, Path, ExportOptions, Batch, Progress], None]] = {
    "snirf": export_snirf,
    "bids": export_bids,
    "csv": export_csv,
    "report": export_report,
}


def export(
    source: Recording, form: str, path: Path, choices: ExportOptions, progress: Progress = unwatched
) -> list[Path]:
    """Write an export, and return its files. After an error or a cancel there are none. The source never changes."""
    kept = set() if is_session(source.path) else files_of(source.path)
    for folder in (source.path, path.parent, path.resolve().parent):
        if is_session(folder):
            kept |= {folder / name for name in (layout.HEADER, layout.SAMPLES, layout.EVENTS)}
    kept = {file for file in kept if not file.is_dir()}  # a new file may go into a recording's folder
    with naming(path), all_or_nothing(choices.overwrite) as batch:
        _refuse_to_replace(kept, [path])
        with language_of(form):
            WRITERS[form](anonymous(source) if choices.anonymous else source, path, choices, batch, progress)
        _refuse_to_replace(kept, batch.scratches)
        progress(1.0)
    return list(batch.scratches)


def language_of(form: str) -> AbstractContextManager[None]:
    """The report is in the operator's language. Programs read the others, so they are always in English."""
    return nullcontext() if form == "report" else in_english()


def _refuse_to_replace(kept: set[Path], targets: Iterable[Path]) -> None:
    for target in targets:
        if any(is_same_file(target, file) for file in kept):
            raise InputError(
                tr(
                    "{name} is part of a recording, which an export never replaces. Choose another name or folder.",
                    name=target.name,
                )
            )
