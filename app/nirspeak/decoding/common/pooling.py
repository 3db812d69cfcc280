"""Merging neighbouring pairs, so that a dense cap costs the decoder no more than a sparse one."""

from dataclasses import dataclass

import numpy as np
import scipy

from nirspeak.model.arrays import Bools, Floats, Ints
from nirspeak.model.montage import SHORT_PAIR_MM, Montage

MOST_SITES = 60
BANDS_MM = ((0.0, SHORT_PAIR_MM, 0.25), (SHORT_PAIR_MM, 25.0, 0.25), (25.0, 45.0, 0.5))  # from, to, share of the sites


@dataclass(frozen=True, eq=False)
class Sites:
    """Weighted means of pairs. `weights` is (site, pair), and each row sums to one."""

    weights: "scipy.sparse.csr_array"
    midpoints_mm: Floats
    distances_mm: Floats

    def __call__(self, values: Floats) -> Floats:
        """(sample, pair, ...) to (sample, site, ...)."""
        by_pair = np.moveaxis(values, 1, 0)
        pooled = self.weights @ by_pair.reshape(len(by_pair), by_pair[0].size)
        return np.moveaxis(pooled.reshape(len(pooled), *by_pair.shape[1:]), 0, 1)


def pool(montage: Montage, usable: Bools, noise: Floats) -> Sites:
    """Up to `MOST_SITES` usable pairs stay as they are. In a merged site, quiet pairs count for more."""
    pairs = np.flatnonzero(usable & (montage.short | montage.long))
    sites: Ints = np.arange(len(pairs))
    if len(pairs) > MOST_SITES:
        sites = np.full(len(pairs), -1)
        distances_mm = montage.distances_mm[pairs]
        reach_mm = max(BANDS_MM[-1][1], float(np.median(distances_mm[distances_mm > SHORT_PAIR_MM])))
        for low_mm, high_mm, share in (*BANDS_MM[:-1], (BANDS_MM[-1][0], reach_mm, BANDS_MM[-1][2])):
            band = (distances_mm > low_mm) & (distances_mm <= high_mm)
            if band.any():
                sites[band] = sites.max() + 1 + _spread(montage.midpoints_mm[pairs[band]], int(share * MOST_SITES))
        pairs, sites = pairs[sites >= 0], np.unique(sites[sites >= 0], return_inverse=True)[1]
    trust = 1 / np.maximum(noise[pairs], max(0.5 * float(np.median(noise[pairs])), 1e-12)) ** 2
    weights = scipy.sparse.csr_array(
        (trust / np.bincount(sites, trust)[sites], (sites, pairs)), (sites.max() + 1, len(usable))
    )
    return Sites(weights, weights @ montage.midpoints_mm, weights @ montage.distances_mm)


def _spread(points_mm: Floats, groups: int) -> Ints:
    """Each point's group, around seeds that are as far from each other as can be."""
    nearest_mm, labels = np.full(len(points_mm), np.inf), np.zeros(len(points_mm), int)
    for group in range(groups):
        away_mm = np.linalg.norm(points_mm - points_mm[nearest_mm.argmax()], axis=1)
        labels[away_mm < nearest_mm] = group
        nearest_mm = np.minimum(nearest_mm, away_mm)
    return labels
