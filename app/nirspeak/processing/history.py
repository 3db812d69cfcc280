"""The recent past, which is all that a decoder may look at."""

from dataclasses import dataclass

import numpy as np

from nirspeak.model.arrays import Bools, Floats
from nirspeak.model.stream import Stream
from nirspeak.processing.density import Frames, hold_last


@dataclass(frozen=True, eq=False)
class Bins:
    """Means over equal spans of time. `times_s` holds their centres; other shapes are as in `Frames`."""

    times_s: Floats
    density: Floats
    valid: Bools
    aux: Floats


class History:
    """Frames in time order. A frame is never changed once stored, so slices and shallow copies stay valid."""

    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self._store = self._allocate(256)
        self._first = self._end = 0

    @property
    def now_s(self) -> float:
        """The time of the newest sample."""
        return float(self._store.times_s[self._end - 1]) if self._end else 0.0

    def append(self, frames: Frames) -> None:
        if self._end + len(frames) > len(self._store):
            kept = self._store[self._first : self._end]
            self._store = self._allocate(int(1.5 * (len(kept) + len(frames))) + 256)
            self._first = self._end = 0
            self.append(kept)
        room = self._store[self._end : self._end + len(frames)]
        room.times_s[:], room.density[:] = frames.times_s, frames.density
        room.valid[:], room.aux[:] = frames.valid, frames.aux
        self._end += len(frames)

    def forget_before(self, time_s: float) -> None:
        self._first += int(np.searchsorted(self._store.times_s[self._first : self._end], time_s))

    def between(self, start_s: float, end_s: float = np.inf) -> Frames:
        frames = self._store[self._first : self._end]
        first, end = np.searchsorted(frames.times_s, [start_s, end_s])
        return frames[first:end]

    def binned(self, start_s: float, end_s: float, width_s: float) -> Bins:
        """The whole bins between two times, on a grid that counts from time zero.

        A bin is valid for a pair if most of its samples are. One without samples is invalid and holds the last value.
        """
        kept = self.between(start_s - width_s)
        start_s = max(start_s, float(kept.times_s[0]) - width_s / 2) if len(kept) else np.inf
        first, last = np.ceil(min(start_s, end_s, self.now_s) / width_s), np.floor(min(end_s, self.now_s) / width_s)
        edges_s = np.arange(first, max(first, last) + 1) * width_s
        rows = np.searchsorted(kept.times_s, edges_s)
        frames, rows = kept[rows[0] : rows[-1]], rows - rows[0]
        counts = np.diff(rows)

        def mean(values: Floats | Bools) -> Floats:
            means = np.full((len(counts), *values.shape[1:]), np.nan)
            if len(frames):
                sums = np.add.reduceat(values, rows[:-1][counts > 0], axis=0, dtype=np.float64)
                means[counts > 0] = (sums.T / counts[counts > 0]).T
            return means

        def held(values: Floats) -> Floats:
            return hold_last(mean(values), values[0] if len(values) else np.zeros(values.shape[1:]))

        return Bins(edges_s[:-1] + width_s / 2, held(frames.density), mean(frames.valid) > 0.5, held(frames.aux))

    def _allocate(self, samples: int) -> Frames:
        shape = (samples, *self.stream.sample_shape)
        aux = np.empty((samples, len(self.stream.aux_names)))
        return Frames(np.empty(samples), np.empty(shape, np.float32), np.empty(shape[:2], bool), aux)
