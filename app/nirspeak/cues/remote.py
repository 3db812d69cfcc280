"""The app's side of a cue output that has a process of its own. `timetable.py` is the other side."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import Any

from nirspeak.cues.output import Shown
from nirspeak.cues.timetable import Began, Begin, Cancel, Change
from nirspeak.system.helper.process import Helper, KeptHelper

DUE_WITHIN_S = 0.05  # a booking further off than this is for a later showing of the same content
START_PATIENCE_S = 30.0


@dataclass
class _Order:
    """What the helper was told to begin. It is `active` if a task begins with it."""

    begin: Begin
    active: bool = False
    shown: Shown | None = None
    cancelled: bool = False
    began_s: float | None = None


class Remote:
    """Books, presents and changes cues in the helper that `module` serves. Any thread may call it.

    `heard` gets the helper's other messages, and `restarted` is called when a new helper has replaced a dead one.
    `mishaps` counts the deaths, and the tasks that were cued although their booking had been taken back.
    """

    def __init__(self, module: str, heard: Callable[[Any], None], restarted: Callable[[], None]) -> None:
        self.mishaps = 0
        self.helper = KeptHelper(lambda died: Helper(module, self._hear, died), self._died)
        self._heard = heard
        self._restarted = restarted
        self._numbers = count(1)
        self._unreported: dict[int, _Order] = {}
        self._booked: _Order | None = None
        self._presented = 0
        self._lock = threading.Lock()

    def book(self, content: object, at_s: float, active: bool) -> None:
        """Have it begin at this time, in place of what was booked."""
        with self._lock:
            self._unbook()
            self._booked = self._order(content, at_s)
            self._booked.active = active

    def unbook(self) -> None:
        """Take back what was booked."""
        with self._lock:
            self._unbook()

    def present(self, content: object, shown: Shown) -> None:
        """Begin it now, unless it is the booking that is due: that begins by itself, or has begun."""
        with self._lock:
            order = self._booked
            if (
                order
                and order.begin.content == content
                and (order.begin.at_s or 0) < time.perf_counter() + DUE_WITHIN_S
            ):
                self._booked = None
            else:
                self._unbook()
                order = self._order(content, None)
            self._presented = order.begin.number
            order.shown = shown
            self._settle(order)

    def change(self, content: object) -> None:
        """New content for the cue that is up. What is booked stays booked."""
        with self._lock:
            self.helper.send(Change(self._presented, content))

    def _order(self, content: object, at_s: float | None) -> _Order:
        order = _Order(Begin(next(self._numbers), content, at_s))
        self._unreported[order.begin.number] = order
        self.helper.send(order.begin)
        return order

    def _unbook(self) -> None:
        if order := self._booked:
            self._booked = None
            order.cancelled = True
            self.helper.send(Cancel(order.begin.number))
            self._settle(order)

    def _settle(self, order: _Order) -> None:
        if order.began_s is None:
            return
        if order.shown:
            order.shown(time.perf_counter() - order.began_s)
        elif order.cancelled and order.active:
            self.mishaps += 1

    def _hear(self, message: Any) -> None:
        if not isinstance(message, Began):
            self._heard(message)
            return
        with self._lock:
            if order := self._unreported.get(message.number):
                order.began_s = message.at_s
                self._settle(order)
            # Cues begin in their order, so the earlier ones never will.
            self._unreported = {number: each for number, each in self._unreported.items() if number > message.number}

    def _died(self) -> None:
        with self._lock:
            self._booked = None
            self.mishaps += 1
        self._restarted()
