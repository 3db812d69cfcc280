"""Which pairs can be trusted."""

from dataclasses import dataclass

import numpy as np

from nirspeak.model.arrays import Bools, Floats
from nirspeak.model.montage import Montage
from nirspeak.model.stream import Kind, Stream
from nirspeak.processing.density import Frames
from nirspeak.processing.running import Spread

CV_LIMIT_PERCENT = 15.0  # the thesis's rule
LEAST_VALID_SHARE = 0.8
JUDGED_UP_TO_MM = 42.0  # a longer pair may be dark however well its optodes sit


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


class Steadiness:
    """`cv_percent` and `usable_pairs` for a recording that arrives in pieces."""

    def __init__(self, stream: Stream) -> None:
        self._has_light = stream.kind is not Kind.HAEMOGLOBIN
        self._light = Spread(stream.sample_shape)
        self._least: Floats = np.full(stream.sample_shape, np.inf)
        self._most: Floats = np.full(stream.sample_shape, -np.inf)
        self._valid = np.zeros(stream.sample_shape[0], int)

    @property
    def cv_percent(self) -> Floats:
        """(pair,), over everything pushed so far."""
        if not self._has_light or self._light.count < 2:
            return np.full(len(self._valid), np.nan)
        return np.where(self._valid > 0, 100 * (self._light.deviation / self._light.mean).max(axis=1), np.nan)

    @property
    def usable(self) -> Bools:
        """(pair,), over everything pushed so far."""
        moving = (self._most > self._least).all(axis=1)
        valid = self._valid / max(self._light.count, 1) >= LEAST_VALID_SHARE
        return np.asarray(moving & valid & ~(self.cv_percent > CV_LIMIT_PERCENT))

    def push(self, frames: Frames) -> None:
        """Take in the next samples."""
        self._light.push(np.exp(-np.clip(frames.density, -30, 30)))
        self._least = np.minimum(self._least, frames.density.min(axis=0))
        self._most = np.maximum(self._most, frames.density.max(axis=0))
        self._valid += frames.valid.sum(axis=0)


def judged_pairs(montage: Montage) -> Bools:
    return montage.distances_mm <= max(JUDGED_UP_TO_MM, float(np.median(montage.distances_mm)))


@dataclass(frozen=True)
class Reseat:
    optode: str
    poor_pairs: int
    pairs: int
    dark: bool  # most of its poor pairs lack steady light, rather than only a pulse


def optodes_to_reseat(montage: Montage, good: Bools, usable: Bools) -> list[Reseat]:
    """Worst first. Each poor pair is blamed on one optode, so a sound neighbour is not named."""
    judged = judged_pairs(montage)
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
        found.append(Reseat(name, int(poor), int(total), bool(2 * (members & judged & ~usable).sum() > poor)))
        unexplained &= ~members
    return found
