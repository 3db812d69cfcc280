"""Which public recordings there are, whose they are, and where a complete copy of them is."""

import os
import tomllib
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from nirspeak.system.shipped import RESOURCES

FOLDER_VARIABLE = "NIRSPEAK_RECORDINGS"  # if set, the recordings are kept in that folder
TAPPING = "cortivision-tapping/tapping.snirf"  # derived from its neighbours, not downloaded
HOW_TO_GET = "The public recordings are missing or incomplete. Get them with `nirspeak fetch`."


@dataclass(frozen=True)
class PublicFile:
    """A file of a GitHub repository. `name` is its place in our folder, and `path` its place in theirs."""

    name: str
    repository: str
    commit: str
    path: str
    sha256: str
    credit: str
    licence: str


def public_files() -> list[PublicFile]:
    """Every file to download."""
    folders = tomllib.loads((RESOURCES / "public-recordings.toml").read_text(encoding="utf-8"))
    files = []
    for folder, in_common in folders.items():
        for name, own in in_common.pop("files").items():
            files.append(PublicFile(name=f"{folder}/{name}", **(in_common | own)))
    return files


def cache_folder() -> Path:
    """Where fetched recordings are kept: outside any clone, so that all clones share them."""
    if chosen := os.environ.get(FOLDER_VARIABLE):
        return Path(chosen).absolute()
    return platformdirs.user_cache_path("nirspeak", appauthor=False) / "recordings"


def find_recordings(clone: Path) -> Path | None:
    """The cache, or else `../shared/recordings` beside this clone, whichever has every file."""
    names = [TAPPING, *(file.name for file in public_files())]
    for folder in (cache_folder(), clone.parent / "shared" / "recordings"):
        if all((folder / name).is_file() for name in names):
            return folder
    return None
