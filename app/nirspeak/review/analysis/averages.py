"""Event-related averages."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from nirspeak.model.arrays import Floats
from nirspeak.model.recording import Marker
from nirspeak.processing.smoothing import trailing_mean

BEFORE_S, AFTER_S, STEP_S, SMOOTH_S = 4.0, 20.0, 0.25, 2.0


@dataclass(frozen=True, eq=False)
class Average:
    """`mean` and `margin` are (time, signal). The 95% interval is the mean give or take the margin."""

    name: str
    task_s: float
    trials: int
    times_s: Floats
    mean: Floats
    margin: Floats


def averages(times_s: Floats, signals: Floats, cues: Sequence[Marker]) -> list[Average]:
    """One for each task and length, from the trials that were recorded whole. Each starts from its own baseline."""
    step_s = float(np.median(np.diff(times_s)))
    count = max(round(SMOOTH_S / step_s), 1)
    smooth, centres_s, found = trailing_mean(signals, count), times_s - (count - 1) * step_s / 2, []
    for name, lengths_s in _conditions(cues).items():
        for task_s, onsets_s in lengths_s.items():
            lags_s = np.arange(-BEFORE_S, task_s + max(AFTER_S, task_s / 2), STEP_S)
            spans = [times_s[slice(*np.searchsorted(times_s, at_s + lags_s[[0, -1]]))] for at_s in onsets_s]
            whole_s = [
                at_s for at_s, span in zip(onsets_s, spans, strict=True) if len(span) * step_s > 0.9 * np.ptp(lags_s)
            ]
            if whole_s:
                trials = np.array(
                    [[np.interp(at_s + lags_s, centres_s, each) for each in smooth.T] for at_s in whole_s]
                )
                trials -= trials[:, :, lags_s < 0].mean(axis=2, keepdims=True)
                n = len(trials)
                margin = (
                    scipy.special.stdtrit(n - 1, 0.975) * trials.std(axis=0, ddof=1) / np.sqrt(n)
                    if n > 1
                    else np.nan * trials[0]
                )
                title = f"{name}, {task_s:g} s" if len(lengths_s) > 1 else name
                found.append(Average(title, task_s, n, lags_s, trials.mean(axis=0).T, margin.T))
    return found


def _conditions(cues: Sequence[Marker]) -> dict[str, dict[float, list[float]]]:
    """Onsets by task and length. A length that is rare, as of a window that was cut short, is left out."""
    groups: dict[str, dict[float, list[float]]] = {}
    for cue in sorted(cues, key=lambda cue: (cue.name, cue.duration_s)):
        groups.setdefault(cue.name, {}).setdefault(round(cue.duration_s), []).append(cue.onset_s)
    return {
        name: {task_s: own for task_s, own in lengths.items() if 3 * len(own) >= max(map(len, lengths.values()))}
        for name, lengths in groups.items()
    }
