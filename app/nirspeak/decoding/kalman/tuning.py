"""Tuning the Kalman filter from rest: Table 4 of Ortega-Martinez 2022."""

import numpy as np
import scipy

from nirspeak.decoding.kalman.bank import Tuning
from nirspeak.decoding.kalman.tcca import Tcca, fit_tcca
from nirspeak.model.arrays import Floats

REGRESSORS = 2
RESPONSE_P = {"µM": 5.0, "OD": 5e-3}
PHYSIOLOGY_BELOW_HZ = 8.0
R_FACTOR = 18.0  # the authors' code makes R this many times Eq. 10, and their results were got with it
DRIFT_PIECE_S = 4.0
TCCA_PARTS = 5
MOST_TARGETS = 96


def noise_variance(rest: Floats, rate_hz: float) -> Floats:
    """(signal,): the instrument's white noise, by Eq. 10 where the rate leaves a band above 8 Hz.

    At lower rates the heartbeat's peaks may lie anywhere, so the floor is the median density of the upper half of
    the spectrum.
    """
    hz, density = scipy.signal.welch(rest, rate_hz, nperseg=min(len(rest), max(16, int(len(rest) / 4.5))), axis=0)
    if np.count_nonzero(hz >= PHYSIOLOGY_BELOW_HZ) >= 8:
        return np.asarray(density[hz >= PHYSIOLOGY_BELOW_HZ].mean(axis=0) * rate_hz / 2)
    return np.asarray(np.median(density[hz >= rate_hz / 4], axis=0) * rate_hz / 2)


def drift_variance(residuals: Floats, rate_hz: float) -> Floats:
    """(signal,): by Eq. 12, how much the variance of a piece's wandering grows with each sample."""
    length = max(2, round(DRIFT_PIECE_S * rate_hz))
    pieces = residuals[: len(residuals) // length * length].reshape(-1, length, residuals.shape[1])
    variances = (pieces - pieces[:, :1]).var(axis=0)
    slopes = np.polyfit(np.arange(length), variances, 1)[0]
    return np.asarray(np.where(slopes > 0, slopes, variances[-1] / length))


def tune(rest: Floats, embedded: Floats, rate_hz: float, unit: str) -> tuple[Tuning, Tcca | None]:
    """`rest` is (sample, signal). With no embedded inputs there is no tCCA, and the filter has 41 states."""
    r = np.maximum(R_FACTOR * noise_variance(rest, rate_hz), 1e-18)
    no_drift = np.zeros((rest.shape[1], 1))
    if not embedded.shape[1]:
        return Tuning(r, drift_variance(rest, rate_hz)[:, None], no_drift, RESPONSE_P[unit]), None
    rest = rest - rest.mean(axis=0)
    tcca = _leading(rest, embedded)
    regressors = tcca(embedded)
    weights = np.linalg.lstsq(regressors, rest)[0]
    q = np.vstack([drift_variance(rest - regressors @ weights, rate_hz), _weight_variance(rest, embedded, regressors)])
    return Tuning(r, q.T, np.hstack([no_drift, weights.T]), RESPONSE_P[unit]), tcca


def _leading(rest: Floats, embedded: Floats) -> Tcca:
    tcca = fit_tcca(rest[:, :: -(-rest.shape[1] // MOST_TARGETS)], embedded)
    return Tcca(tcca.mean, tcca.weights[:, :REGRESSORS], tcca.correlations[:REGRESSORS])


def _weight_variance(rest: Floats, embedded: Floats, regressors: Floats) -> Floats:
    """Eqs. 13 and 14, per sample. A canonical variate's sign is arbitrary, so each part's is matched to the whole's."""
    weights = []
    for rows in np.array_split(np.arange(len(rest)), TCCA_PARTS):
        own = _leading(rest[rows], embedded[rows])(embedded[rows])
        own *= np.where((own * regressors[rows]).sum(axis=0) < 0, -1, 1)
        weights.append(np.linalg.lstsq(own, rest[rows] - rest[rows].mean(axis=0))[0])
    return np.asarray(np.var(weights, axis=0, ddof=1) / (len(rest) / TCCA_PARTS))
