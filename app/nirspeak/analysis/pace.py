"""Keeping work for display within its share of the machine."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

SHORTEST_S, LONGEST_S = 0.05, 4.0  # of real time between two turns
REST_PER_WORK = 1.5


class Pace:
    """A job is due every `every_s` of the session's time, but rests in real time for longer than it last worked."""

    def __init__(self, every_s: float) -> None:
        self._every_s = every_s
        self._next_s = self._rested_s = float("-inf")

    def due(self, now_s: float) -> bool:
        return now_s >= self._next_s and time.perf_counter() >= self._rested_s

    @contextmanager
    def timed(self, now_s: float) -> Iterator[None]:
        began_s = time.perf_counter()
        yield
        rest_s = REST_PER_WORK * (time.perf_counter() - began_s) if self._every_s else 0.0
        self._next_s = now_s + self._every_s
        self._rested_s = time.perf_counter() + min(max(rest_s, SHORTEST_S), LONGEST_S)
