"""A SNIRF file, with its event table beside it."""

from dataclasses import replace
from pathlib import Path

from nirspeak.conversation.wording.results import BANNERS
from nirspeak.formats.event_table import format_event_table, table_beside
from nirspeak.formats.files.atomic import Batch
from nirspeak.formats.files.companions import is_same_file
from nirspeak.formats.snirf.columns import NOTES_TAG
from nirspeak.formats.snirf.write import write_snirf
from nirspeak.model.errors import InputError
from nirspeak.model.progress import Progress, part
from nirspeak.model.recording import Recording
from nirspeak.model.stream import Stream
from nirspeak.review.export.choices import ExportOptions
from nirspeak.review.export.processed import processed
from nirspeak.storage.stored import is_session


def export_snirf(source: Recording, path: Path, choices: ExportOptions, batch: Batch, progress: Progress) -> None:
    """Beside its source and under the same name, as `day.snirf` from `day.nirs`, it shares the source's table."""
    scratch, table = batch.file(path), table_beside(path)
    if is_session(source.path) or not is_same_file(table, table_beside(source.path)):
        batch.text(table, format_event_table(source.transcript.windows))
    elif choices.anonymous and table.exists():
        raise InputError(f"It would share its source's {table.name}, which is not anonymous. Choose another name.")
    write_samples(source, scratch, choices, source.transcript.participant, progress)


def write_samples(
    source: Recording, path: Path, choices: ExportOptions, subject: str | None, progress: Progress, flight: bool = True
) -> Stream:
    """Returns what was written. Without `flight`, time-domain data become their total counts."""
    stream, blocks = processed(source, choices, part(progress, 0.2, 0.99))
    stream = stream if flight else replace(stream, flight=None)
    date, _, time = source.started.isoformat().partition("T") if source.started else ("", "", "")
    tags = {"SubjectID": subject, "MeasurementDate": date, "MeasurementTime": time, "Software": source.software}
    tags |= {"Warning": BANNERS.get(stream.origin), "Cleaning": ", ".join(choices.clean)}
    tags[NOTES_TAG] = "\n".join(source.notes).replace("\0", "")
    write_snirf(path, stream, blocks, source.markers, {k: v for k, v in tags.items() if v}, part(progress, 0, 0.2))
    return stream
