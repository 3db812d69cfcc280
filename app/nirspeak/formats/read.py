"""Opening a recording file of any supported format."""

from collections.abc import Callable
from pathlib import Path

from nirspeak.formats.homer import read_homer
from nirspeak.formats.sdt import read_sdt
from nirspeak.formats.snirf_read import read_snirf
from nirspeak.formats.vendors import read_hitachi, read_nirx
from nirspeak.formats.xdf import read_xdf
from nirspeak.model.errors import InputError, naming, parsing
from nirspeak.model.recording import Recording

READERS: dict[str, Callable[[Path, str | None], Recording]] = {
    ".snirf": read_snirf,
    ".nirs": read_homer,
    ".xdf": read_xdf,
    ".sdt": read_sdt,
    ".hdr": read_nirx,
    ".csv": read_hitachi,
}


def read_file(path: Path, length_unit: str | None = None) -> Recording:
    """`length_unit` overrides the unit that the file declares for optode positions."""
    with naming(path):
        path.stat()
        reader = read_nirx if path.is_dir() and any(path.glob("*.wl1")) else READERS.get(path.suffix.lower())
        if reader is None:
            raise InputError(
                "It is not a kind of recording that nirspeak reads. Give a .snirf, .nirs, .xdf or .sdt file, "
                "a Hitachi .csv file, a NIRx folder or a session folder."
            )
        with parsing():
            return reader(path, length_unit)
