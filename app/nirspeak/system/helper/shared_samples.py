"""The latest samples, in memory that the app writes and a helper reads."""

import mmap
import os
import secrets
import sys
import tempfile
from dataclasses import dataclass
from typing import Any

import numpy as np

from nirspeak.model.stream import Block

RING_BYTES = 64_000_000
COUNTER_BYTES = 8


@dataclass(frozen=True)
class Ticket:
    """Where a block lies: after how many bytes since the beginning, and with each array's shape and type."""

    start: int
    arrays: tuple[tuple[tuple[int, ...], str], ...]


class SharedSamples:
    """A ring in which new samples overwrite the oldest, so a reader that falls behind never holds up the writer.

    The writer makes one, and the reader opens it by its `key`, having inherited the `descriptors`. It is no named
    file, so nothing is left of it after a crash.
    """

    def __init__(self, key: int | None = None, size: int = RING_BYTES) -> None:
        self._size = size
        self.descriptors: tuple[int, ...] = ()
        if sys.platform == "win32":
            self.key = secrets.randbits(63) if key is None else key
            self._memory = mmap.mmap(-1, COUNTER_BYTES + size, tagname=f"nirspeak-{self.key}")
        else:
            self.key = _nameless_file(COUNTER_BYTES + size) if key is None else key
            self.descriptors = (self.key,)
            self._memory = mmap.mmap(self.key, COUNTER_BYTES + size)
        self._written = np.frombuffer(self._memory, np.int64, 1)

    def put(self, block: Block) -> Ticket | None:
        """Copy a block in. None if it is larger than the whole ring."""
        arrays = [each for each in (block.times_s, block.values, block.aux, block.flight) if each is not None]
        data = b"".join(array.tobytes() for array in arrays)
        if len(data) > self._size:
            return None
        start = int(self._written[0])
        if start % self._size + len(data) > self._size:
            start += -start % self._size
        self._written[0] = start + len(data)  # first, so that a reader can tell what is being overwritten
        first = COUNTER_BYTES + start % self._size
        self._memory[first : first + len(data)] = data
        return Ticket(start, tuple((array.shape, array.dtype.str) for array in arrays))

    def get(self, ticket: Ticket) -> Block | None:
        """Copy a block out. None if it has been overwritten."""
        first = COUNTER_BYTES + ticket.start % self._size
        arrays: list[Any] = []
        for shape, kind in ticket.arrays:
            arrays.append(np.ndarray(shape, kind, self._memory, first).copy())
            first += arrays[-1].nbytes
        return Block(*arrays) if self._written[0] <= ticket.start + self._size else None

    def close(self) -> None:
        """Let go of the memory."""
        del self._written
        self._memory.close()
        for descriptor in self.descriptors:
            os.close(descriptor)


def _nameless_file(size: int) -> int:
    if sys.platform == "linux":
        descriptor = os.memfd_create("nirspeak-samples")
    else:
        with tempfile.TemporaryFile() as file:
            descriptor = os.dup(file.fileno())
    os.ftruncate(descriptor, size)
    return descriptor
