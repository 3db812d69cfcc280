"""Seeing a response through the noise: from many columns to a few signals."""

import numpy as np
import scipy

from nirspeak.decoding.common.whitening import Rows, remove
from nirspeak.model.arrays import Floats

ORDER = 2  # of the filter that whitens a signal in time
PRIOR_ROWS = 60.0  # the noise's covariance is shrunk as if by this many rows of what each site shares with no other
RIDGE = 0.1
TAP_SHRINK = 2.0  # the filter is fitted as if to as much white noise again, which keeps it mild


def spatial_filter(scatter: Floats, patterns: Floats) -> Floats:
    """(column, signal): the weights that pass each pattern at its full size, and let the least noise through.

    `scatter` is the noise's (column, column), and `patterns` is (column, signal).
    """
    weights = scipy.linalg.solve(scatter, patterns, assume_a="pos", check_finite=False)
    return np.asarray(weights / np.maximum((weights * patterns).sum(axis=0), 1e-300))


def noise_scatter(rows: Rows, regressors: Floats) -> Floats:
    """(column, column): the sums of products of what these regressors and a drift leave unexplained."""
    _, (noise,) = remove(np.column_stack([rows.weights, regressors]), rows.values) if len(rows) else (0, [rows.values])
    return np.asarray(noise.T @ noise)


def prior_scatter(rows: Rows, signals: int, sites: int) -> Floats:
    """(column, column): what to add to a measured scatter. A site's signals share its light, and so its own noise."""
    covariance = rows.values.T @ rows.values / len(rows)
    precision = np.linalg.inv(covariance + RIDGE * np.diag(np.diag(covariance) + 0.02))
    columns = np.arange(len(covariance))
    site = np.where(columns < signals * sites, columns // signals, columns)
    return np.asarray(PRIOR_ROWS * np.linalg.inv(precision * (site[:, None] == site)))


def whitening_taps(noise: Floats) -> Floats:
    """The filter that makes this noise, (row, signal), whiter in time."""
    unit = noise / np.maximum(noise.std(axis=0), 1e-12)
    lags = np.array([(unit[lag:] * unit[: len(unit) - lag]).sum() for lag in range(ORDER + 1)])
    lags[0] = TAP_SHRINK * lags[0] + 1e-9
    return np.concatenate([[1.0], -scipy.linalg.solve_toeplitz(lags[:-1], lags[1:])])


def whitened(taps: Floats, values: Floats) -> Floats:
    """(row, ...) filtered along its rows, less the first ones, which have no past."""
    return np.asarray(sum(tap * values[ORDER - lag : max(len(values) - lag, 0)] for lag, tap in enumerate(taps)))
