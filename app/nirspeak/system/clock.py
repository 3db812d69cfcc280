"""The clock that a session runs on. It reads zero at the session's first sample."""

import threading
import time


class RunningClock:
    """Monotonic time, which a simulation or replay may speed up or hold."""

    def __init__(self, speed: float = 1.0) -> None:
        self._lock = threading.Lock()
        self._speed = speed
        self._held = True
        self._base_s = 0.0
        self._since_s = time.perf_counter()

    @property
    def speed(self) -> float:
        return self._speed

    def now_s(self) -> float:
        with self._lock:
            return self._at(time.perf_counter())

    def real_s(self, at_s: float) -> float | None:
        """What `time.perf_counter` reads at this time of the session's. None while the clock is held."""
        with self._lock:
            return None if self._held else self._since_s + (at_s - self._base_s) / self._speed

    def set_speed(self, speed: float) -> None:
        with self._lock:
            self._rebase()
            self._speed = speed

    def start(self, at_s: float) -> None:
        """A new clock is held at zero until this."""
        with self._lock:
            self._base_s, self._since_s, self._held = at_s, time.perf_counter(), False

    def hold(self, held: bool) -> None:
        with self._lock:
            self._rebase()
            self._held = held

    def _at(self, real_s: float) -> float:
        return self._base_s + (0.0 if self._held else (real_s - self._since_s) * self._speed)

    def _rebase(self) -> None:
        real_s = time.perf_counter()
        self._base_s, self._since_s = self._at(real_s), real_s


class SteppedClock:
    """Time that passes only when told to: for tests, and for running as fast as the machine allows."""

    speed = 1.0

    def __init__(self) -> None:
        self._now_s = 0.0
        self._held = False

    def now_s(self) -> float:
        return self._now_s

    def start(self, at_s: float) -> None:
        self._now_s = at_s

    def hold(self, held: bool) -> None:
        self._held = held

    def advance_to(self, time_s: float) -> None:
        if not self._held:
            self._now_s = max(self._now_s, time_s)


Clock = RunningClock | SteppedClock
