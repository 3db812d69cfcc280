"""Which pairs' statistics stand, with the false-discovery rate controlled, and Spotlight's arch metric."""

import numpy as np
import scipy

from nirspeak.model.arrays import Bools, Floats

FALSE_DISCOVERY = 0.05
ARCH_BASE_MM, ARCH_STARTS_MM, ARCH_BIN_MM = 15.0, range(20, 60, 5), 5.0


def t_to_p(t: Floats, freedom: int) -> Floats:
    return np.asarray(2 * scipy.special.stdtr(freedom, -np.abs(t)))


def discoveries(p: Floats, tested: Bools, rate: float = FALSE_DISCOVERY) -> Bools:
    """Benjamini and Hochberg's procedure, over the `tested` pairs."""
    found = np.zeros(len(p), bool)
    if tested.any():
        found[tested] = scipy.stats.false_discovery_control(np.nan_to_num(p[tested], nan=1.0)) <= rate
    return found


def binned_means(r_squared: Floats, significant: Bools, distances_mm: Floats) -> dict[float, float]:
    """The mean significant R² of each 5 mm bin from 15 to 60 mm, by its start. A bin without any has 0."""
    bins = {
        float(mm): significant & (distances_mm >= mm) & (distances_mm < mm + ARCH_BIN_MM)
        for mm in (ARCH_BASE_MM, *ARCH_STARTS_MM)
    }
    return {mm: float(r_squared[inside].mean()) if inside.any() else 0.0 for mm, inside in bins.items()}


def arch_metric(means: dict[float, float]) -> float:
    """Anaya 2023, Eq. 1: how far R² at brain distances rises above that at 15 to 20 mm."""
    return sum(max(means[mm] - means[ARCH_BASE_MM], 0) for mm in ARCH_STARTS_MM)
