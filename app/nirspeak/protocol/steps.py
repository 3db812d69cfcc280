"""A protocol compiled to steps: one cue each, with the windows that it opens."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from nirspeak.model.cue import Cue, CueKind
from nirspeak.model.question import Question
from nirspeak.model.schedule import REST, Role, Window
from nirspeak.protocol.spec import Protocol

REST_CUE = Cue(CueKind.REST, "Rest")


@dataclass(frozen=True)
class Step:
    """Its windows' onsets count from the step's own start."""

    duration_s: float
    cue: Cue
    windows: tuple[Window, ...] = ()


@dataclass(frozen=True)
class Trial:
    """What is repeated as a whole if it is interrupted. Number 0 is the lead-in."""

    number: int
    steps: tuple[Step, ...]


def _rest(duration_s: float, hint: str = "", quiet: bool = False) -> tuple[Step, ...]:
    windows = (Window(0, duration_s, Role.REST, REST),) if quiet else ()
    return (Step(duration_s, replace(REST_CUE, hint=hint), windows),) if duration_s else ()


def calibration_trials(protocol: Protocol) -> list[Trial]:
    """A trial is one block of each task."""
    plan = protocol.calibration
    briefing = " ".join(f"When you see “{task.cue}”: {task.instruction}" for task in protocol.tasks.values())
    steps: list[Step] = []
    for name, task in protocol.tasks.items():
        cue = Cue(CueKind.TASK, task.cue, task.instruction, offers=((None, name),))
        steps += [Step(plan.task_s, cue, (Window(0, plan.task_s, Role.LOCALIZER, name),)), *_rest(plan.recovery_s)]
    lead_in = Trial(0, _rest(plan.rest_s, briefing, quiet=True))
    return [lead_in, *(Trial(number, tuple(steps)) for number in range(1, plan.blocks + 1))]


def question_trials(protocol: Protocol, name: str, question: Question) -> list[Trial]:
    plan, offers = protocol.question, tuple(zip(question.options, protocol.tasks_for(question), strict=True))
    groups = [offers] if plan.shared_window else [(offer,) for offer in offers]

    def hint(group: Iterable[tuple[str, str]]) -> str:
        return "   ".join(f"For “{o}”: {protocol.tasks[task].cue if task != REST else 'Rest'}" for o, task in group)

    def offer(group: tuple[tuple[str, str], ...], trial: int) -> Step:
        shown = " or ".join(option for option, task in group if task != REST or len(group) == 1)
        cue = Cue(CueKind.OPTION, shown, hint(group), question.text, question.options, group)
        windows = (Window(0, plan.window_s, Role.OPTION, task, name, trial, option) for option, task in group)
        return Step(plan.window_s, cue, tuple(windows))

    advice = hint(offers) if plan.shared_window else "Choose your answer, and wait for it to appear."
    reading = Step(plan.read_s, Cue(CueKind.QUESTION, question.text, advice, options=question.options))
    trials = (
        Trial(number, (*(offer(group, number) for group in groups), *_rest(plan.recovery_s)))
        for number in range(1, plan.trials + 1)
    )
    return [Trial(0, (*_rest(plan.rest_s, quiet=True), reading)), *trials]


def length_s(trials: Iterable[Trial]) -> float:
    return sum(step.duration_s for trial in trials for step in trial.steps)


def planned_windows(trials: Iterable[Trial]) -> Iterator[Window]:
    """The event table of these trials, run one after another from time zero."""
    onset_s = 0.0
    for step in (step for trial in trials for step in trial.steps):
        yield from (replace(window, onset_s=onset_s) for window in step.windows)
        onset_s += step.duration_s
