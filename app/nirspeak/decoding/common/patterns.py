"""Where on the head a task shows, how strongly and how late, learnt from the localizer.

The prior says only what physiology does: a response is smooth, perhaps centred on one spot, absent from short pairs,
and HbR falls by about a third as much as HbO rises. A few blocks are then enough to place it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from nirspeak.decoding.common.pooling import Sites
from nirspeak.decoding.common.whitening import Rows, Whitener, remove
from nirspeak.model.arrays import Floats
from nirspeak.model.montage import SHORT_PAIR_MM
from nirspeak.model.schedule import Window

DELAYS_S = (4.0, 5.0, 6.0, 7.0, 8.0, 9.0)
WIDTHS_MM = (10.0, 20.0, 40.0)
SMOOTHNESS_MM = 25.0
DEOXY_RATIO, DEOXY_DOUBT = 1 / 3, 0.12
SIZE_DOUBT, SHAPE_DOUBT = 0.6, 0.15  # shares of a focal response's size
SHAPE_MODES = 8
FOCAL_SHARE = 0.8
ROW_WORTH = 0.6  # whitening is imperfect, so a row is worth less than one independent observation


@dataclass(frozen=True, eq=False)
class Family:
    """Gaussian priors on a pattern: `means` is (member, column), and `factors` (member, column, mode) is the
    square root of the covariance. The members divide `share` between them.
    """

    means: Floats
    factors: Floats
    share: float


@dataclass(frozen=True, eq=False)
class Response:
    """One pattern, (delay, column), for each delay, with the probability of that delay."""

    delays_s: tuple[float, ...]
    probabilities: Floats
    patterns: Floats


def geometry(sites: Sites) -> tuple[Floats, Floats, Floats]:
    """The brain's share of each site's light path, the sites' squared distances, and spots, (member, site, 1)."""
    long = sites.distances_mm > SHORT_PAIR_MM
    depth = long * np.clip((sites.distances_mm - 10) / 20, 0, 1)
    squared_mm = scipy.spatial.distance.cdist(sites.midpoints_mm, sites.midpoints_mm, "sqeuclidean")
    spots = np.concatenate([np.exp(-0.5 * squared_mm[long] / width**2) * depth for width in WIDTHS_MM])
    return np.asarray(depth, float), squared_mm, spots[:, :, None]


def coloured(whitener: Whitener, spatial: Floats, by_signal: Floats) -> Floats:
    """(member, site, mode) to (member, column, mode)."""
    return whitener.in_columns(np.einsum("jsm,c->jscm", spatial, by_signal).reshape(len(spatial), -1, spatial.shape[2]))


def pattern_prior(whitener: Whitener) -> tuple[Family, Family]:
    """The focal family, then the smooth one, in the whitener's units."""
    signals, (depth, squared_mm, spots) = len(whitener.conversion.names), geometry(whitener.sites)
    variances, modes = np.linalg.eigh(np.exp(-0.5 * squared_mm / SMOOTHNESS_MM**2))
    variances = np.maximum(variances, 0)
    colour = whitener.conversion.signs * np.array([1, DEOXY_RATIO])[:signals]
    other = np.array([0, DEOXY_DOUBT])[:signals]

    def columns(spatial: Floats, by_signal: Floats) -> Floats:
        return whitener.swing * coloured(whitener, spatial, by_signal)

    shapes = spots * (modes * np.sqrt(variances))[:, -SHAPE_MODES:]
    doubts = [columns(SIZE_DOUBT * spots, colour), columns(spots, other), columns(SHAPE_DOUBT * shapes, colour)]
    focal = Family(columns(spots, colour)[:, :, 0], np.concatenate(doubts, axis=2), FOCAL_SHARE)
    field = (0.5 * depth[:, None] * modes * np.sqrt(variances + 0.1))[None]
    factors = np.concatenate([columns(field, colour), columns(field, other)], axis=2)
    return focal, Family(columns(0.25 * depth[None, :, None], colour)[:, :, 0], factors, 1 - FOCAL_SHARE)


def near(pattern: Floats, smooth: Family) -> Family:
    """A known pattern, give or take its size and a smooth change of shape."""
    doubts = [SIZE_DOUBT * pattern[None, :, None], SHAPE_DOUBT * smooth.factors]
    return Family(pattern[None], np.concatenate(doubts, axis=2), 1.0)


def learn_response(
    rows: Rows,
    blocks: Sequence[Window],
    nuisance: Floats,
    families: Sequence[Family],
    prior_scatter: Floats,
    delays_s: tuple[float, ...],
) -> Response:
    """Average over the prior's members, each counted by how well it explains the blocks."""
    regressors = np.column_stack([rows.regressor(blocks, delay_s) for delay_s in delays_s])
    rank, (values, regressors) = remove(nuisance, rows.values, regressors)
    scatter = prior_scatter + values.T @ values
    worth = ROW_WORTH * max(int(np.count_nonzero(rows.weights)) - rank, 1)
    patterns, scores = [], []
    for regressor in regressors.T:
        energy = regressor @ regressor + 1e-9
        fitted = values.T @ regressor / energy
        precision = energy * np.linalg.inv(scatter - energy * np.outer(fitted, fitted))
        members = [_posterior(family, fitted, precision, worth) for family in families]
        means, log_weights = (np.concatenate(part) for part in zip(*members, strict=True))
        patterns.append(scipy.special.softmax(log_weights) @ means)
        scores.append(np.logaddexp.reduce(log_weights))
    return Response(delays_s, scipy.special.softmax(scores), np.array(patterns))


def _posterior(family: Family, fitted: Floats, precision: Floats, worth: float) -> tuple[Floats, Floats]:
    """Each member's posterior mean, and the log of its odds against no response."""
    pulled = (worth * precision @ family.factors).transpose(0, 2, 1)
    information = np.eye(pulled.shape[1]) + pulled @ family.factors
    loadings = np.linalg.solve(information, pulled @ (fitted - family.means)[:, :, None])
    means = family.means + (family.factors @ loadings)[:, :, 0]
    misfit = (((means - fitted) @ precision) * (means - fitted)).sum(axis=1)
    gain = worth * (np.log1p(fitted @ precision @ fitted) - np.log1p(misfit))
    cost = (loadings**2).sum(axis=(1, 2)) + np.linalg.slogdet(information)[1]
    return means, (gain - cost) / 2 + np.log(family.share / len(means))
