"""A figure for display that takes too long to work out between two samples."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Generic, TypeVar

REST_PER_WORK = 2.0
LONGEST_REST_S = 4.0
T = TypeVar("T")
_BACKGROUND = ThreadPoolExecutor(1, "figures")  # one lasting thread: each new one would keep memory of its own


class SlowFigure(Generic[T]):
    """It is renewed every `every_s` of the session's time. In the `background`, it is worked out on another thread and
    rests for longer than it worked, so that it keeps within its share of the machine.
    """

    def __init__(self, every_s: float, background: bool) -> None:
        self.value: T | None = None
        self._every_s, self._background = every_s, background
        self._due_s = self._rested_s = float("-inf")
        self._error: Exception | None = None

    def renew(self, now_s: float, work: Callable[[], T | None]) -> None:
        if self._error:
            raise self._error
        if now_s < self._due_s or (self._background and time.perf_counter() < self._rested_s):
            return
        self._due_s, self._rested_s = now_s + self._every_s, float("inf")
        if self._background:
            _BACKGROUND.submit(self._run, work)
        else:
            self._run(work)

    def _run(self, work: Callable[[], T | None]) -> None:
        began_s = time.perf_counter()
        try:
            self.value = work() or self.value
        except Exception as error:
            self._error = error
        self._rested_s = time.perf_counter() + min(REST_PER_WORK * (time.perf_counter() - began_s), LONGEST_REST_S)
