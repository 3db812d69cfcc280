"""Short-pair regression: take from each long pair what its nearest short pair also sees."""

import numpy as np
from scipy.signal import lfilter
from scipy.spatial import KDTree

from nirspeak.model.arrays import Bools, Floats
from nirspeak.model.montage import Montage

MEMORY_S = 120.0


class ScalpRegression:
    """Running least squares with fading memory. Its input must be high-passed, as it fits no offset."""

    def __init__(self, montage: Montage, rate_hz: float, usable: Bools) -> None:
        short = np.flatnonzero(montage.short & usable)
        self._long = np.flatnonzero(~montage.short) if len(short) else short
        self._nearest = short
        if len(short):
            self._nearest = short[KDTree(montage.midpoints_mm[short]).query(montage.midpoints_mm[self._long])[1]]
        self._keep = float(np.exp(-1 / (MEMORY_S * rate_hz)))
        self._state: Floats | None = None

    def __call__(self, signals: Floats) -> Floats:
        """(sample, pair, signal) in and out. Without a usable short pair, nothing changes."""
        if not len(self._long) or not len(signals):
            return signals
        scalp = signals[:, self._nearest]
        products = np.stack([signals[:, self._long] * scalp, scalp * scalp], axis=1)
        if self._state is None:
            self._state = np.zeros_like(products[:1])
        sums, self._state = lfilter([1.0], [1.0, -self._keep], products, axis=0, zi=self._state)
        cleaned = signals.copy()
        cleaned[:, self._long] -= scalp * sums[:, 0] / np.maximum(sums[:, 1], 1e-30)
        return cleaned
