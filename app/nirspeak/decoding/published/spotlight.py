"""The response-constrained decoder of Anaya 2023 (doi:10.1117/1.JBO.28.6.065003)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nirspeak.decoding.base import Asked, Decoder, Localizer, evidence_from_scores
from nirspeak.decoding.published.glm import Tracer, Traces
from nirspeak.model.answer import Evidence
from nirspeak.model.arrays import Floats, Ints
from nirspeak.model.schedule import REST, Window
from nirspeak.processing.history import History
from nirspeak.processing.response import predictor

# The paper's own values are in a supplement that is not public.
TOP_SIGNALS = 10
RIDGE = 0.1
SHARPNESS = 5.0  # turns correlations into the scores of a softmax


def _standard(values: Floats) -> Floats:
    """Zero mean and unit length along the first axis, so that products are correlations."""
    centred = values - values.sum(axis=0) / max(len(values), 1)
    return np.asarray(centred / np.maximum(np.linalg.norm(centred, axis=0), 1e-30))


class ResponseLikeness(Decoder):
    """Each task's best channels are combined to look like the canonical response, and the likest option wins.

    The null condition wins when no option reaches half the likeness that held-out localizer blocks did.
    """

    def __init__(self, localizer: Localizer) -> None:
        self._tracer = Tracer(localizer, scalp_regression=True)
        traces = self._tracer.calibration
        self._combinations = {task: _combine(traces, localizer.blocks_of(task)) for task in localizer.tasks}
        tops = np.concatenate([top for top, _ in self._combinations.values()])
        self.relies_on = self._tracer.pairs[tops // traces.signals.shape[2]]
        held_out = [_held_out(traces, localizer.blocks_of(task), half) for task in localizer.tasks for half in (0, 1)]
        self._null = max(float(np.mean(held_out)), 0.0) / 2

    def weigh(self, history: History, asked: Asked) -> Evidence:
        traces = self._tracer.since(history, asked.start_s).around(asked.windows, 2.0)
        likeness = {
            option: self._null
            if task == REST
            else _likeness(traces, self._combinations[task], asked.windows_of(option))
            for option, task in asked.tasks.items()
        }
        evidence = evidence_from_scores({option: SHARPNESS * value for option, value in likeness.items()})
        return evidence if max(likeness.values()) >= self._null else replace(evidence, choice=None)


def _combine(traces: Traces, blocks: Sequence[Window]) -> tuple[Ints, Floats]:
    """The top signals, and the ridge weights that make their sum most like the response."""
    signals, expected = _standard(traces.flat), _standard(predictor(traces.times_s, blocks))
    top = np.argsort(-(expected @ signals))[:TOP_SIGNALS]
    chosen = signals[:, top]
    weights = np.linalg.solve(chosen.T @ chosen + RIDGE * np.eye(len(top)), chosen.T @ expected)
    return top, weights / np.maximum(traces.flat[:, top].std(axis=0), 1e-30)


def _likeness(traces: Traces, combination: tuple[Ints, Floats], windows: Sequence[Window]) -> float:
    top, weights = combination
    return float(_standard(traces.flat[:, top] @ weights) @ _standard(predictor(traces.times_s, windows)))


def _held_out(traces: Traces, blocks: Sequence[Window], half: int) -> float:
    halves = blocks[: len(blocks) // 2], blocks[len(blocks) // 2 :]
    cut_s = halves[1][0].onset_s
    parts = traces.between(-np.inf, cut_s), traces.between(cut_s, np.inf)
    return _likeness(parts[1 - half], _combine(parts[half], halves[half]), halves[1 - half])
