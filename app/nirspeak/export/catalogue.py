"""The one way in to every export."""

from collections.abc import Callable
from pathlib import Path

from nirspeak.export.anonymous import anonymous
from nirspeak.export.bids import export_bids
from nirspeak.export.choices import Choices
from nirspeak.export.report import export_report
from nirspeak.export.snirf import export_snirf
from nirspeak.export.tables import export_csv
from nirspeak.formats.atomic import Batch, all_or_nothing
from nirspeak.model.errors import InputError, naming
from nirspeak.model.progress import Progress, unwatched
from nirspeak.storage import layout
from nirspeak.storage.source import Source
from nirspeak.storage.stored import is_session

WRITERS: dict[str, Callable[[Source, Path, Choices, Batch, Progress], None]] = {
    "snirf": export_snirf,
    "bids": export_bids,
    "csv": export_csv,
    "report": export_report,
}


def export(source: Source, form: str, path: Path, choices: Choices, progress: Progress = unwatched) -> list[Path]:
    """Returns the files that were written. After an error or a cancel, there are none."""
    own = is_session(path.parent) and path.name in (layout.HEADER, layout.SAMPLES, layout.EVENTS)
    with naming(path), all_or_nothing(choices.overwrite) as batch:
        if own or (path.is_file() and path.samefile(source.path)):
            raise InputError("It is part of a recording, which an export never replaces. Choose another name.")
        WRITERS[form](anonymous(source) if choices.anonymous else source, path, choices, batch, progress)
        progress(1.0)
    return list(batch.scratches)
