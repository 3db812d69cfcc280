"""A conversation's protocol compiled to steps: one cue each, with the windows that it opens."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from nirspeak.language import said
from nirspeak.model import events as ev
from nirspeak.model.cue import Cue, CueKind, Sense
from nirspeak.model.question import Question
from nirspeak.model.schedule import REST, Role, Window
from nirspeak.model.screen_cue import ScreenCue
from nirspeak.protocol.activities import Activity
from nirspeak.protocol.body import body_parts
from nirspeak.protocol.neutral_words import full_text, key_sentences, stands_for
from nirspeak.protocol.spec import CalibrationPlan, Protocol

AFTER_WORDS_S = 1.5
TO_ACT_S = 3.5  # what is left of a lively window after its words, at least
ANNOUNCE_S = 2.0
READ_S, READ_OPTION_S = 2.0, 1.0  # for told words, in a protocol that asks no questions
AT_A_GLANCE, CHARACTERS_A_SECOND = 30, 15.0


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


def break_step(protocol: Protocol, duration_s: float, hint: str) -> Step:
    """A longer rest, which says that it is one."""
    return Step(duration_s, replace(rest_cue(protocol), hint=hint, speech=(hint,)))


def block_trials(protocol: Protocol, plan: CalibrationPlan) -> list[Trial]:
    """A calibration of tasks against rest. A trial is one block of each task, or with separate runs one block."""
    trials: list[Trial] = []
    for done, names in enumerate([[name] for name in protocol.tasks] if plan.separate_runs else [[*protocol.tasks]]):
        steps: list[Step] = []
        for name in names:
            steps.append(Step(plan.task_s, task_cue(protocol, name), (Window(0, plan.task_s, Role.LOCALIZER, name),)))
            steps += rest(protocol, plan.recovery_s)
        trials.append(Trial(done * plan.blocks, rest(protocol, plan.rest_s, quiet=True, briefing=names)))
        trials += [Trial(done * plan.blocks + number, tuple(steps)) for number in range(1, plan.blocks + 1)]
    return trials


def reading_step(protocol: Protocol, name: str, question: Question) -> Step:
    """The question, up to be read. Where the time goes by the number of options, it goes by the words too."""
    plan, text = protocol.question, full_text(protocol.language, question, between="\n")
    read_s, option_s = (plan.read_s, plan.read_option_s) if plan else (READ_S, READ_OPTION_S)
    if option_s or question.stand_ins:
        beyond = len(text) - AT_A_GLANCE + sum(max(len(o) - AT_A_GLANCE // 2, 0) for o in question.shown)
        read_s += option_s * len(question.options) + round(max(beyond, 0) / CHARACTERS_A_SECOND, 1)
    shared = plan and plan.shared_window
    offers = tuple(zip(question.options, protocol.tasks_for(question), strict=True)) if shared else ()
    hint = _how_to_answer(protocol, offers) if shared else protocol.words.choose
    speech = (question.text, *(key_sentences(protocol.language, question) or question.options))
    cue = Cue(CueKind.QUESTION, text, hint, options=question.shown, speech=speech, stands_for=stands_for(question))
    cue = _for_the_screen(protocol, replace(cue, told=question.expected if question.told else None))
    if not (protocol.calibration and protocol.calibration.words) and not (plan and plan.live):
        return Step(read_s, cue, after_words_s=AFTER_WORDS_S)
    window = Window(0, read_s, Role.READING, REST, name)
    return Step(read_s, cue, (window,), announce_s=ANNOUNCE_S, after_words_s=AFTER_WORDS_S)


def offer_step(
    protocol: Protocol, name: str, question: Question, offered: Sequence[str], trial: int, lively: bool = False
) -> Step:
    """One window of a question. A `lively` one shows the next ahead, and grows if its words take long to say."""
    by_option = dict(zip(question.options, protocol.tasks_for(question), strict=True))
    offers = tuple((option, by_option[option]) for option in offered)
    return window_step(protocol, name, question, offers, trial, protocol.asking.window_s, lively)


def window_step(
    protocol: Protocol,
    name: str,
    question: Question,
    offers: tuple[tuple[str, str], ...],
    trial: int,
    window_s: float,
    lively: bool,
) -> Step:
    """A window in which whoever means one of the `offers`' options does its task."""
    plan = protocol.question
    worded = tuple((question.shown[question.options.index(option)], task) for option, task in offers)
    shown = tuple(word for word, task in worded if task != REST or len(offers) == 1)
    place = None if plan and plan.shared_window else question.shown.index(shown[0])
    hint, text = _how_to_answer(protocol, worded), full_text(protocol.language, question)
    cue = Cue(CueKind.OPTION, " / ".join(shown), hint, text, question.shown, worded, shown, place)
    cue = _for_the_screen(protocol, cue, lasts_s=window_s if lively else 0.0)
    windows = tuple(Window(0, window_s, Role.OPTION, task, name, trial, option) for option, task in offers)
    return Step(window_s, cue, windows, announce_s=ANNOUNCE_S * lively, after_words_s=TO_ACT_S * lively)


def _for_the_screen(protocol: Protocol, cue: Cue, lasts_s: float = 0.0) -> ScreenCue:
    ahead = said(protocol.language, "Next:")
    return ScreenCue(**vars(cue), ahead=ahead, lasts_s=lasts_s, body_parts=body_parts(cue.options, protocol.language))


def _how_to_answer(protocol: Protocol, offers: Sequence[tuple[str, str]]) -> str:
    """What to do in a window that offers these options, each with its task."""
    language, tasks = protocol.language, {task for _, task in offers}
    cues = {name: task.cue for name, task in protocol.tasks.items()} | {REST: protocol.words.rest}
    if len(tasks) > 1 or REST in tasks:
        lines = (said(language, "For “{option}”: {task}.", option=option, task=cues[task]) for option, task in offers)
        return "   ".join(lines)
    task = cues[offers[0][1]]
    if len(offers) == 1:
        return said(language, "Is this your answer? Then do the task now: {task}.\nIf not, just rest.", task=task)
    return said(language, "Is your answer one of these? Then do the task now: {task}.\nIf not, just rest.", task=task)


def question_trials(protocol: Protocol, name: str, question: Question) -> list[Trial]:
    """A question in a fixed order, at full length."""
    plan = protocol.asking
    groups = [question.options] if plan.shared_window else [(option,) for option in question.options]
    trials = [Trial(0, (*rest(protocol, plan.rest_s, quiet=True), reading_step(protocol, name, question)))]
    for trial in range(1, plan.trials + 1):
        steps: list[Step] = []
        for group in groups:
            steps.append(offer_step(protocol, name, question, group, trial, lively=plan.live))
            steps += rest(protocol, plan.recovery_s if group is groups[-1] else plan.gap_s)
        trials.append(Trial(trial, tuple(steps)))
    return trials


def practice_trials(protocol: Protocol, question: Question) -> list[Trial]:
    """A question's reading and one round. Its windows are void from the start, so no decoder weighs them."""
    lead_in, first = question_trials(protocol, "practice", question)[:2]
    steps = (replace(s, windows=tuple(replace(w, role=Role.VOID) for w in s.windows)) for s in first.steps)
    return [Trial(0, (replace(lead_in.steps[-1], windows=()),)), Trial(1, tuple(steps))]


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
