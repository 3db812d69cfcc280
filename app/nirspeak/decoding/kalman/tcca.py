"""Temporally embedded canonical correlation analysis, with shrinkage (von Lühmann 2020; Ortega-Martinez 2022, 2.3)."""

from dataclasses import dataclass

import numpy as np
import scipy

from nirspeak.model.arrays import Floats, Ints

STEP_S, LONGEST_DELAY_S = 0.08, 3.0


def delays_for(rate_hz: float) -> Ints:
    """In samples. Below 12.5 Hz the step is one sample."""
    return np.arange(0, int(LONGEST_DELAY_S * rate_hz) + 1, max(1, round(STEP_S * rate_hz)))


def embed(inputs: Floats, delays: Ints, past: Floats | None = None) -> Floats:
    """(sample, delay × input). `past` holds the samples before the first; without it, the first is repeated."""
    longest = int(delays[-1])
    padded = np.concatenate([np.repeat(inputs[:1], longest, axis=0) if past is None else past, inputs])
    return np.hstack([padded[longest - delay : len(padded) - delay] for delay in delays])


def shrunk_covariance(centred: Floats) -> Floats:
    """Shrunk towards a multiple of the identity, by Ledoit and Wolf's analytic rule."""
    samples, columns = centred.shape
    scatter = centred.T @ centred
    target = np.trace(scatter) / columns * np.eye(columns)
    variances = ((centred**2).T @ centred**2 - scatter**2 / samples) / (samples - 1)
    share = np.clip(samples * variances.sum() / max(((scatter - target) ** 2).sum(), 1e-30), 1e-6, 1)
    return np.asarray((share * target + (1 - share) * scatter) / (samples - 1) + 1e-12 * np.eye(columns))


@dataclass(frozen=True, eq=False)
class Tcca:
    """`weights` is (delay × input, regressor), best first. Each regressor had unit variance in the training data."""

    mean: Floats
    weights: Floats
    correlations: Floats

    def __call__(self, embedded: Floats) -> Floats:
        return np.asarray((embedded - self.mean) @ self.weights)


def fit_tcca(targets: Floats, embedded: Floats) -> Tcca:
    deviations = [np.maximum(values.std(axis=0, ddof=1), 1e-30) for values in (targets, embedded)]
    x, y = ((values - values.mean(axis=0)) / d for values, d in zip((targets, embedded), deviations, strict=True))
    # scipy's Cholesky holds the interpreter's lock, and with a dense cap would halt the cues for a tenth of a second.
    root_x, root_y = (np.linalg.cholesky(shrunk_covariance(values)) for values in (x, y))
    cross = scipy.linalg.solve_triangular(
        root_y, scipy.linalg.solve_triangular(root_x, x.T @ y / (len(x) - 1), lower=True).T, lower=True
    )
    directions, correlations, _ = np.linalg.svd(cross, full_matrices=False)
    weights = scipy.linalg.solve_triangular(root_y.T, directions)
    weights /= np.maximum((y @ weights).std(axis=0, ddof=1), 1e-30)
    return Tcca(embedded.mean(axis=0), weights / deviations[1][:, None], correlations)
