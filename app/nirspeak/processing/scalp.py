"""Short-pair regression: take from each long pair what its nearest short pair also sees."""

from dataclasses import dataclass

import numpy as np
import scipy

from nirspeak.model.arrays import Bools, Floats, Ints
from nirspeak.model.montage import Montage

MEMORY_S = 120.0


def _nearest_short(montage: Montage, usable: Bools) -> tuple[Ints, Ints]:
    """The pairs that are not short, and each one's nearest usable short pair. Both are empty if there is none."""
    long, short = np.flatnonzero(~montage.short), np.flatnonzero(montage.short & usable)
    if not (len(short) and len(long)):
        return long[:0], short[:0]
    return long, short[scipy.spatial.KDTree(montage.midpoints_mm[short]).query(montage.midpoints_mm[long])[1]]


@dataclass(frozen=True, eq=False)
class Scalp:
    """How much of which short pair is taken from each pair.

    `partners` is (pair,), and `weights` (pair, signal). A pair that keeps all its signal is its own partner, at 0.
    """

    partners: Ints
    weights: Floats

    def removed_from(self, signals: Floats) -> Floats:
        """(sample, pair, signal) in and out."""
        return np.asarray(signals - signals[:, self.partners] * self.weights)


def fit_scalp(signals: Floats, montage: Montage, usable: Bools) -> Scalp:
    """One weight for a whole stretch of (sample, pair, signal). It is fitted on steps, which drift cannot sway."""
    long, nearest = _nearest_short(montage, usable)
    own, scalp = np.diff(signals[:, long], axis=0), np.diff(signals[:, nearest], axis=0)
    partners, weights = np.arange(signals.shape[1]), np.zeros(signals.shape[1:])
    partners[long] = nearest
    weights[long] = (own * scalp).sum(axis=0) / np.maximum((scalp**2).sum(axis=0), 1e-30)
    return Scalp(partners, weights)


class ScalpRegression:
    """Running least squares with fading memory. Its input must be high-passed, as it fits no offset."""

    def __init__(self, montage: Montage, rate_hz: float, usable: Bools) -> None:
        self._long, self._nearest = _nearest_short(montage, usable)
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
        sums, self._state = scipy.signal.lfilter([1.0], [1.0, -self._keep], products, axis=0, zi=self._state)
        cleaned = signals.copy()
        cleaned[:, self._long] -= scalp * sums[:, 0] / np.maximum(sums[:, 1], 1e-30)
        return cleaned
