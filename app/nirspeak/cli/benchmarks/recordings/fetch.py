"""Downloading the public recordings. A file gets its name only once it is whole and its checksum is right."""

import hashlib
import http.client
import urllib.parse
import urllib.request
from collections.abc import Iterator, Sequence
from pathlib import Path

from nirspeak.cli.benchmarks.recordings.catalogue import FOLDER_VARIABLE, TAPPING, PublicFile
from nirspeak.cli.benchmarks.recordings.tapping import CAPTURE, derive_tapping
from nirspeak.model.errors import InputError

GITHUB = "https://raw.githubusercontent.com"
PATIENCE_S = 60.0
LARGEST_BYTES = 100_000_000  # far above any of the files
CREDITS = "CREDITS.md"


def fetch(files: Sequence[PublicFile], folder: Path, server: str) -> Iterator[str]:
    """Brings what is missing or damaged into the folder, and yields a line of progress for each file.

    The server holds each file at REPOSITORY/COMMIT/PATH.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / CREDITS).write_text(credits_of(files), encoding="utf-8")
        for file in files:
            path = folder / file.name
            if path.is_file() and _checksum(path.read_bytes()) == file.sha256:
                yield f"Already here: {file.name}"
                continue
            data = _download(file, server)
            path.parent.mkdir(parents=True, exist_ok=True)
            _unfinished(path).write_bytes(data)
            _unfinished(path).replace(path)
            yield f"Fetched: {file.name}"
        if any(file.name == CAPTURE for file in files):
            derive_tapping(folder, _unfinished(folder / TAPPING))
            _unfinished(folder / TAPPING).replace(folder / TAPPING)
            yield f"Derived: {TAPPING}"
    except OSError as error:
        mend = f"Free some space, or name another folder in {FOLDER_VARIABLE}."
        raise InputError(f"{folder} cannot be written: {error.strerror}. {mend}") from error


def credits_of(files: Sequence[PublicFile]) -> str:
    """Whose each folder is, and on what terms, in Markdown."""
    rows = {f"| {file.name.split('/')[0]} | {file.credit} | {file.licence} | {file.repository} |": 0 for file in files}
    lines = [
        "These recordings are other people's work. Where a licence is stated, its text is in the recording's folder.",
        "",
        "| Folder | By | Licence | GitHub repository |",
        "|---|---|---|---|",
        *rows,
    ]
    return "\n".join(lines) + "\n"


def _download(file: PublicFile, server: str) -> bytes:
    address = f"{server.rstrip('/')}/{file.repository}/{file.commit}/{urllib.parse.quote(file.path)}"
    try:
        with urllib.request.urlopen(address, timeout=PATIENCE_S) as reply:
            data: bytes = reply.read(LARGEST_BYTES)
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise InputError(
            f"{address} could not be fetched: {getattr(error, 'reason', error)}. "
            "Check the connection and run this again; the files that have arrived are kept."
        ) from error
    if _checksum(data) != file.sha256:
        raise InputError(
            f"What came from {address} has the wrong checksum, and was not kept. "
            "Run this again; if it recurs, the network or the source is changing the file."
        )
    return data


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _unfinished(path: Path) -> Path:
    return path.with_name(f"{path.name}.part")
