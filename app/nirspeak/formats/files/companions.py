"""Which files a recording consists of, so that nothing is ever written over one of them."""

import re
from pathlib import Path

from nirspeak.formats.event_table import table_beside
from nirspeak.formats.marker_table import table_for

NIRX_ENDINGS = (
    *(".wl1", ".wl2", ".wl3", ".wl4", ".hdr", ".evt", ".tri", ".inf", ".set", ".tpl", ".dat", ".avg"),
    *("probeinfo.mat", "probeinfo.json", "config.txt", "config.json", "description.json"),
)
SIDECARS = ("_events.json", "_nirs.json", "_channels.tsv", "_setup.toml")
SHARED_SIDECARS = ("_optodes.tsv", "_coordsystem.json")  # BIDS keeps one of each for all runs in a folder


def files_of(recording: Path) -> set[Path]:
    """The recording's own files and those that describe it, whether or not they exist yet.

    One that is opened through a link has them both beside the link and beside the real file.
    """
    return _files_beside(recording.absolute()) | _files_beside(recording.resolve())


def is_same_file(one: Path, other: Path) -> bool:
    """Whether two paths lead to one file: through links, or on a disk that ignores letter case."""
    return one.resolve() == other.resolve() or (one.exists() and other.exists() and one.samefile(other))


def _files_beside(path: Path) -> set[Path]:
    stem = re.sub(r"_(nirs|recording)$", "", path.stem)
    files = {path, table_beside(path), *(path.with_name(stem + ending) for ending in SIDECARS)}
    files.add(table_for(path) or path)
    endings: tuple[str, ...] = SHARED_SIDECARS if path.stem.endswith("_nirs") else ()
    if path.is_dir() or path.suffix.lower() in (".hdr", ".wl1"):
        endings = NIRX_ENDINGS
    elif path.suffix.lower() == ".nir":
        endings = (".mrk",)
    elif path.suffix.lower() == ".sdt":
        endings = (".sdt",)  # any of them may be its instrument response
    folder = path if path.is_dir() else path.parent
    return files | {each for each in folder.glob("*") if each.name.lower().endswith(endings)}
