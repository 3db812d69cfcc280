"""A cue output's helper process keeps its own time, so that a booked cue begins even if the app is frozen.

Times are those of `time.perf_counter`, which is one clock for all of a machine's processes.
"""

import os
import queue
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from nirspeak.system.helper.child import Parent

COARSE_S, FINE_S = 0.02, 0.001  # on Windows, waiting on a queue moves in steps of 16 ms, and sleeping does not


@dataclass(frozen=True)
class Begin:
    """Begin this picture or sound at `at_s`. With None, begin it now, and forget all that is booked."""

    number: int
    content: Any
    at_s: float | None = None


@dataclass(frozen=True)
class Cancel:
    """Do not begin this after all."""

    number: int


@dataclass(frozen=True)
class Change:
    """New content for the cue of this number. It is dropped if a later cue has begun."""

    number: int
    content: Any


@dataclass(frozen=True)
class Began:
    """The helper's report."""

    number: int
    at_s: float


class Performer(Protocol):
    """What shows or sounds the cues in a helper. It takes `lead_s` to begin one. None of its methods may wait."""

    lead_s: float

    def get_ready(self, content: Any) -> None:
        """This is booked next."""

    def begin(self, content: Any, began: Callable[[], object]) -> None:
        """Call `began` once it has been handed to the monitor or the speaker."""

    def obey(self, message: Any) -> None:
        """A message that is not about time."""


class Timetable:
    """The helper's side of the bookings."""

    def __init__(self, parent: Parent, performer: Performer) -> None:
        self._parent = parent
        self._performer = performer
        self._booked: deque[Begin] = deque()
        self._up = 0  # the number of the cue that began last

    def start(self) -> None:
        """Follow the app's messages on a thread, which ends the process once the app has gone."""

        def follow_and_end() -> None:
            self.follow()
            os._exit(0)

        threading.Thread(target=follow_and_end, daemon=True).start()

    def follow(self) -> None:
        """Returns when the app has gone."""
        while True:
            left_s = self._left_s()
            try:
                message = self._parent.messages.get(timeout=None if left_s is None else max(left_s - COARSE_S, 0))
            except queue.Empty:
                self._begin_if_due()
                continue
            if message is None:
                return
            self.take(message)
            self._get_ready()

    def take(self, message: object) -> None:
        """Act on one message of the app's."""
        match message:
            case Begin(at_s=None):
                self._booked.clear()
                self._begin(message)
            case Begin():
                self._booked.append(message)
            case Cancel():
                self._booked = deque(each for each in self._booked if each.number != message.number)
            case Change():
                if self._booked and self._booked[0].number == message.number:  # a faster output has begun it
                    self._begin(self._booked.popleft())
                if self._up <= message.number:
                    self._performer.begin(message.content, lambda: None)
            case _:
                self._performer.obey(message)

    def _left_s(self) -> float | None:
        if not self._booked:
            return None
        return (self._booked[0].at_s or 0.0) - self._performer.lead_s - time.perf_counter()

    def _begin_if_due(self) -> None:
        left_s = self._left_s() or 0.0
        if left_s > 0:
            time.sleep(min(left_s, FINE_S))
        else:
            self._begin(self._booked.popleft())
            self._get_ready()

    def _begin(self, order: Begin) -> None:
        def began() -> None:
            self._parent.send(Began(order.number, time.perf_counter() + self._performer.lead_s))

        self._up = order.number
        self._performer.begin(order.content, began)

    def _get_ready(self) -> None:
        if self._booked:
            self._performer.get_ready(self._booked[0].content)
