"""A conversation's protocol compiled to steps: one cue each, with the windows that it opens."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from nirspeak.model import events as ev
from nirspeak.model.cue import Cue, CueKind, Sense
from nirspeak.model.question import Question
from nirspeak.model.schedule import REST, Role, Window
from nirspeak.protocol.activities import Activity
from nirspeak.protocol.spec import Protocol

AFTER_WORDS_S = 1.5


@dataclass(frozen=True)
class Step:
    """One cue, and the windows that it opens. Their onsets count from the step's own start.

    One that `waits` lasts until someone says to go on. With `announce_s`, the next cue is shown ahead for so long.
    With `after_words_s`, it lasts at least that much longer than it takes to say.
    """

    duration_s: float
    cue: Cue
    windows: tuple[Window, ...] = ()
    activity: Callable[[], Activity] | None = None
    waits: bool = False
    announce_s: float = 0.0
    after_words_s: float = 0.0

    def through(self, sense: Sense | None) -> "Step":
        return replace(self, cue=replace(self.cue, sense=sense))

    def long_enough_for(self, words_s: float) -> "Step":
        """The step, made longer if its words need that."""
        needed_s = words_s + self.after_words_s
        if not (words_s and self.after_words_s) or needed_s <= self.duration_s:
            return self
        windows = tuple(replace(window, duration_s=needed_s) for window in self.windows)
        return replace(self, duration_s=needed_s, windows=windows)


@dataclass(frozen=True)
class Trial:
    """What is repeated as a whole if it is interrupted. Number 0 is the lead-in.

    In a study, `opens` is emitted as it starts, `cued` is the task that it asks for, and `keys` are those that
    should be tapped, if key presses are judged.
    """

    number: int
    steps: tuple[Step, ...]
    opens: tuple[ev.Event, ...] = ()
    title: str = ""
    cued: str | None = None
    keys: frozenset[str] | None = None
    feedback: bool = False


def rest_cue(protocol: Protocol) -> Cue:
    return Cue(CueKind.REST, protocol.words.rest, speech=(protocol.words.rest,))


def paused_cue(protocol: Protocol) -> Cue:
    return Cue(CueKind.IDLE, protocol.words.paused, speech=(protocol.words.paused,))


def task_cue(protocol: Protocol, name: str) -> Cue:
    task, names = protocol.tasks[name], list(protocol.tasks)
    cue = Cue(CueKind.TASK, task.cue, task.instruction, offers=((None, name),), speech=(task.cue,))
    return replace(cue, place=names.index(name) if len(names) > 1 else None, operator=task.operator)


def rest(protocol: Protocol, duration_s: float, quiet: bool = False, briefing: Iterable[str] = ()) -> tuple[Step, ...]:
    """A `quiet` rest is data for tuning. `briefing` names the tasks to explain during it."""
    tasks, cue = [protocol.tasks[name] for name in briefing], rest_cue(protocol)
    hint = " ".join(f"“{task.cue}”: {task.instruction}" for task in tasks if task.instruction)
    # A cue word is never spoken out of turn: the participant would start the task.
    speech = (*(task.instruction for task in tasks if task.instruction), *cue.speech)
    windows = (Window(0, duration_s, Role.REST, REST),) if quiet else ()
    step = Step(duration_s, replace(cue, hint=hint, speech=speech), windows, after_words_s=AFTER_WORDS_S if hint else 0)
    return (step,) if duration_s else ()


def calibration_trials(protocol: Protocol) -> list[Trial]:
    """A trial is one block of each task, or with separate runs one block."""
    if not (plan := protocol.calibration):
        return []
    trials: list[Trial] = []
    for done, names in enumerate([[name] for name in protocol.tasks] if plan.separate_runs else [[*protocol.tasks]]):
        steps: list[Step] = []
        for name in names:
            steps.append(Step(plan.task_s, task_cue(protocol, name), (Window(0, plan.task_s, Role.LOCALIZER, name),)))
            steps += rest(protocol, plan.recovery_s)
        trials.append(Trial(done * plan.blocks, rest(protocol, plan.rest_s, quiet=True, briefing=names)))
        trials += [Trial(done * plan.blocks + number, tuple(steps)) for number in range(1, plan.blocks + 1)]
    return trials


def question_trials(protocol: Protocol, name: str, question: Question) -> list[Trial]:
    plan, offers = protocol.asking, tuple(zip(question.options, protocol.tasks_for(question), strict=True))
    groups = [offers] if plan.shared_window else [(offer,) for offer in offers]

    def hint(group: Iterable[tuple[str, str]]) -> str:
        return "   ".join(f"{o} → {protocol.tasks[t].cue if t != REST else protocol.words.rest}" for o, t in group)

    def offer(group: tuple[tuple[str, str], ...], trial: int) -> tuple[Step, ...]:
        shown = tuple(option for option, task in group if task != REST or len(group) == 1)
        place = None if plan.shared_window else question.options.index(shown[0])
        cue = Cue(CueKind.OPTION, " / ".join(shown), hint(group), question.text, question.options, group, shown, place)
        windows = (Window(0, plan.window_s, Role.OPTION, task, name, trial, option) for option, task in group)
        after_s = plan.recovery_s if group is groups[-1] else plan.gap_s
        return Step(plan.window_s, cue, tuple(windows)), *rest(protocol, after_s)

    advice = hint(offers) if plan.shared_window else protocol.words.choose
    speech = (question.text, *question.options)
    cue = Cue(CueKind.QUESTION, question.text, advice, options=question.options, speech=speech)
    reading = Step(plan.read_s, cue, after_words_s=AFTER_WORDS_S)
    trials = (Trial(k, tuple(s for group in groups for s in offer(group, k))) for k in range(1, plan.trials + 1))
    return [Trial(0, (*rest(protocol, plan.rest_s, quiet=True), reading)), *trials]


def practice_trials(protocol: Protocol, question: Question) -> list[Trial]:
    """A question's reading and one round. Its windows are void from the start, so no decoder weighs them."""
    lead_in, first = question_trials(protocol, "practice", question)[:2]
    steps = (replace(s, windows=tuple(replace(w, role=Role.VOID) for w in s.windows)) for s in first.steps)
    return [Trial(0, lead_in.steps[-1:]), Trial(1, tuple(steps))]


def through(sense: Sense | None, trials: Iterable[Trial]) -> list[Trial]:
    """The trials, with every cue going through this sense."""
    return [replace(trial, steps=tuple(step.through(sense) for step in trial.steps)) for trial in trials]


def length_s(trials: Iterable[Trial]) -> float:
    return sum(step.duration_s for trial in trials for step in trial.steps)


def planned_windows(trials: Iterable[Trial]) -> Iterator[Window]:
    """The event table of these trials, run one after another from time zero, with no time spent in breaks."""
    onset_s = 0.0
    for trial in trials:
        for step in trial.steps:
            windows = step.windows
            if trial.cued and step.cue.offers and not any(window.role is Role.LOCALIZER for window in windows):
                windows = (Window(0, step.duration_s, Role.CUED, trial.cued), *windows)
            yield from (replace(window, onset_s=onset_s) for window in windows)
            onset_s += step.duration_s
