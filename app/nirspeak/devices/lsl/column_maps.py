"""The column maps that the operator has made, remembered by stream name."""

import hashlib
from pathlib import Path

from pydantic import ValidationError

from nirspeak.formats.files.atomic import write_text
from nirspeak.formats.streams.column_map import ColumnMap
from nirspeak.formats.streams.columns import Header
from nirspeak.language import tr
from nirspeak.model.errors import InputError
from nirspeak.system.home import config_folder


class UnmappedStream(InputError):
    """The operator must say more of a stream's columns than the stream does."""

    def __init__(self, header: Header) -> None:
        super().__init__(
            tr(
                "The stream {name} does not say what its {columns} columns are. Press “Map columns” on the "
                "Connect page, or give a channel list with --montage FILE.",
                name=header.name,
                columns=header.columns,
            )
        )
        self.header = header


def _path(name: str) -> Path:
    """A stream's name may hold anything, so it is not used as a file name."""
    return config_folder() / "streams" / f"{hashlib.sha256(name.casefold().encode()).hexdigest()[:16]}.json"


def remember_map(header: Header, column_map: ColumnMap) -> None:
    """Keep the map for streams of this name, for as long as they label their columns as this one does."""
    kept = column_map.model_copy(update={"made_for": header.fingerprint})
    write_text(_path(header.name), kept.model_dump_json(indent=1))


def forget_map(name: str) -> None:
    """Go by the stream's own description again."""
    _path(name).unlink(missing_ok=True)


def recall_map(header: Header) -> ColumnMap | None:
    """None if there is no map, or the stream's width or labels have changed since it was made."""
    try:
        column_map = ColumnMap.model_validate_json(_path(header.name).read_bytes())
    except (OSError, ValidationError):
        return None
    fits = column_map.columns == header.columns and column_map.made_for in (None, header.fingerprint)
    return column_map if fits else None
