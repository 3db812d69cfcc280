"""Figures of a signal that arrives in pieces, so that a recording of any length needs little memory.

Time is the first axis throughout. No result depends on how the signal was cut.
"""

from collections.abc import Iterator

import numpy as np
import scipy

from nirspeak.model.arrays import Floats


class Spread:
    """The mean and the standard deviation of everything pushed so far."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.count = 0
        self.mean: Floats = np.zeros(shape)
        self._squares: Floats = np.zeros(shape)

    @property
    def deviation(self) -> Floats:
        """Zero before the first sample."""
        return np.sqrt(self._squares / max(self.count, 1))

    def push(self, values: Floats) -> None:
        """Each piece is taken about its own mean, so a small spread on a large level is not rounded away."""
        if not len(values):
            return
        total = self.count + len(values)
        shift = values.mean(axis=0, dtype=float) - self.mean
        self._squares += len(values) * (values.var(axis=0, dtype=float) + shift**2 * self.count / total)
        self.mean += shift * len(values) / total
        self.count = total


class Spectrum:
    """Welch's power spectrum, over half-overlapping segments of `length` samples."""

    def __init__(self, rate_hz: float, length: int, detrend: str = "constant") -> None:
        self.hz = np.fft.rfftfreq(length, 1 / rate_hz)
        self._rate_hz, self._length, self._detrend = rate_hz, length, detrend
        self._waiting: Floats | None = None
        self._sum: Floats = np.zeros(())
        self._segments = 0

    @property
    def power(self) -> Floats:
        """(frequency, ...), once a whole segment has come."""
        return self._sum / self._segments

    def push(self, values: Floats) -> None:
        """Take in the segments that these samples complete."""
        values = values if self._waiting is None else np.concatenate([self._waiting, values])
        step = self._length - self._length // 2
        segments = max((len(values) - self._length) // step + 1, 0)
        if segments:
            _, power = scipy.signal.welch(values, self._rate_hz, nperseg=self._length, detrend=self._detrend, axis=0)
            self._sum = self._sum + segments * power
            self._segments += segments
        self._waiting = values[segments * step :].copy()


class Stretches:
    """Cuts a signal of `samples` rows into stretches, for a filter that looks both ways.

    Each comes with `margin` rows on either side, in which the filter settles. The first is `lead` rows longer than the
    `size` of the others.
    """

    def __init__(self, samples: int, size: int, margin: int, lead: int = 0) -> None:
        self._samples, self._size, self._margin = samples, size, margin
        self._start, self._end = 0, min(lead + size, samples)
        self._held: list[Floats] = []
        self._held_from = self._held_to = 0

    def push(self, values: Floats) -> Iterator[tuple[Floats, slice]]:
        """Each stretch that is now complete: its rows with their margins, and which of those are its own."""
        self._held.append(values)
        self._held_to += len(values)
        while self._start < self._samples and self._held_to >= min(self._end + self._margin, self._samples):
            rows = self._held[0] if len(self._held) == 1 else np.concatenate(self._held)
            first, end = self._start - self._held_from, self._end - self._held_from
            yield rows[: end + self._margin], slice(first, end)
            dropped = max(end - self._margin, 0)
            self._held = [rows[dropped:]]
            self._held_from += dropped
            self._start, self._end = self._end, min(self._end + self._size, self._samples)
