"""The level and the noise of each channel's light, from samples that arrive in pieces."""

import numpy as np
import scipy

from nirspeak.devices.cap.module_figures import DARK_MM, NO_LIGHT, Figure
from nirspeak.language import tr
from nirspeak.model.arrays import Floats
from nirspeak.model.stream import Block, Stream
from nirspeak.processing.running import Spread, Stretches

DRIFT_HZ = 0.01
DRIFT_FROM_S = 300.0  # over less, the paper's drift filter would only ring
SETTLING_S = 800.0


class LightMeter:
    """Each channel's mean light, over the samples that are numbers."""

    def __init__(self, stream: Stream) -> None:
        self._is_light = stream.kind.is_light
        self._sums: Floats = np.zeros(stream.sample_shape)
        self._counts: Floats = np.zeros(stream.sample_shape)

    @property
    def mean(self) -> Floats:
        """(pair, wavelength), and NaN for a channel without light levels."""
        return np.where(self._counts > 0, self._sums / np.maximum(self._counts, 1), np.nan)

    def push(self, block: Block) -> None:
        """Take in the next samples."""
        known = np.isfinite(block.values) & self._is_light
        self._counts += known.sum(axis=0)
        self._sums += np.where(known, block.values, 0).sum(axis=0, dtype=float)


class DarkMeter:
    """The detectors' noise: the deviation of 1 s means, in channels so long that they see nothing else."""

    def __init__(self, stream: Stream, samples: int) -> None:
        self._stream = stream
        self._dark = stream.montage.distances_mm > DARK_MM
        self._reason = ""
        if not stream.kind.is_light:
            self._reason = NO_LIGHT
        elif not self._dark.any():
            self._reason = tr("It needs pairs longer than {dark_mm:g} mm.", dark_mm=DARK_MM)
        elif samples < max(20, 4 * stream.rate_hz):
            self._reason = tr("It needs a few seconds of signal.")
        self._drifts = samples > DRIFT_FROM_S * stream.rate_hz
        margin = round(SETTLING_S * stream.rate_hz)
        self._stretches = Stretches(samples, 2 * margin, margin)
        self._spread = Spread((int(self._dark.sum()), stream.sample_shape[1]))

    @property
    def noise_density(self) -> Figure:
        """The median over those channels."""
        if self._reason:
            return Figure(None, reason=self._reason)
        return Figure(float(np.median(self._spread.deviation)), f"{self._stream.unit}/√Hz")

    def push(self, block: Block) -> None:
        """Take in the next samples."""
        if self._reason:
            return
        rate_hz = self._stream.rate_hz
        for rows, own in self._stretches.push(block.values[:, self._dark]):
            values = np.nan_to_num(rows.astype(float))
            if self._drifts:
                high_pass = scipy.signal.butter(5, DRIFT_HZ, "highpass", fs=rate_hz, output="sos")
                for pair in range(values.shape[1]):  # one at a time, as the filter makes several copies
                    values[:, pair] = scipy.signal.sosfiltfilt(high_pass, values[:, pair], axis=0, padtype="even")
            self._spread.push(scipy.ndimage.uniform_filter1d(values, max(1, round(rate_hz)), axis=0)[own])


class DimmestMeter:
    """For a cap without dark pairs: the sample-to-sample noise of its dimmest channel, which is an upper bound."""

    def __init__(self, light: Floats) -> None:
        self._channel = int(np.where(light > 0, light, np.inf).argmin()) if (light > 0).any() else None
        self._last: Floats = np.empty(0)
        self._squares, self._steps = 0.0, 0

    @property
    def noise(self) -> float | None:
        """In the light's unit."""
        return float(np.sqrt(self._squares / self._steps / 2)) if self._squares and self._steps > 1 else None

    def push(self, block: Block) -> None:
        """Take in the next samples."""
        if self._channel is None:
            return
        values = block.values.reshape(len(block), -1)[:, self._channel]
        values = np.concatenate([self._last, values[np.isfinite(values)]])
        steps = np.diff(values)
        self._squares += float(steps @ steps)
        self._steps += len(steps)
        self._last = values[-1:]
