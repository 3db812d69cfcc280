"""Each trial's response as the Kalman regression finds it, while the trial runs."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from nirspeak.decoding.kalman.regression import KalmanRegression, tuning_frames
from nirspeak.decoding.published.epochs import EPOCH_S
from nirspeak.model.arrays import Floats
from nirspeak.model.schedule import UNCUED, Window
from nirspeak.processing.haemoglobin import Conversion
from nirspeak.processing.history import History
from nirspeak.processing.quality import usable_pairs

KEPT_TRIALS = 10
SHOWN_HZ = 3.0
LEAST_TUNING_S = 10.0
LONGEST_TUNING_S = 150.0


@dataclass(frozen=True, eq=False)
class Curve:
    """`signals` is (sample, signal), for one pair."""

    label: str
    times_s: Floats
    signals: Floats


def _steadied(parts: list[Floats]) -> Floats:
    """A mean over about a second, which hides what is left of the heartbeat."""
    return np.asarray(scipy.ndimage.uniform_filter1d(np.concatenate(parts), round(SHOWN_HZ), axis=0, mode="nearest"))


class LiveResponses:
    def __init__(self, conversion: Conversion) -> None:
        self._conversion = conversion
        self._regression: KalmanRegression | None = None
        self._seen_s = -np.inf
        self._trials: deque[tuple[Window, list[Floats], list[Floats]]] = deque(maxlen=KEPT_TRIALS)

    def update(self, history: History, windows: Sequence[Window]) -> None:
        cued = {w.onset_s: w for w in windows[-50:] if w.role not in UNCUED and w.onset_s <= history.now_s}
        if not cued or not (regression := self._regression or self._tuned(history, min(cued))):
            return
        frames = history.between(float(np.nextafter(self._seen_s, np.inf)))
        response, self._seen_s = regression.push(frames, list(cued)).astype(np.float32), history.now_s
        self._trials.extend(
            (w, [], []) for at_s, w in cued.items() if not self._trials or at_s > self._trials[-1][0].onset_s
        )
        every = max(1, round(history.stream.rate_hz / SHOWN_HZ))
        shown = np.round(frames.times_s * history.stream.rate_hz) % every == 0
        ends_s = [*(window.onset_s for window, _, _ in list(self._trials)[1:]), np.inf]
        for (window, times_s, values), end_s in zip(self._trials, ends_s, strict=True):
            rows = (
                shown & (frames.times_s >= window.onset_s) & (frames.times_s < min(end_s, window.onset_s + EPOCH_S - 1))
            )
            if rows.any():
                times_s.append(frames.times_s[rows] - window.onset_s)
                values.append(response[rows])

    def curves(self, pair: int) -> tuple[Curve, ...]:
        """Oldest first. There are none for a short or unusable pair."""
        place = np.flatnonzero(self._regression.pairs == pair if self._regression else [])
        return tuple(
            Curve(window.label, np.concatenate(times_s), _steadied([part[:, place[0]] for part in values]))
            for window, times_s, values in self._trials
            if times_s and len(place)
        )

    def _tuned(self, history: History, first_onset_s: float) -> KalmanRegression | None:
        rest = tuning_frames(history.between(first_onset_s - LONGEST_TUNING_S), first_onset_s)
        if len(rest) < max(30, LEAST_TUNING_S * history.stream.rate_hz):
            return None
        usable = usable_pairs(rest, history.stream)
        if (usable & history.stream.montage.long).any():
            self._regression = KalmanRegression(rest, history.stream, self._conversion, usable)
            self._seen_s = first_onset_s - LEAST_TUNING_S
        return self._regression
