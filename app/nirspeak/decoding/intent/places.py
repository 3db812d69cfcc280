"""Where on the head a response may show, before anything is known of the person.

It is most often centred on one spot of the brain, with HbR falling by about a third as much as HbO rises. But it may
be spread out, lie in the scalp, have any ratio of HbR to HbO, or have no shape that these describe.
"""

import numpy as np

from nirspeak.decoding.common.patterns import SMOOTHNESS_MM, Family, coloured, geometry
from nirspeak.decoding.common.pooling import Sites
from nirspeak.decoding.common.whitening import Whitener
from nirspeak.model.arrays import Floats
from nirspeak.model.montage import SHORT_PAIR_MM

SPOT_SHARE, BRAIN_SHARE, SCALP_SHARE, SHAPELESS_SHARE = 0.55, 0.1, 0.1, 0.25
# Each pair of figures is HbO and HbR, where HbR is counted in the direction in which it usually goes.
IN_BRAIN, IN_SCALP, DEOXY_ALONE = (1.0, 0.3), (1.0, -0.1), (0.0, 1.0)
SIZE_DOUBT, SHAPE_DOUBT, RATIO_DOUBT = 0.45, 0.2, 0.16  # shares of a spot's HbO
SHAPE_MODES = 6
SCALP_SMOOTHNESS_MM = 60.0


def shaped_families(whitener: Whitener) -> list[Family]:
    """The priors for a spot, for the whole brain and for the scalp, in the whitener's units and of no set size."""
    sites = whitener.sites
    depth, squared_mm, spots = geometry(sites)
    smooth = _smooth_modes(squared_mm, SMOOTHNESS_MM)

    def columns(spatial: Floats, colour: tuple[float, float]) -> Floats:
        return coloured(whitener, spatial, whitener.conversion.signs * colour[: len(whitener.conversion.names)])

    def field(modes: Floats, colour: tuple[float, float], share: float) -> Family:
        factors = np.concatenate([columns(modes[None], colour), RATIO_DOUBT * columns(modes[None], DEOXY_ALONE)], 2)
        return Family(np.zeros(factors.shape[:2]), factors, share)

    doubts = [
        SIZE_DOUBT * columns(spots, IN_BRAIN),
        RATIO_DOUBT * columns(spots, DEOXY_ALONE),
        SHAPE_DOUBT * columns(spots * smooth[:, -SHAPE_MODES:], IN_BRAIN),
    ]
    return [
        Family(columns(spots, IN_BRAIN)[:, :, 0], np.concatenate(doubts, axis=2), SPOT_SHARE),
        field(depth[:, None] * smooth, IN_BRAIN, BRAIN_SHARE),
        field(scalp_reach(sites)[:, None] * _smooth_modes(squared_mm, SCALP_SMOOTHNESS_MM), IN_SCALP, SCALP_SHARE),
    ]


def scalp_reach(sites: Sites) -> Floats:
    """(site,): how large a change in the scalp looks. The longer a pair, the less of its light's path lies there."""
    return np.asarray(SHORT_PAIR_MM / np.maximum(sites.distances_mm, SHORT_PAIR_MM))


def scalp_share(whitener: Whitener, response: Floats) -> float | None:
    """How much of a response, (row, column), the short pairs account for in the long ones. None without short pairs."""
    sites, signals = whitener.sites, len(whitener.conversion.names)
    short = sites.distances_mm <= SHORT_PAIR_MM
    if not short.any():
        return None
    first_signal = (response * whitener.scale)[:, : signals * len(short) : signals]
    in_long = first_signal[:, ~short]
    in_scalp = np.outer(first_signal[:, short].mean(axis=1), scalp_reach(sites)[~short])
    left = float(((in_long - in_scalp) ** 2).sum() / max((in_long**2).sum(), 1e-300))
    return max(1 - left, 0.0)


def _smooth_modes(squared_mm: Floats, smoothness_mm: float) -> Floats:
    """(site, mode): the square root of a smooth field's covariance, with the broadest modes last."""
    variances, modes = np.linalg.eigh(np.exp(-0.5 * squared_mm / smoothness_mm**2))
    return np.asarray(modes * np.sqrt(np.maximum(variances, 0) + 0.01))
