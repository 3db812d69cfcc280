"""Finding a response of unknown place, sign and course.

The response is taken to be a sum of a few parts. Each has one delay and one pattern on the head, and is averaged over
all that the priors allow, by how well they explain what the other parts leave. This is the "sum of single effects" of
Wang and others (2020).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from nirspeak.decoding.common.patterns import Family
from nirspeak.decoding.intent.courses import EVERY_DELAY, lone_effort
from nirspeak.decoding.intent.places import SHAPELESS_SHARE
from nirspeak.model.arrays import Floats

PARTS, SWEEPS = 3, 2
FURTHER_PART_ODDS = 0.1  # for each part after the first, against there being none. A spurious one only adds noise
SEPARATIONS = {1.5: 0.3, 3.0: 0.45, 6.0: 0.17, -3.0: 0.08}  # a usual effort, in standard errors, and the chance
DELAY_CHANCES = (0.02, 0.06, 0.34, 0.37, 0.12, 0.05, 0.03, 0.01)  # of each standard response


@dataclass(frozen=True, eq=False)
class Sums:
    """All that least squares needs of some efforts. `energy` is (delay, delay), and `products` is (delay, column)."""

    energy: Floats
    products: Floats

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(self.energy + other.energy, self.products + other.products)

    def __mul__(self, worth: float) -> "Sums":
        return Sums(worth * self.energy, worth * self.products)


@dataclass(frozen=True, eq=False)
class Found:
    """The expected `response`, (delay, column), and its `strength` over all the efforts, in standard errors squared.

    `known` is the share of the true response's strength that it can be expected to hold.
    """

    response: Floats
    strength: float
    known: float


class Search:
    """For rows with these `taps`, whose noise has this (column, column) `covariance`."""

    def __init__(self, families: Sequence[Family], covariance: Floats, taps: tuple[float, ...]) -> None:
        self.root = np.linalg.cholesky(covariance)
        self.unmix = scipy.linalg.solve_triangular(self.root, np.eye(len(covariance)), lower=True)
        sizes = np.outer(1 / np.linalg.norm(lone_effort(taps, EVERY_DELAY), axis=0), list(SEPARATIONS))
        shapeless = Family(np.zeros((1, len(covariance))), self.root[None], SHAPELESS_SHARE)
        self._priors = [_Prior(family, self.unmix, sizes) for family in (*families, shapeless)]

    def log_odds(self, energies: Floats, products: Floats) -> Floats:
        """(timing,): of a response with one part, against none. `products` is (delay, column, timing)."""
        white = (self.unmix @ products).astype(np.float32)
        by_prior = [prior.log_odds(energies, prior.along(white)) for prior in self._priors]
        return np.asarray(np.logaddexp.reduce([_log_sum(odds, axis=(0, 1, 2)) for odds in by_prior]))

    def find(self, sums: Sums) -> Found:
        white = sums.products @ self.unmix.T
        parts, doubts = np.zeros((PARTS, *white.shape)), np.zeros(PARTS)
        for k in list(range(PARTS)) * SWEEPS:
            left = white - sums.energy @ (parts.sum(axis=0) - parts[k])
            parts[k], squared = self._part(np.diag(sums.energy), left, -np.log(FURTHER_PART_ODDS) if k else -np.inf)
            doubts[k] = squared - np.vdot(parts[k], sums.energy @ parts[k])
        whole = parts.sum(axis=0)
        strength = float(np.vdot(whole, sums.energy @ whole))
        return Found(whole @ self.root.T, strength, strength / max(strength + doubts[0], 1e-300))

    def _part(self, energies: Floats, white: Floats, log_odds_of_none: float) -> tuple[Floats, float]:
        """One part's expected value, (delay, column), and its expected strength."""
        along = [prior.along(white[:, :, None]) for prior in self._priors]
        odds = [prior.log_odds(energies, own)[..., 0] for prior, own in zip(self._priors, along, strict=True)]
        total = _log_sum(np.concatenate([[log_odds_of_none], *(own.ravel() for own in odds)]), axis=(0,))
        part, strength = np.zeros_like(white), 0.0
        for prior, own_along, own_odds in zip(self._priors, along, odds, strict=True):
            mean, squared = prior.posterior(energies, own_along, np.exp(own_odds - total))
            part += mean
            strength += squared
        return part, strength


class _Prior:
    """A family where the noise is white, along each member's own axes, at every delay and size.

    `sizes` is (delay, size). The means and variances are (delay, member, size, axis).
    """

    def __init__(self, family: Family, unmix: Floats, sizes: Floats) -> None:
        axes, deviations, _ = np.linalg.svd(unmix @ family.factors, full_matrices=False)
        means = np.einsum("jca,jc->ja", axes, family.means @ unmix.T)
        self._axes = axes.transpose(0, 2, 1).reshape(-1, len(unmix))  # (member and axis, column)
        lengths = np.sqrt((means**2 + deviations**2).sum(axis=1, keepdims=True)) + 1e-300
        self._means = (means / lengths)[:, None] * sizes[:, None, :, None]
        self._variances = ((deviations / lengths)[:, None] * sizes[:, None, :, None]) ** 2
        chances = np.outer(DELAY_CHANCES, list(SEPARATIONS.values())) * family.share / len(means)
        self._log_chances = np.log(chances)[:, None]

    def along(self, white: Floats) -> Floats:
        """(delay, column, timing) to (delay, member, axis, timing)."""
        delays, members, _, axes = self._means.shape
        return np.asarray(self._axes.astype(white.dtype) @ white).reshape(delays, members, axes, -1)

    def log_odds(self, energies: Floats, along: Floats) -> Floats:
        """(delay, member, size, timing): against no response, with the prior's own chance."""
        energy = energies[:, None, None, None]
        growth = 1 + energy * self._variances
        cost = (energy * self._means**2 / growth + np.log(growth)).sum(axis=3)
        odds = (self._variances / growth / 2).astype(along.dtype) @ along**2
        odds += (self._means / growth).astype(along.dtype) @ along
        odds += (self._log_chances - cost / 2).astype(along.dtype)[..., None]
        return np.asarray(odds)

    def posterior(self, energies: Floats, along: Floats, chances: Floats) -> tuple[Floats, float]:
        """The mean, (delay, column), and the strength, each summed with these (delay, member, size) chances."""
        energy = energies[:, None, None, None]
        growth = 1 + energy * self._variances
        means = (self._means + self._variances * along[:, :, None, :, 0]) / growth
        weights = chances[..., None]
        strength = float((weights * energy * (means**2 + self._variances / growth)).sum())
        return (weights * means).sum(axis=2).reshape(len(means), -1) @ self._axes, strength


def _log_sum(logs: Floats, axis: tuple[int, ...]) -> Floats:
    """As SciPy's `logsumexp`, which is several times slower."""
    largest = logs.max(axis=axis, keepdims=True)
    return np.asarray(np.log(np.exp(np.maximum(logs - largest, -60)).sum(axis=axis)) + largest.squeeze(axis))
