"""Seeing a response through the noise: from many columns to one signal for each task."""

from collections.abc import Iterable

import numpy as np
import scipy

from nirspeak.decoding.common.whitening import Rows, remove
from nirspeak.model.arrays import Floats
from nirspeak.model.schedule import Window

ORDER = 2  # of the filter that whitens a signal in time


def lens(scatter: Floats, patterns: Floats) -> Floats:
    """(column, task): the weights that pass each pattern at its full size, and let the least noise through.

    `scatter` is the noise's (column, column), and `patterns` is (column, task).
    """
    weights = scipy.linalg.solve(scatter, patterns, assume_a="pos", check_finite=False)
    return np.asarray(weights / np.maximum((weights * patterns).sum(axis=0), 1e-300))


def noise_scatter(rows: Rows, regressors: Floats) -> Floats:
    """(column, column): the sums of products of what these regressors and a drift leave unexplained."""
    _, (noise,) = remove(np.column_stack([rows.weights, regressors]), rows.values) if len(rows) else (0, [rows.values])
    return np.asarray(noise.T @ noise)


def each_regressor(rows: Rows, windows: Iterable[Window], delay_s: float) -> Floats:
    """(row, window): the response to each window by itself."""
    columns = [rows.regressor([window], delay_s) for window in windows]
    return np.column_stack(columns) if columns else np.zeros((len(rows), 0))


def whitening_taps(noise: Floats) -> Floats:
    """The filter that makes this noise, (row, signal), white in time."""
    unit = noise / np.maximum(noise.std(axis=0), 1e-12)
    lags = np.array([(unit[lag:] * unit[: len(unit) - lag]).sum() for lag in range(ORDER + 1)])
    lags[0] = 1.001 * lags[0] + 1e-9
    return np.concatenate([[1.0], -scipy.linalg.solve_toeplitz(lags[:-1], lags[1:])])


def whitened(taps: Floats, values: Floats) -> Floats:
    """(row, ...) filtered along its rows, less the first ones, which have no past."""
    return np.asarray(sum(tap * values[ORDER - lag : max(len(values) - lag, 0)] for lag, tap in enumerate(taps)))
