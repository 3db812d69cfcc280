"""Single-trial features and figures of Ortega-Martinez 2022, 2.6 and 2.7."""

from collections.abc import Sequence

import numpy as np
import scipy

from nirspeak.decoding.published.classifiers import chronological_accuracy
from nirspeak.model.arrays import Floats

BASELINE_S, FEATURE_S, EPOCH_S = 2.0, 3.0, 20.0
SMOOTHING_HZ = 0.1


def smoothed(signals: Floats, rate_hz: float) -> Floats:
    """The paper's two-way low-pass. A live decoder runs it over the past alone, so it stays causal."""
    if rate_hz <= 2 * SMOOTHING_HZ or len(signals) < 15:
        return signals
    return np.asarray(
        scipy.signal.sosfiltfilt(scipy.signal.butter(3, SMOOTHING_HZ, fs=rate_hz, output="sos"), signals, axis=0)
    )


def _span(times_s: Floats, signals: Floats, start_s: float, end_s: float) -> Floats:
    rows = signals[slice(*np.searchsorted(times_s, [start_s, end_s]))]
    return rows if len(rows) else np.zeros((1, *signals.shape[1:]))


def features(times_s: Floats, signals: Floats, onset_s: float, latency_s: float) -> Floats:
    """Each signal's mean over the 3 s up to `latency_s` after the onset, less its mean just before the onset."""
    active = _span(times_s, signals, onset_s + latency_s - FEATURE_S, onset_s + latency_s)
    return np.ravel(active.mean(axis=0) - _span(times_s, signals, onset_s - BASELINE_S, onset_s).mean(axis=0))


def accuracy_by_latency(
    times_s: Floats,
    signals: Floats,
    onsets_s: Sequence[float],
    labels: Sequence[str],
    latencies_s: Floats,
    folds: int = 10,
) -> Floats:
    """Cross-validated accuracy against time after onset."""
    tables = (np.array([features(times_s, signals, at_s, latency_s) for at_s in onsets_s]) for latency_s in latencies_s)
    return np.array([chronological_accuracy(table, labels, folds) for table in tables])


def contrast_to_noise(times_s: Floats, signals: Floats, onset_s: float) -> Floats:
    """Eq. 5, for each signal of one trial."""
    active, baseline = (
        _span(times_s, signals, onset_s + 5, onset_s + 10),
        _span(times_s, signals, onset_s - BASELINE_S, onset_s),
    )
    spread = np.sqrt(np.maximum(active.var(axis=0) + baseline.var(axis=0), 1e-30))
    return np.asarray(np.abs(active.mean(axis=0) - baseline.mean(axis=0)) / spread)
