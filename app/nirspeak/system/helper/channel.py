"""Messages between the app and one of its helper processes, through a pair of pipes."""

import contextlib
import pickle
import threading
from collections.abc import Iterator
from typing import IO, Any


class Pipe:
    """Any thread may send, and one reads. Messages are pickled, which is safe since both ends are nirspeak."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming = incoming
        self._outgoing = outgoing
        self._sending = threading.Lock()

    def send(self, message: object) -> None:
        """It waits while the pipe is full. A message to an end that has gone is dropped."""
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        with self._sending, contextlib.suppress(OSError):
            self._outgoing.write(len(data).to_bytes(8, "little") + data)
            self._outgoing.flush()

    def __iter__(self) -> Iterator[Any]:
        """Each message, until the other end has gone."""
        while len(header := self._incoming.read(8)) == 8:
            size = int.from_bytes(header, "little")
            data = self._incoming.read(size)
            if len(data) < size:
                return
            yield pickle.loads(data)
