"""One file of a session, with the part of it that is not yet safe on the disk."""

import contextlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

PIECE_BYTES = 4_000_000


class LogFile:
    """A private file, never made over one that exists, so that two programs cannot share a folder.

    Its first `safe` bytes are known to be on the disk, and `held` has all that came after them. The first `written`
    bytes of those have been given to the system.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.safe = 0
        self.held = bytearray()
        self.written = 0
        flags = os.O_RDWR | os.O_CREAT | os.O_EXCL | os.O_APPEND | getattr(os, "O_BINARY", 0)
        self.file = os.fdopen(os.open(path, flags, 0o600), "a+b", buffering=0)

    @property
    def unwritten(self) -> bytes:
        return bytes(self.held[self.written :])

    def append(self, data: bytes) -> None:
        rest = memoryview(data)
        while rest:
            rest = rest[self.file.write(rest) :]

    def begin_with(self, pieces: Iterable[bytes]) -> None:
        for piece in pieces:
            self.append(piece)
            self.safe += len(piece)
        self.sync()

    def sync(self) -> None:
        os.fsync(self.file.fileno())
        self.path.stat()  # writes to a deleted file raise nothing

    def release(self, count: int) -> None:
        """This many of the held bytes are now safe."""
        self.safe += count
        self.written -= count
        del self.held[:count]

    def empty(self) -> None:
        self.safe = self.file.truncate(0)

    def safe_pieces(self) -> Iterator[bytes]:
        """As far as the disk still gives them."""
        with contextlib.suppress(OSError, ValueError):
            self.file.seek(0)
            for start in range(0, self.safe, PIECE_BYTES):
                yield self.file.read(min(PIECE_BYTES, self.safe - start))

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self.file.close()
