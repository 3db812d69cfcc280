"""The univariate decoders of Nagels-Coune 2024 (doi:10.26481/dis.20240418ln). They always answer."""

import numpy as np

from nirspeak.decoding.base import Asked, Decoder, Localizer, evidence_from_scores, evidence_from_votes
from nirspeak.decoding.published.glm import Tracer, Traces
from nirspeak.model.answer import Evidence
from nirspeak.model.schedule import REST, Role, Window
from nirspeak.processing.history import History

TRIAL_LEAD_S = 2.0


class BestSignals(Decoder):
    """Chapters 3 and 4: the option with the highest t, on the signals that responded best to its task.

    `chromophore` is 0 for HbO, 1 for HbR, and None for whichever holds the best signal. A runner-up is used only if
    its t is `within` that share of the best. An option that is answered by resting scores half of the t that the
    localizer predicts for doing the task.
    """

    def __init__(
        self,
        localizer: Localizer,
        *,
        signals: int = 1,
        chromophore: int | None = None,
        within: float = np.inf,
        warm_up: bool = False,
        vote: bool = False,
    ) -> None:
        self._tracer, self._warm_up, self._vote = Tracer(localizer), warm_up, vote
        self._chosen = {}
        per_block = []
        for task in localizer.tasks:
            t = self._tracer.calibration.t_values(localizer.blocks_of(task))
            best = int(t.max(axis=0).argmax()) if chromophore is None else min(chromophore, t.shape[1] - 1)
            ranked = np.argsort(-t[:, best])[:signals]
            self._chosen[task] = (
                ranked[t[ranked, best] >= t[ranked[0], best] - within * abs(t[ranked[0], best])],
                best,
            )
            per_block.append(t[self._chosen[task]].mean() / np.sqrt(len(localizer.blocks_of(task))))
        self.relies_on = self._tracer.pairs[np.concatenate([pairs for pairs, _ in self._chosen.values()])]
        self._t_per_trial = float(min(per_block))

    def weigh(self, history: History, asked: Asked) -> Evidence:
        traces, trials = self._tracer.since(history, asked.start_s), asked.trials
        if self._warm_up and len(trials) > 1:
            trials = trials[1:]
        if self._vote:
            return evidence_from_votes([self._scores(traces, trial) for trial in trials], list(asked.tasks))
        windows = tuple(window for trial in trials for window in trial.windows)
        return evidence_from_scores(self._scores(traces, Asked(asked.tasks, windows, ())))

    def _scores(self, traces: Traces, asked: Asked) -> dict[str, float]:
        traces, scores = traces.around(asked.windows), {}
        for option, task in asked.tasks.items():
            if task == REST:
                scores[option] = self._t_per_trial * float(np.sqrt(len(asked.trials))) / 2
            else:
                pairs, signal = self._chosen[task]
                own = Traces(traces.times_s, traces.signals[:, pairs, signal, None])
                scores[option] = float(own.t_values(asked.windows_of(option)).mean())
        return scores


class ChannelOfInterest(Decoder):
    """Chapter 2: one channel's mean of HbO and HbR t against a cut-off, trial by trial, then a majority vote.

    The thesis sets the cut-off midway between a known yes and a known no. A decoder here never sees an answer, so
    the localizer's blocks stand in for yes, and its opening rest for no.
    """

    def __init__(self, localizer: Localizer) -> None:
        self._tracer = Tracer(localizer)
        traces = self._tracer.calibration
        self._channels = {
            t: int(traces.t_values(localizer.blocks_of(t)).mean(axis=1).argmax()) for t in localizer.tasks
        }
        self.relies_on = self._tracer.pairs[list(self._channels.values())]
        active = [block for block in localizer.blocks if block.task != REST]
        quiet_s = np.arange(localizer.start_s + TRIAL_LEAD_S, active[0].onset_s - 20, 20)
        quiet = [Window(float(at_s), active[0].duration_s, Role.REST, active[0].task) for at_s in quiet_s]
        yes, no = ([self._criterion(traces, window) for window in windows] for windows in (active, quiet))
        self._cut_off = float(np.mean(yes) + np.mean(no or [0.0])) / 2

    def weigh(self, history: History, asked: Asked) -> Evidence:
        traces = self._tracer.since(history, asked.start_s)
        trials = [
            {str(w.option): self._cut_off if w.task == REST else self._criterion(traces, w) for w in trial.windows}
            for trial in asked.trials
        ]
        return evidence_from_votes(trials, list(asked.tasks))

    def _criterion(self, traces: Traces, window: Window) -> float:
        channel = Traces(traces.times_s, traces.signals[:, [self._channels[window.task]]])
        return float(channel.around([window], TRIAL_LEAD_S).t_values([window]).mean())
