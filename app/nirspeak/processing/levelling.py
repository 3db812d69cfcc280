"""A baseline that can be reset, and that follows a change of gain or LED current."""

from collections import deque

import numpy as np

from nirspeak.model.arrays import Floats

MEAN_S = 1.0  # about one heartbeat
SETTLE_S = 3.0


class Leveller:
    """For optical density, (sample, ...). After a change, the signal is held until the light has settled, and then
    goes on from where it was.
    """

    def __init__(self, rate_hz: float) -> None:
        self._recent: deque[Floats] = deque(maxlen=max(1, round(MEAN_S * rate_hz)))
        self._offset: Floats | float = 0.0
        self._held: Floats | None = None
        self._changes_s: deque[float] = deque()
        self._settled_s = 0.0

    def change_at(self, time_s: float) -> None:
        self._changes_s.append(time_s)

    def reset(self) -> None:
        """The last second becomes zero."""
        if self._recent:
            self._offset, self._held = np.mean(self._recent, axis=0), None if self._held is None else 0 * self._held

    def __call__(self, times_s: Floats, density: Floats) -> Floats:
        if self._held is None and not (self._changes_s and self._changes_s[0] <= times_s[-1]):
            self._recent.extend(density[-(self._recent.maxlen or 1) :])
            return density - self._offset
        return np.array([self._next(time_s, sample) for time_s, sample in zip(times_s, density, strict=True)])

    def _next(self, time_s: float, sample: Floats) -> Floats:
        while self._changes_s and self._changes_s[0] <= time_s:
            self._settled_s = self._changes_s.popleft() + SETTLE_S
            if self._held is None:
                self._held = np.mean(self._recent or [sample], axis=0) - self._offset
        self._recent.append(sample)
        if self._held is not None and time_s >= self._settled_s:
            self._offset, self._held = np.mean(self._recent, axis=0) - self._held, None
        return sample - self._offset if self._held is None else self._held
