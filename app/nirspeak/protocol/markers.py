"""Turning a recording's markers into an event table, with the operator's word on which task each stands for."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from nirspeak.model.errors import InputError
from nirspeak.model.recording import Marker
from nirspeak.model.schedule import REST, Role, Window

LEAST_CUES = 3


@dataclass(frozen=True)
class MarkedPlan:
    """`expected` holds each question's true answer, for the score."""

    windows: tuple[Window, ...]
    expected: Mapping[str, str]


def plan_from_markers(
    markers: Sequence[Marker], tasks: Mapping[str, str], task_s: float, calibrate_on: int
) -> MarkedPlan:
    """The first `calibrate_on` mapped cues calibrate. Each later one is a question of one trial: which task was it?

    With a single task, the question is whether it was done.
    """
    cues = [(marker.onset_s, tasks[marker.name]) for marker in markers if marker.name in tasks]
    names = sorted(set(tasks.values()))
    if not set(names) - {REST}:
        raise InputError("No marker stands for a task. Type a task name, such as left, beside at least one marker.")
    counts = Counter(task for _, task in cues[:calibrate_on])
    if scarce := [name for name in names if name != REST and counts[name] < LEAST_CUES]:
        raise InputError(
            f"Calibration would have {counts[scarce[0]]} cues of “{scarce[0]}” and needs {LEAST_CUES}. "
            "Calibrate on more cues, or leave that marker out."
        )
    options = names if len(names) > 1 else [*names, REST]
    windows = [Window(onset_s, task_s, Role.LOCALIZER, task) for onset_s, task in cues[:calibrate_on]]
    expected = {}
    for number, (onset_s, task) in enumerate(cues[calibrate_on:], 1):
        windows += [Window(onset_s, task_s, Role.OPTION, option, f"q{number}", 1, option) for option in options]
        expected[f"q{number}"] = task
    return MarkedPlan(tuple(windows), expected)
