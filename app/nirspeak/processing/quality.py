"""Which pairs can be trusted."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import butter, sosfiltfilt

from nirspeak.model.arrays import Bools, Floats
from nirspeak.model.montage import Montage
from nirspeak.model.recording import Kind, Stream
from nirspeak.processing.density import Frames

CV_LIMIT_PERCENT = 15.0  # the thesis's rule
LEAST_VALID_SHARE = 0.8
PULSE_BAND_HZ = (0.55, 1.65)  # passes 0.7 to 1.5 Hz whole
LEAST_COUPLING = 0.5


def cv_percent(frames: Frames, stream: Stream) -> Floats:
    """(pair,): deviation over mean of the light, at the worse wavelength. NaN where it cannot be known."""
    if stream.kind is Kind.HAEMOGLOBIN or len(frames) < 2:
        return np.full(stream.sample_shape[0], np.nan)
    light = np.exp(-np.clip(frames.density, -30, 30))
    cv = 100 * (light.std(axis=0, dtype=np.float64) / light.mean(axis=0, dtype=np.float64)).max(axis=1)
    return np.where(frames.valid.any(axis=0), cv, np.nan)


def alive(frames: Frames) -> Bools:
    """(pair,): false for a pair that is stuck at one value, or whose samples are too often bad."""
    if not len(frames):
        return np.zeros(frames.valid.shape[1], bool)
    moving = (np.ptp(frames.density, axis=0) > 0).all(axis=1)
    return np.asarray(moving & (frames.valid.mean(axis=0) >= LEAST_VALID_SHARE))


def usable_pairs(frames: Frames, stream: Stream) -> Bools:
    return alive(frames) & ~(cv_percent(frames, stream) > CV_LIMIT_PERCENT)


def scalp_coupling(frames: Frames, stream: Stream) -> Floats:
    """(pair,): how alike the heartbeat is at two wavelengths (Pollonini 2014). NaN where it cannot be known."""
    pairs, components = stream.sample_shape
    too_slow = stream.rate_hz < 2.1 * PULSE_BAND_HZ[1]
    if stream.kind is Kind.HAEMOGLOBIN or components < 2 or too_slow or len(frames) < max(32, 4 * stream.rate_hz):
        return np.full(pairs, np.nan)
    band = butter(4, PULSE_BAND_HZ, "bandpass", fs=stream.rate_hz, output="sos")
    pulse = sosfiltfilt(band, frames.density[:, :, [0, -1]], axis=0)
    norms = np.sqrt((pulse**2).sum(axis=0)).prod(axis=1)
    return np.asarray((pulse[:, :, 0] * pulse[:, :, 1]).sum(axis=0) / np.maximum(norms, 1e-30))


@dataclass(frozen=True)
class Reseat:
    optode: str
    poor_pairs: int
    pairs: int


def optodes_to_reseat(montage: Montage, good: Bools) -> list[Reseat]:
    """Worst first. Each poor pair is blamed on one optode, so a sound neighbour is not named."""
    judged = montage.short | montage.long
    unexplained = judged & ~good
    found = []
    while unexplained.any():
        candidates = []
        for end, letter in enumerate("SD"):
            numbers = montage.pairs[:, end]
            total, poor, fresh = (np.bincount(numbers, mask) for mask in (judged, judged & ~good, unexplained))
            score = np.where((fresh > 0) & (2 * poor >= total), poor / np.maximum(total, 1) * fresh, 0)
            worst = int(score.argmax())
            candidates.append((score[worst], numbers == worst, f"{letter}{worst}", poor[worst], total[worst]))
        score, members, name, poor, total = max(candidates, key=lambda candidate: candidate[0])
        if not score:
            break
        found.append(Reseat(name, int(poor), int(total)))
        unexplained &= ~members
    return found
