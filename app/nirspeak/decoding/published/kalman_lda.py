"""The decoder of Ortega-Martinez 2022 (doi:10.1117/1.NPh.9.2.025003): Kalman regression, then shrinkage LDA."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nirspeak.decoding.base import LEAD_S, Asked, Decoder, Localizer, evidence_from_scores
from nirspeak.decoding.kalman.regression import KalmanRegression, tuning_frames
from nirspeak.decoding.published.classifiers import shrinkage_lda, task_score
from nirspeak.decoding.published.epochs import EPOCH_S, accuracy_by_latency, features, smoothed
from nirspeak.decoding.published.glm import training_trials
from nirspeak.model.answer import Evidence
from nirspeak.model.schedule import Role, Window
from nirspeak.processing.haemoglobin import to_density
from nirspeak.processing.history import History

REST_AFTER_S = 10.0
LATENCIES_S = np.arange(6.0, EPOCH_S - 1, 2.0)
STRONGEST_TRIAL = 3.0  # in log odds; LDA on a few trials is far too sure of itself


class KalmanLda(Decoder):
    """`wavelengths` picks optical densities in rising order of wavelength; None means haemoglobin.

    The feature window is the one that cross-validates best on the localizer (the latest, in a tie), among those
    that end before the next onset resets the filter. A question's trials add their log odds.
    """

    def __init__(self, localizer: Localizer, *, wavelengths: slice | None = None) -> None:
        stream, frames = localizer.history.stream, localizer.frames
        conversion = localizer.conversion if wavelengths is None else to_density(stream, wavelengths)
        rest = tuning_frames(frames, localizer.blocks[0].onset_s)
        self._regression, self._rate_hz = KalmanRegression(rest, stream, conversion, localizer.usable), stream.rate_hz
        self.relies_on = self._regression.pairs
        trials = training_trials(localizer, REST_AFTER_S)
        self._onsets_s, self._labels = [trial.onset_s for trial in trials], [trial.task for trial in trials]
        self._times_s, self._response = frames.times_s.copy(), self._regression.push(frames, self._onsets_s)
        self._training = self._times_s, smoothed(self._response, self._rate_hz)
        self._latencies_s = _before_next_onset(self._onsets_s)
        self._accuracy = accuracy_by_latency(*self._training, self._onsets_s, self._labels, self._latencies_s, folds=3)
        self._classifiers: dict[float, Any] = {}

    def observe(self, history: History, windows: Sequence[Window]) -> None:
        frames = history.between(float(np.nextafter(self._times_s[-1], np.inf)))
        response = self._regression.push(frames, [w.onset_s for w in windows if w.role is not Role.REST])
        kept = self._times_s >= min(history.between(-np.inf).times_s[0], self._times_s[-1])
        self._times_s = np.concatenate([self._times_s[kept], frames.times_s])
        self._response = np.concatenate([self._response[kept], response])

    def weigh(self, history: History, asked: Asked) -> Evidence:
        allowed = len(_before_next_onset([window.onset_s for window in asked.windows]))
        _, latency_s = max(zip(np.nan_to_num(self._accuracy[:allowed]), self._latencies_s.tolist(), strict=False))
        recent = self._times_s >= asked.start_s - LEAD_S
        times_s, response = self._times_s[recent], smoothed(self._response[recent], self._rate_hz)
        scores = dict.fromkeys(asked.tasks, 0.0)
        for window in asked.windows:
            if window.onset_s + latency_s <= history.now_s:
                trial = features(times_s, response, window.onset_s, latency_s)
                odds = task_score(self._classifier(latency_s), trial, window.task)
                scores[str(window.option)] += STRONGEST_TRIAL * float(np.tanh(odds / (3 * STRONGEST_TRIAL)))
        return evidence_from_scores(scores)

    def _classifier(self, latency_s: float) -> Any:
        if latency_s not in self._classifiers:
            table = np.array([features(*self._training, onset_s, latency_s) for onset_s in self._onsets_s])
            self._classifiers[latency_s] = shrinkage_lda(table.shape[1]).fit(table, self._labels)
        return self._classifiers[latency_s]


def _before_next_onset(onsets_s: Sequence[float]) -> Any:
    spacing_s = np.diff(np.unique(np.array(onsets_s, float))).min(initial=np.inf)
    return LATENCIES_S[: max(1, np.count_nonzero(spacing_s + 0.5 >= LATENCIES_S))]
