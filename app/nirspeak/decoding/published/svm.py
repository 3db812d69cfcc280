"""The thesis's multi-channel pattern analysis: a linear SVM on all channels, then a majority vote."""

import numpy as np

from nirspeak.decoding.base import Asked, Decoder, Localizer, evidence_from_votes
from nirspeak.decoding.published.classifiers import support_vector_machine, task_score
from nirspeak.decoding.published.glm import Tracer, Traces, training_trials
from nirspeak.model.answer import Evidence
from nirspeak.model.arrays import Floats
from nirspeak.model.schedule import Window
from nirspeak.processing.history import History

MEAN_SPAN_S = (6.0, 17.0)  # chapter 2; its rest examples span 11 to 22 s after a block ends
T_SPAN_S = (-2.0, 20.0)  # chapter 3
REST_AFTER_S = 5.0


class PatternSvm(Decoder):
    """Features are chapter 2's means, or with `t_features` chapter 3's t values."""

    def __init__(self, localizer: Localizer, *, t_features: bool = False) -> None:
        self._tracer, self._t_features = Tracer(localizer), t_features
        self.relies_on = self._tracer.pairs
        trials = training_trials(localizer, REST_AFTER_S)
        features = np.array([self._features(self._tracer.calibration, trial) for trial in trials])
        self._classifier = support_vector_machine().fit(features, [trial.task for trial in trials])

    def weigh(self, history: History, asked: Asked) -> Evidence:
        traces = self._tracer.since(history, asked.start_s)
        trials = [
            {str(w.option): task_score(self._classifier, self._features(traces, w), w.task) for w in trial.windows}
            for trial in asked.trials
        ]
        return evidence_from_votes(trials, list(asked.tasks))

    def _features(self, traces: Traces, window: Window) -> Floats:
        start_s, end_s = T_SPAN_S if self._t_features else MEAN_SPAN_S
        epoch = traces.between(window.onset_s + start_s, window.onset_s + end_s)
        if self._t_features:
            return epoch.t_values([window]).ravel()
        return np.asarray(epoch.flat.sum(axis=0) / max(len(epoch.times_s), 1))
