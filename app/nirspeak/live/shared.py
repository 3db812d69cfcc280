"""The conversation, shared between threads."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from nirspeak.conversation.ledger import Item
from nirspeak.conversation.machine import Machine
from nirspeak.system.clock import Clock


class SharedMachine:
    """Threads take turns at the machine. Nothing slow is done in a turn: no decoding, no disk, and no output.

    At the end of a turn, each new sample and event goes to the `listeners`, which must not wait.
    """

    def __init__(self, machine: Machine, clock: Clock) -> None:
        self.clock = clock
        self.listeners: list[Callable[[Item], None]] = []
        self._machine = machine
        self._lock = threading.Lock()

    @contextmanager
    def turn(self) -> Iterator[Machine]:
        """The machine, set to the present time, for this thread alone."""
        with self._lock:
            self._machine.set_time(self.clock.now_s())
            try:
                yield self._machine
            finally:
                unrecorded = self._machine.ledger.unrecorded
                while unrecorded:
                    item = unrecorded.popleft()
                    for listener in self.listeners:
                        listener(item)
