"""A permutation test of the whole pipeline: could a calibration with the wrong labels have done as well?"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from nirspeak.conversation.replay import run_through
from nirspeak.model import events as ev
from nirspeak.model.recording import Recording
from nirspeak.model.schedule import Role, Window

TAUGHT = (Role.LOCALIZER, Role.UNTOLD)


def right_answers(source: Recording) -> int:
    """By today's decoder, from the calibration alone: what it learnt later came from true labels."""
    events = [event for event in source.events if not isinstance(event, ev.Taught)]
    return run_through(source.stream, source.blocks(), events).score.right


def shuffled_right_answers(source: Recording, rounds: int, seed: int = 0) -> Iterator[int]:
    """The number of right answers after each shuffle. Channel choice, fitting and stopping all run again."""
    rng = np.random.default_rng(seed)
    shown = [e for e in source.events if isinstance(e, ev.WindowShown) and e.window.role in TAUGHT]
    for _ in range(rounds):
        windows = dict(zip(map(id, shown), _shuffled([event.window for event in shown], rng), strict=True))
        events = [
            replace(e, window=windows[id(e)]) if isinstance(e, ev.WindowShown) and id(e) in windows else e
            for e in source.events
        ]
        yield right_answers(replace(source, events=events))


def permutation_p(observed: int, shuffled: list[int]) -> float:
    return (1 + sum(right >= observed for right in shuffled)) / (1 + len(shuffled))


def _shuffled(blocks: list[Window], rng: np.random.Generator) -> list[Window]:
    """Told and untold words swap within a run, and several tasks swap labels.

    A lone task has nothing to swap with, so each block moves within its own cycle.
    """
    if any(block.role is Role.UNTOLD for block in blocks):
        runs = [list(group) for _, group in groupby(blocks, lambda block: block.question)]
        roles = [group[k].role for group in runs for k in rng.permutation(len(group))]
        return [replace(block, role=role) for block, role in zip(blocks, roles, strict=True)]
    tasks = [block.task for block in blocks]
    if len(set(tasks)) > 1:
        return [replace(block, task=str(task)) for block, task in zip(blocks, rng.permutation(tasks), strict=True)]
    cycle_s = float(np.median(np.diff([block.onset_s for block in blocks]))) if len(blocks) > 1 else 0.0
    return [replace(block, onset_s=block.onset_s + cycle_s * rng.uniform(-0.5, 0.5)) for block in blocks]
