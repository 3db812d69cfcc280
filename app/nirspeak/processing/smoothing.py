"""Smoothing for display."""

import numpy as np
import scipy

from nirspeak.model.arrays import Floats


def trailing_mean(values: Floats, count: int) -> Floats:
    """Of each sample and those just before it, along the first axis."""
    count, missing = max(count, 1), ~np.isfinite(values)
    sums, known = (
        scipy.ndimage.uniform_filter1d(part.astype(float), count, axis=0, mode="constant", origin=(count - 1) // 2)
        for part in (np.where(missing, 0, values), ~missing)
    )
    return np.asarray(sums / np.where(known > 0.5 / count, known, np.nan))


def loess(times_s: Floats, values: Floats, span_s: float) -> Floats:
    """Local quadratic regression with tricube weights. `values` is (sample, signal), and NaN is passed over."""
    smooth = np.full(values.shape, np.nan)
    knots_s = np.linspace(times_s[0], times_s[-1], min(len(times_s), int(10 * np.ptp(times_s) / span_s) + 2))
    for column, signal in enumerate(values.T):
        at_s, known = times_s[np.isfinite(signal)], signal[np.isfinite(signal)]
        fitted = np.full(len(knots_s), np.nan)
        for k, (first, end) in enumerate(np.searchsorted(at_s, knots_s[:, None] + [-span_s / 2, span_s / 2])):
            if end - first > 4:
                away = (at_s[first:end] - knots_s[k]) / (span_s / 2)
                roots = np.sqrt(np.maximum(1 - np.abs(away) ** 3, 0) ** 3)
                fitted[k] = np.linalg.lstsq(np.vander(away, 3) * roots[:, None], known[first:end] * roots)[0][-1]
        smooth[:, column] = np.interp(times_s, knots_s, fitted)
    return smooth
