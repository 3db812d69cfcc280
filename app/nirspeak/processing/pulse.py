"""The heartbeat, as a sign that an optode touches the scalp. Both meters take optical density in pieces."""

import numpy as np
import scipy

from nirspeak.model.arrays import Floats, Ints
from nirspeak.model.stream import Kind
from nirspeak.processing.running import Spectrum, Stretches

BAND_HZ = (0.55, 1.65)  # passes 0.7 to 1.5 Hz whole
SEARCH_HZ = (0.6, 2.5)  # 36 to 150 beats a minute
LEAST_RATE_HZ = 2.1 * BAND_HZ[1]
LEAST_S = 4.0
SEGMENT_S = 10.0
SETTLING_S = 30.0  # for the band-pass to forget where a stretch was cut
STRETCH_VALUES = 500_000
# The constant false alarm rate detector. Spotlight's own values are in a supplement that is not public.
GUARD_HZ, TRAINING_HZ = 0.2, 0.7
FALSE_ALARMS = 0.01


def pulsing_component(kind: Kind) -> int:
    """Where the heartbeat shows best: in HbO, or at the longest wavelength."""
    return 0 if kind is Kind.HAEMOGLOBIN else -1


def _segment_length(samples: int, rate_hz: float) -> int:
    return min(samples, round(SEGMENT_S * rate_hz))


class CouplingMeter:
    """How alike the heartbeat is at the shortest and the longest wavelength, after Pollonini 2014 and 2016."""

    def __init__(self, samples: int, pairs: int, rate_hz: float) -> None:
        self._length = _segment_length(samples, rate_hz)
        self._band = scipy.signal.butter(4, BAND_HZ, "bandpass", fs=rate_hz, output="sos")
        size = self._length * max(STRETCH_VALUES // (2 * pairs * self._length), 6)
        self._stretches = Stretches(samples, size, round(SETTLING_S * rate_hz), lead=samples % self._length)
        self._products: Floats = np.zeros(pairs)
        self._squares: Floats = np.zeros((pairs, 2))
        self._peaks: list[Floats] = []

    @property
    def coupling(self) -> Floats:
        """(pair,): the two wavelengths' correlation. A pure sine gives 1."""
        return np.asarray(self._products / np.maximum(np.sqrt(self._squares), 1e-30).prod(axis=1))

    @property
    def peak_power(self) -> Floats:
        """(pair,): the peak of the power spectrum of their cross-correlation over 10 s. A pure sine gives 0.5."""
        return np.asarray(np.median(np.concatenate(self._peaks), axis=0, overwrite_input=True), float)

    def push(self, density: Floats) -> None:
        """(sample, pair, wavelength)."""
        for rows, own in self._stretches.push(density[:, :, [0, -1]]):
            pulse = scipy.signal.sosfiltfilt(self._band, rows, axis=0, padlen=min(27, len(rows) - 1))[own]
            self._products += (pulse[:, :, 0] * pulse[:, :, 1]).sum(axis=0)
            self._squares += (pulse**2).sum(axis=0)
            segments = pulse[len(pulse) % self._length :].reshape(-1, self._length, *pulse.shape[1:])
            self._peaks.append(np.array([self._peak(segment) for segment in segments], np.float32))

    def _peak(self, segment: Floats) -> Floats:
        segment = segment / np.maximum(np.linalg.norm(segment, axis=0), 1e-30)
        cross = np.abs(np.fft.rfft(segment, 4 * self._length, axis=0)).prod(axis=2)
        return np.asarray((cross.max(axis=0) * 2 / self._length) ** 2 / 2)


class PulseMeter:
    """How far the heartbeat stands out of each pair's spectrum (Anaya 2023, 2.11), and its rate."""

    def __init__(self, samples: int, rate_hz: float) -> None:
        length = _segment_length(samples, rate_hz)
        self._spectrum = Spectrum(rate_hz, length, "linear")
        self._averaged = samples / length

    def push(self, signal: Floats) -> None:
        """(sample, pair)."""
        self._spectrum.push(signal)

    def snr_and_rate(self, false_alarms: float = FALSE_ALARMS) -> tuple[Floats, float | None]:
        """(pair,): the heartbeat's power over that of nearby frequencies, and 0 where no peak stands out.

        Also the heart rate in beats a minute, if any pair shows one. `false_alarms` is the chance that noise alone
        shows one in a pair.
        """
        hz, power = self._spectrum.hz, self._spectrum.power
        searched = np.flatnonzero((hz >= SEARCH_HZ[0]) & (hz <= SEARCH_HZ[1]) & (hz < hz[-1]))
        apart_hz = np.abs(hz[searched, None] - hz)
        training = (apart_hz > GUARD_HZ) & (apart_hz <= TRAINING_HZ) & (hz > SEARCH_HZ[0] / 2)
        cells = training.sum(axis=1, keepdims=True)
        ratios = power[searched] / np.maximum(training @ power / cells, 1e-300)
        threshold = scipy.special.fdtri(2 * self._averaged, self._averaged * cells, 1 - false_alarms / len(searched))
        ratios = np.where(ratios > np.maximum(threshold, 1), ratios, 0)
        snr = ratios.max(axis=0)
        if not snr.any():
            return snr, None
        peaks = _between_bins(power[:, snr > 0], searched[ratios.argmax(axis=0)[snr > 0]])
        return snr, 60 * float(hz[1] * np.median(peaks))


def _between_bins(power: Floats, bins: Ints) -> Floats:
    """Each pair's peak as a fraction of a bin, since the bins are 6 beats a minute apart.

    Under a Hann window, a sine's frequency follows from the amplitudes in three neighbouring bins.
    """
    below, at, above = (np.sqrt(power[bins + step, np.arange(len(bins))]) for step in (-1, 0, 1))
    return np.asarray(bins + np.clip(2 * (above - below) / (below + 2 * at + above), -1, 1))
