"""How much better the rows are explained with a response in given windows than with none.

Seen along a task's pattern, the rows are one signal: the response's size in each window, plus a weighted sum of all
that is seen across the pattern, which cancels noise, plus an error. Sizes and weights are the states of a Kalman
filter. They do not move, so the filter is run in its information form, on sums of products, and the product of its
innovations' likelihoods comes in closed form. Only that one signal gives evidence, so channels are never counted twice.
"""

from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np
import scipy

from nirspeak.decoding.common.whitening import remove
from nirspeak.model.arrays import Floats, Ints

MOST_LAPSES = 2


@dataclass(frozen=True)
class Effort:
    """The prior on a response's size, where 1 is the pattern's own."""

    size: float = 1.0
    size_doubt: float = 0.25  # shared by a question's trials
    trial_doubt: float = 0.35
    lapse: float = 0.05  # the chance that a trial is missed


class SizeSums:
    """All that the rows say about sizes. `regressors` is (row, regressor), and `values` is (row, column)."""

    def __init__(self, values: Floats, regressors: Floats, nuisance: Floats, prior_scatter: Floats) -> None:
        rank, (values, regressors) = remove(nuisance, values, regressors)
        self.rows = max(len(values) - rank, 1)
        self._scatter = scipy.linalg.cho_factor(prior_scatter + values.T @ values, check_finite=False)
        products = values.T @ regressors
        self._solved = scipy.linalg.cho_solve(self._scatter, products, check_finite=False)
        self._unexplained = regressors.T @ regressors - products.T @ self._solved

    def along(self, patterns: Floats, columns: Ints) -> tuple[Floats, Floats]:
        """For each pattern, and its row of regressor numbers, the `score` and `curvature` with which sizes g leave
        a share 1 - 2 score·g + g·curvature·g of the error.
        """
        strength = (patterns * scipy.linalg.cho_solve(self._scatter, patterns.T, check_finite=False).T).sum(axis=1)
        score = np.einsum("pc,cpw->pw", patterns, self._solved[:, columns])
        unexplained = self._unexplained[columns[:, :, None], columns[:, None]]
        return score, score[:, :, None] * score[:, None] + strength[:, None, None] * unexplained


def log_odds(score: Floats, curvature: Floats, rows: float, effort: Effort) -> Floats:
    """(pattern,): the log likelihood ratio against no response, with sizes, lapses and the noise level summed out."""
    windows = score.shape[1]
    attended, log_prior = _attendance(windows, effort.lapse)
    score = score[:, None] * attended
    curvature = curvature[:, None] * attended[:, :, None] * attended[:, None]
    covariance = effort.size_doubt**2 + effort.trial_doubt**2 * np.eye(windows)
    precision, mean = np.linalg.inv(covariance), np.full(windows, effort.size)
    sizes = np.linalg.solve(rows * curvature + precision, (rows * score + precision @ mean)[..., None])[..., 0]
    left = 1 - 2 * (score * sizes).sum(axis=-1) + np.einsum("pai,paij,paj->pa", sizes, curvature, sizes)
    left = np.maximum(left, 1e-12)
    surprise = np.einsum("pai,ij,paj->pa", sizes - mean, precision, sizes - mean)
    freedom = np.linalg.slogdet(np.eye(windows) + rows * covariance @ curvature / left[..., None, None])[1]
    return np.asarray(np.logaddexp.reduce(log_prior - (rows * np.log(left) + surprise + freedom) / 2, axis=1))


@cache
def _attendance(windows: int, lapse: float) -> tuple[Floats, Floats]:
    """(case, window): 1 where the task was done; and the log probability of each case."""
    most = min(windows, MOST_LAPSES if windows <= 10 else 1) if lapse else 0
    cases = [missed for count in range(most + 1) for missed in combinations(range(windows), count)]
    attended = np.array([[window not in missed for window in range(windows)] for missed in cases], float)
    chances = np.where(attended, 1 - lapse, lapse).prod(axis=1)
    return attended, np.log(chances / chances.sum())
