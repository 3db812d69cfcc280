"""The column maps that the operator has made, remembered by stream name."""

import hashlib
from pathlib import Path

from pydantic import ValidationError

from nirspeak.formats.atomic import write_text
from nirspeak.formats.column_map import ColumnMap
from nirspeak.model.errors import InputError
from nirspeak.system.home import config_folder


class UnmappedStream(InputError):
    def __init__(self, name: str, columns: int) -> None:
        super().__init__(
            f"The stream {name} does not say what its {columns} columns are. "
            "Press “Map columns” on the Connect page, or give a channel list with --montage FILE."
        )
        self.name, self.columns = name, columns


def _path(name: str) -> Path:
    """A stream's name may hold anything, so it is not used as a file name."""
    return config_folder() / "streams" / f"{hashlib.sha256(name.casefold().encode()).hexdigest()[:16]}.json"


def remember_map(name: str, column_map: ColumnMap) -> None:
    write_text(_path(name), column_map.model_dump_json(indent=1))


def forget_map(name: str) -> None:
    _path(name).unlink(missing_ok=True)


def recall_map(name: str, columns: int) -> ColumnMap | None:
    """None if there is no map, or the stream's width has changed."""
    try:
        column_map = ColumnMap.model_validate_json(_path(name).read_bytes())
    except (OSError, ValidationError):
        return None
    return column_map if column_map.columns == columns else None
