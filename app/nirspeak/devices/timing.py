"""Even time stamps from uneven arrivals."""

from collections import deque

import numpy as np

from nirspeak.model.arrays import Floats, Ints

RATE_MEMORY_S = 60.0
OFFSET_MEMORY_S = 5.0
LEAST_SPAN_S = 1.0
JUMP_S = 1.5  # a chunk this much later than its count explains follows a gap


class Smoother:
    """Samples are taken evenly but arrive late and in bunches, never early. So their times lie on the line that
    touches the arrivals from below. The line's slope is the true period, whatever rate the device declares.
    """

    def __init__(self, declared_hz: float) -> None:
        self.period_s = 1 / declared_hz
        self._arrivals: deque[tuple[int, float]] = deque()  # each chunk's last tick, and its time at the latest
        self._tick, self._time_s = -1, -np.inf

    @property
    def span_s(self) -> float:
        """How long the period has been measured over."""
        return self._arrivals[-1][1] - self._arrivals[0][1] if self._arrivals else 0.0

    def restart(self) -> None:
        """After a break, ticks no longer say how much time has passed."""
        self._arrivals.clear()

    def times(self, steps: Ints, latest_s: float) -> Floats:
        """`steps` counts the periods since each sample's predecessor. The last was taken by `latest_s`."""
        ticks = self._tick + np.cumsum(steps)
        elapsed = int(ticks[-1]) - self._tick
        if self.span_s >= LEAST_SPAN_S and latest_s - self._time_s - elapsed * self.period_s > JUMP_S:
            self.restart()
        continuing = bool(self._arrivals)
        self._remember(int(ticks[-1]), latest_s)
        recent = [
            at_s + (ticks[-1] - tick) * self.period_s
            for tick, at_s in self._arrivals
            if at_s > latest_s - OFFSET_MEMORY_S
        ]
        end_s = max(min(recent), self._time_s + 1e-4 * elapsed)
        period_s = (end_s - self._time_s) / elapsed
        times_s = end_s - (ticks[-1] - ticks) * (period_s if continuing else min(period_s, self.period_s))
        self._tick, self._time_s = int(ticks[-1]), end_s
        return np.asarray(times_s)

    def _remember(self, tick: int, at_s: float) -> None:
        """Of a bunch that is read in pieces, only the last piece says anything about the period."""
        if len(self._arrivals) and at_s - self._arrivals[-1][1] < 0.3 * self.period_s * (tick - self._arrivals[-1][0]):
            self._arrivals.pop()
        self._arrivals.append((tick, at_s))
        while self.span_s > RATE_MEMORY_S:
            self._arrivals.popleft()
        if self.span_s >= LEAST_SPAN_S:
            ticks, times_s = (np.array(self._arrivals) - self._arrivals[0]).T
            ticks -= ticks.mean()
            self.period_s = float(ticks @ times_s / (ticks @ ticks))


class Counter:
    """Turns a device's wrapping frame counter into steps, so that lost frames leave a gap of the right length."""

    def __init__(self, modulus: int, period_s: float) -> None:
        self._modulus, self._period_s = modulus, period_s
        self._last: tuple[int, float] | None = None

    def steps(self, counts: Ints, arrived_s: float) -> Ints:
        """A jump that the time since the last arrival cannot explain is a restart, and counts as one step."""
        before, since_s = self._last or (int(counts[0]) - 1, arrived_s)
        steps = np.diff(counts, prepend=before) % self._modulus
        room = (arrived_s - since_s) / self._period_s + 4
        self._last = int(counts[-1]), arrived_s
        return np.where((steps == 0) | (steps > room), 1, steps)


class ForeignClock:
    """Brings another machine's stamps onto ours when, even after LSL's correction, they are far off."""

    def __init__(self) -> None:
        self._skew_s: float | None = None
        self._last_s = -np.inf

    def __call__(self, stamp_s: float, arrived_s: float) -> float:
        behind_s = arrived_s - stamp_s
        if self._skew_s is None or stamp_s < self._last_s - JUMP_S:
            self._skew_s = behind_s if abs(behind_s) > 2 * JUMP_S else 0.0
        self._skew_s, self._last_s = min(self._skew_s, behind_s), stamp_s  # nothing is taken after it arrives
        return stamp_s + self._skew_s
