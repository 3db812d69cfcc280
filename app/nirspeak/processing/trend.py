"""A long series that can be drawn at any zoom in the same short time."""

import numpy as np

from nirspeak.model.arrays import Floats

FAN = 8  # each level has one row for this many of the level below


class _Level:
    """One thread may append while another reads `rows`: times, and (row, end, series) of least and greatest."""

    def __init__(self, series: int, ends: int) -> None:
        self._store: tuple[Floats, Floats] = np.empty(256), np.empty((256, ends, series), np.float32)
        self.rows: tuple[Floats, Floats] = self._store[0][:0], self._store[1][:0]

    def append(self, times_s: Floats, ranges: Floats) -> None:
        first, end = len(self.rows[0]), len(self.rows[0]) + len(times_s)
        if end > len(self._store[0]):
            self._store = np.empty(end * 3 // 2), np.empty((end * 3 // 2, *ranges.shape[1:]), np.float32)
            self._store[0][:first], self._store[1][:first] = self.rows
        self._store[0][first:end], self._store[1][first:end] = times_s, ranges
        self.rows = self._store[0][:end], self._store[1][:end]


class Trend:
    """Coarser levels keep the least and greatest value of each stretch, so no spike vanishes in zooming out."""

    def __init__(self, series: int) -> None:
        self._levels = [_Level(series, 1), *(_Level(series, 2) for _ in range(6))]

    @property
    def end_s(self) -> float:
        times_s = self._levels[0].rows[0]
        return float(times_s[-1]) if len(times_s) else 0.0

    def append(self, times_s: Floats, values: Floats) -> None:
        """`values` is (sample, series)."""
        self._levels[0].append(times_s, values[:, None])
        for below, above in zip(self._levels, self._levels[1:], strict=False):
            times_s, ranges = below.rows
            first, end = FAN * len(above.rows[0]), len(times_s) // FAN * FAN
            if first == end:
                break
            groups = ranges[first:end].reshape((end - first) // FAN, -1, ranges.shape[2])
            above.append(
                times_s[first:end:FAN], np.stack([np.fmin.reduce(groups, 1), np.fmax.reduce(groups, 1)], axis=1)
            )

    def between(self, start_s: float, end_s: float, points: int) -> tuple[Floats, Floats]:
        """Times and (point, series): at most about twice `points`, and the newest sample is always among them."""
        levels = [level.rows for level in reversed(self._levels)][::-1]  # coarse first, so none is ahead of a finer one
        spans = [np.searchsorted(times_s, [start_s, end_s]) + np.array([-1, 1]) for times_s, _ in levels]
        top = next((k for k, (first, end) in enumerate(spans) if end - first <= points), len(levels) - 1)
        parts = [(max(spans[top][0], 0), spans[top][1], levels[top])]
        parts += [(FAN * len(levels[k + 1][0]), spans[k][1], levels[k]) for k in reversed(range(top))]
        return (
            np.concatenate([np.repeat(times_s[a:b], ranges.shape[1]) for a, b, (times_s, ranges) in parts]),
            np.concatenate([ranges[a:b].reshape(-1, ranges.shape[2]) for a, b, (_, ranges) in parts]),
        )
