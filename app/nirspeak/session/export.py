"""Exporting a session."""

from pathlib import Path

from nirspeak.formats.atomic import refuse_existing, whole_file
from nirspeak.formats.event_table import format_event_table, table_beside
from nirspeak.formats.snirf_write import write_snirf
from nirspeak.model.errors import InputError, naming
from nirspeak.session.stored import StoredSession


def export_snirf(session: StoredSession, path: Path, overwrite: bool = False) -> None:
    """The raw samples, with the event table beside them."""
    table = table_beside(path)
    if path.is_dir():
        raise InputError(f"{path}: It is a folder. Give a file name, such as {path / 'session.snirf'}.")
    if not overwrite:
        refuse_existing(path, table)
    tags = {
        "MeasurementDate": session.started.date().isoformat(),
        "MeasurementTime": session.started.isoformat().partition("T")[2],
        "Software": session.software,
    }
    with naming(path), whole_file(table) as table_scratch, whole_file(path) as scratch:
        write_snirf(scratch, session.stream, session.blocks(), session.markers(), tags)
        table_scratch.write_text(format_event_table(session.transcript.windows), encoding="utf-8")
