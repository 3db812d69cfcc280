"""Writing files whole or not at all."""

import contextlib
import os
import secrets
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock

from nirspeak.language import tr
from nirspeak.model.errors import InputError, naming

LOCK_PATIENCE_S = 5.0


def scratch_file(folder: Path) -> Path:
    """Make an empty, private file with a name of its own.

    `tempfile` would do, but on Windows it takes a folder that may not be written to for a clash of names, and tries
    other names for hours.
    """
    path = folder / f".{secrets.token_hex(8)}.part"
    os.close(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600))
    return path


class Batch:
    """Private scratch files, which take the places of the files that they stand for only once all are complete."""

    def __init__(self, overwrite: bool) -> None:
        self._overwrite = overwrite
        self.scratches: dict[Path, Path] = {}
        self.folders: list[Path] = []  # those that it has made

    def file(self, path: Path, replace: bool = False) -> Path:
        """Where to write what will become `path`."""
        if path.is_dir():
            raise InputError(tr("{path}: It is a folder. Give the name of a file.", path=path))
        if path.exists() and not (replace or self._overwrite):
            raise InputError(f"{path}: It already exists. Choose another name, or add --overwrite to replace it.")
        for folder in reversed([folder for folder in path.absolute().parents if not folder.exists()]):
            folder.mkdir(mode=0o700, exist_ok=True)
            self.folders.append(folder)
        return self.scratches.setdefault(path, scratch_file(path.parent))

    def text(self, path: Path, text: str, encoding: str = "utf-8", replace: bool = False) -> None:
        self.file(path, replace).write_bytes(text.encode(encoding, "replace"))


@contextlib.contextmanager
def all_or_nothing(overwrite: bool = False) -> Iterator[Batch]:
    batch = Batch(overwrite)
    try:
        yield batch
        for scratch in batch.scratches.values():
            with scratch.open("r+b") as file:
                os.fsync(file.fileno())
        for path, scratch in batch.scratches.items():
            scratch.replace(path)
    finally:
        for scratch in batch.scratches.values():
            scratch.unlink(missing_ok=True)
        for folder in reversed(batch.folders):
            with contextlib.suppress(OSError):  # one that holds files stays
                folder.rmdir()


@contextlib.contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other processes from changing this file between a reading and a writing. Without a lock, it goes ahead."""
    with contextlib.ExitStack() as held:
        with contextlib.suppress(OSError, NotImplementedError):
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            held.enter_context(FileLock(path.with_name(f".{path.name}.lock"), timeout=LOCK_PATIENCE_S))
        yield


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    with naming(path), all_or_nothing(overwrite=True) as batch:
        batch.text(path, text, encoding)
