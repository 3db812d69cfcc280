"""The heartbeat, as a sign that an optode touches the scalp."""

import numpy as np
import scipy

from nirspeak.model.arrays import Floats

BAND_HZ = (0.55, 1.65)  # passes 0.7 to 1.5 Hz whole
SEARCH_HZ = (0.6, 2.5)  # 36 to 150 beats a minute
LEAST_RATE_HZ = 2.1 * BAND_HZ[1]
LEAST_S = 4.0
SEGMENT_S = 10.0
# The constant false alarm rate detector. Spotlight's own values are in a supplement that is not public.
GUARD_HZ, TRAINING_HZ = 0.2, 0.7
FALSE_ALARMS = 0.01


def _band_passed(density: Floats, rate_hz: float) -> Floats:
    """(sample, pair, 2): the shortest and the longest wavelength, each of unit length."""
    band = scipy.signal.butter(4, BAND_HZ, "bandpass", fs=rate_hz, output="sos")
    pulse = scipy.signal.sosfiltfilt(band, density[:, :, [0, -1]], axis=0, padlen=min(27, len(density) - 1))
    return np.asarray(pulse / np.maximum(np.linalg.norm(pulse, axis=0), 1e-30))


def coupling_and_peak_power(density: Floats, rate_hz: float) -> tuple[Floats, Floats]:
    """(pair,) each, after Pollonini 2014 and 2016: how alike the heartbeat is at two wavelengths, and the peak of the
    power spectrum of their cross-correlation over 10 s. A pure sine gives 1 and 0.5.
    """
    pulse = _band_passed(density, rate_hz)
    length = min(len(pulse), round(SEGMENT_S * rate_hz))
    segments = pulse[len(pulse) % length :].reshape(-1, length, *pulse.shape[1:])
    segments = segments / np.maximum(np.linalg.norm(segments, axis=1, keepdims=True), 1e-30)
    peaks = np.abs(np.fft.rfft(segments, 4 * length, axis=1)).prod(axis=3).max(axis=1) * 2 / length
    return (pulse[:, :, 0] * pulse[:, :, 1]).sum(axis=0), np.median(peaks**2 / 2, axis=0)


def pulse_snr(density: Floats, rate_hz: float) -> tuple[Floats, float | None]:
    """(pair,): the heartbeat's power over that of nearby frequencies, and 0 where no peak stands out (Anaya 2023,
    2.11). Also the heart rate in beats a minute, if any pair shows one.
    """
    length = min(len(density), round(SEGMENT_S * rate_hz))
    hz, power = scipy.signal.welch(density[:, :, -1], rate_hz, nperseg=length, detrend="linear", axis=0)
    searched = np.flatnonzero((hz >= SEARCH_HZ[0]) & (hz <= SEARCH_HZ[1]) & (hz < hz[-1]))
    apart_hz = np.abs(hz[searched, None] - hz)
    training = (apart_hz > GUARD_HZ) & (apart_hz <= TRAINING_HZ) & (hz > SEARCH_HZ[0] / 2)
    cells = training.sum(axis=1, keepdims=True)
    ratios = power[searched] / np.maximum(training @ power / cells, 1e-300)
    averaged = max(1.0, len(density) / length)
    threshold = scipy.stats.f.isf(FALSE_ALARMS / len(searched), 2 * averaged, averaged * cells)
    ratios = np.where(ratios > np.maximum(threshold, 1), ratios, 0)
    snr = ratios.max(axis=0)
    return snr, 60 * float(np.median(hz[searched[ratios.argmax(axis=0)[snr > 0]]])) if snr.any() else None
