"""Taking movement out of a finished recording, with the steps of Victorio 2025, 2.2.2, and TDDR.

They look ahead in time, so no decoder uses them. Each takes and gives (sample, signal).
"""

from collections.abc import Callable, Collection

import numpy as np
import scipy

from nirspeak.model.arrays import Bools, Floats
from nirspeak.model.errors import InputError
from nirspeak.model.settings import CLEANING_STEPS
from nirspeak.processing.haemoglobin import Conversion

MOTION_S, MASK_S = 0.5, 1.0
DEVIATIONS, AMPLITUDE = 13.5, 0.4  # the paper's 50 and 50 flag nothing in optical density
PCA_SHARE = 0.97
SPLINE_P, FRAME_S = 0.99, 10.0
WAVELET_IQR, WAVELET_LONGEST_S = 1.5, 3.5
TUKEY, TDDR_HZ = 4.685, 0.5
LEAST_S = 20.0


def find_motion(density: Floats, rate_hz: float) -> Bools:
    """Within a second of a change in half a second that is large in itself, or for that signal."""
    span = max(round(MOTION_S * rate_hz), 1) + 1
    change = scipy.ndimage.maximum_filter1d(density, span, axis=0) - scipy.ndimage.minimum_filter1d(
        density, span, axis=0
    )
    usual = 1.4826 * np.median(np.abs(np.diff(density, axis=0)), axis=0)
    moved = (change > AMPLITUDE) | ((change > DEVIATIONS * usual) & (usual > 0))
    return np.asarray(scipy.ndimage.maximum_filter1d(moved, 2 * round(MASK_S * rate_hz) + 1, axis=0))


def _from_steps(first: Floats, steps: Floats) -> Floats:
    return np.asarray(np.cumsum(np.vstack([first, steps]), axis=0))


def bridge_motion(density: Floats, rate_hz: float) -> Floats:
    """The signal stands still through each movement, and goes on from there."""
    return _from_steps(density[0], np.diff(density, axis=0) * ~find_motion(density, rate_hz)[1:])


def remove_components(density: Floats, rate_hz: float) -> Floats:
    """Targeted PCA: during movements, the few patterns that carry nearly all of the change are taken out."""
    steps, moving = np.diff(density, axis=0), find_motion(density, rate_hz)[1:].any(axis=1)
    if moving.any():
        _, sizes, patterns = np.linalg.svd(steps[moving], full_matrices=False)
        patterns = patterns[: int(np.searchsorted(np.cumsum(sizes**2), PCA_SHARE * (sizes**2).sum())) + 1]
        steps[moving] -= steps[moving] @ patterns.T @ patterns
    return _from_steps(density[0], steps)


def spline_and_smooth(density: Floats, rate_hz: float) -> Floats:
    """A smoothing spline is taken from each movement, then a Savitzky-Golay filter smooths what is left."""
    steps, moved = np.diff(density, axis=0), find_motion(density, rate_hz)
    for column in range(density.shape[1]):
        for (rows,) in scipy.ndimage.find_objects(scipy.ndimage.label(moved[:, column])[0]):
            if len(part := density[rows, column]) >= 5:
                times_s = np.arange(len(part)) / rate_hz
                left = part - scipy.interpolate.make_smoothing_spline(times_s, part, lam=(1 - SPLINE_P) / SPLINE_P)(
                    times_s
                )
                steps[rows.start : rows.stop - 1, column] = np.diff(left)
    return np.asarray(
        scipy.signal.savgol_filter(_from_steps(density[0], steps), max(round(FRAME_S * rate_hz) | 1, 5), 3, axis=0)
    )


def drop_wavelet_outliers(density: Floats, rate_hz: float) -> Floats:
    """Details beyond 1.5 quartile ranges are zeroed, at the scales that are quicker than a response."""
    import pywt

    levels = max(int(np.log2(WAVELET_LONGEST_S * rate_hz)), 1)
    margin = 4 << levels
    padded = np.pad(density, ((margin, margin + -len(density) % (1 << levels)), (0, 0)), "reflect")
    coarse, *details = pywt.swt(padded, "db2", levels, axis=0, trim_approx=True)
    for detail in details:
        low, high = np.percentile(detail, [25, 75], axis=0)
        detail[(detail < low - WAVELET_IQR * (high - low)) | (detail > high + WAVELET_IQR * (high - low))] = 0
    return np.asarray(pywt.iswt([coarse, *details], "db2", axis=0)[margin : margin + len(density)])


def tddr(density: Floats, rate_hz: float) -> Floats:
    """Temporal derivative distribution repair (Fishburn 2019): slow steps are weighted by Tukey's biweight."""
    centred = density - density.mean(axis=0)
    slow = (
        scipy.signal.filtfilt(*scipy.signal.butter(3, TDDR_HZ, fs=rate_hz), centred, axis=0, padlen=0)
        if rate_hz > 2 * TDDR_HZ
        else centred
    )
    steps = np.diff(slow, axis=0)
    weights, centre = np.ones_like(steps), np.full(steps.shape[1], np.inf)
    for _ in range(50):
        before, centre = centre, np.average(steps, axis=0, weights=weights)
        scale = TUKEY * 1.4826 * np.median(np.abs(steps - centre), axis=0)
        weights = np.maximum(1 - ((steps - centre) / np.where(scale > 0, scale, np.inf)) ** 2, 0) ** 2
        if np.allclose(centre, before, rtol=1e-8, atol=0):
            break
    repaired = _from_steps(0 * centre, weights * (steps - centre))
    return np.asarray(density - slow + repaired - repaired.mean(axis=0))


def improve_by_correlation(haemoglobin: Floats) -> Floats:
    """CBSI (Cui 2010), on (sample, pair, 2): what HbO and HbR do in the same direction is taken for movement."""
    oxy, deoxy = np.moveaxis(haemoglobin - haemoglobin.mean(axis=0), 2, 0)
    ratio = np.maximum(oxy.std(axis=0), 1e-30) / np.maximum(deoxy.std(axis=0), 1e-30)
    true = (oxy - ratio * deoxy) / 2
    return np.stack([true, -true / ratio], axis=2)


ON_DENSITY: dict[str, Callable[[Floats, float], Floats]] = {
    "pca": remove_components,
    "spline": spline_and_smooth,
    "motion": bridge_motion,
    "wavelet": drop_wavelet_outliers,
    "tddr": tddr,
}


def cleaned(density: Floats, rate_hz: float, conversion: Conversion, steps: Collection[str]) -> Floats:
    """(sample, pair, component) to (sample, pair, signal), with the chosen steps in their fixed order."""
    if steps and len(density) < max(LEAST_S * rate_hz, 20):
        raise InputError(f"Cleaning needs at least {LEAST_S:g} s of signal. Choose a longer recording.")
    if "cbsi" in steps and conversion.names != ("HbO", "HbR"):
        raise InputError("The correlation step needs HbO and HbR, and so two wavelengths. Leave it out.")
    flat = density.reshape(len(density), -1)
    for name in (name for name in CLEANING_STEPS if name in steps and name in ON_DENSITY):
        flat = ON_DENSITY[name](flat.astype(float), rate_hz)
    signals = conversion(flat.reshape(density.shape))
    return improve_by_correlation(signals) if "cbsi" in steps else signals
