"""A calibration that only a will can pass: questions whose answer the participant is told."""

from dataclasses import replace
from itertools import cycle

import numpy as np

from nirspeak.language import said
from nirspeak.model.question import Question
from nirspeak.model.schedule import Role, told_places
from nirspeak.protocol.spec import CalibrationPlan, Protocol
from nirspeak.protocol.steps import Step, Trial, block_trials, break_step, reading_step, rest, window_step


def calibration_trials(protocol: Protocol, seed: int = 0) -> list[Trial]:
    """A protocol's calibration at full length, with told words if it has them."""
    if not (plan := protocol.calibration):
        return []
    return told_trials(protocol, plan, seed) if plan.words else block_trials(protocol, plan)


def told_trials(protocol: Protocol, plan: CalibrationPlan, seed: int) -> list[Trial]:
    """A trial is one run. Its words come equally often, so the told one differs from the others in nothing else.

    Every word is told once before any is told again. The order depends on the seed alone, and not on the timing.
    """
    rng = np.random.default_rng(seed)
    (task,) = protocol.tasks
    trials = [Trial(0, rest(protocol, plan.rest_s, quiet=True, briefing=protocol.tasks))]
    for number, told in enumerate(_shuffled(plan.words, plan.blocks, rng), 1):
        question, name = told_question(protocol, plan.words, told), f"told{number}"
        steps = [*_break_before(protocol, number), reading_step(protocol, name, question)]
        for k, word in enumerate(_order(plan, told, rng)):
            step = window_step(protocol, name, question, ((word, task),), k // len(plan.words) + 1, plan.task_s, True)
            steps.append(_as(step, Role.LOCALIZER if word == told else Role.UNTOLD))
        trials.append(Trial(number, (*steps, *rest(protocol, plan.recovery_s, quiet=True))))
    return trials


def told_question(protocol: Protocol, words: tuple[str, ...], told: str) -> Question:
    return Question(protocol.words.told.replace("{word}", told), words, told, told=True)


def _break_before(protocol: Protocol, run: int) -> list[Step]:
    pace = protocol.pace
    if not pace or run == 1 or (run - 1) % pace.runs_between_breaks:
        return []
    return [break_step(protocol, pace.break_s, said(protocol.language, "A short break."))]


def _as(step: Step, role: Role) -> Step:
    return replace(step, windows=tuple(replace(window, role=role) for window in step.windows))


def _order(plan: CalibrationPlan, told: str, rng: np.random.Generator) -> list[str]:
    """The told word takes any places that are not neighbours, and the other words take turns in the rest."""
    others = cycle(rng.permutation([word for word in plan.words if word != told]).tolist())
    count = plan.rounds * len(plan.words)
    places = told_places(count, plan.rounds, rng)
    return [told if place in places else next(others) for place in range(count)]


def _shuffled(words: tuple[str, ...], count: int, rng: np.random.Generator) -> list[str]:
    """Rounds of all the words, each in a new order. No word comes twice running."""
    order: list[str] = []
    while len(order) < count:
        drawn = [words[k] for k in rng.permutation(len(words))]
        if not order or drawn[0] != order[-1]:
            order += drawn
    return order[:count]
