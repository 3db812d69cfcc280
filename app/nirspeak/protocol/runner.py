"""The runner: a state machine that walks through a protocol's steps. It has no clock and no thread of its own."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from nirspeak.model import events as ev
from nirspeak.model.answer import Reason
from nirspeak.model.cue import IDLE, Cue, CueKind
from nirspeak.model.errors import InputError
from nirspeak.model.question import Question
from nirspeak.model.schedule import Role
from nirspeak.model.settings import Settings
from nirspeak.protocol.spec import Protocol
from nirspeak.protocol.status import Phase, RunStatus
from nirspeak.protocol.steps import (
    REST_CUE,
    Step,
    Trial,
    calibration_trials,
    length_s,
    planned_windows,
    question_trials,
)

LATE_S = 0.25  # a cue later than this moves the rest of the schedule, so that no window is cut short
SETTLE_S = 15.0  # rest after an interrupted task, for its response to fade
RESUME_S = 5.0
PAUSED_CUE = Cue(CueKind.IDLE, "Paused")


@dataclass
class _Run:
    """A calibration, or with `name` a question."""

    trials: list[Trial]
    name: str | None = None
    least_trials: int | None = None
    index: int = 0
    steps: deque[Step] = field(default_factory=deque)
    trial_since_s: float | None = None  # when this trial's first task began
    ended: bool = False


class Runner:
    """`emit` takes each event. `present` takes each cue, and the runner waits until `shown` confirms it."""

    def __init__(self, emit: Callable[[ev.Event], None], present: Callable[[Cue], None]) -> None:
        self._emit, self._present = emit, present
        self._protocol: Protocol | None = None
        self._run: _Run | None = None
        self._queue: deque[tuple[str, Question]] = deque()
        self._unshown: Step | None = None
        self._cue, self._paused, self._calibrated = IDLE, False, False
        self._due_s = self._task_until_s = -SETTLE_S
        self._asked = 0

    @property
    def protocol(self) -> Protocol | None:
        return self._protocol

    @property
    def due_s(self) -> float | None:
        """When `advance` next has something to do."""
        waiting = not self._run or self._run.ended or self._paused or self._unshown
        return None if waiting else self._due_s

    def status(self, now_s: float) -> RunStatus:
        if not (run := self._run):
            return RunStatus(cue=self._cue)
        ahead_s = sum(step.duration_s for step in run.steps) + length_s(run.trials[run.index + 1 :])
        current_s = self._unshown.duration_s if self._unshown else 0 if self._paused else max(self._due_s - now_s, 0)
        return RunStatus(
            Phase.ASKING if run.name else Phase.CALIBRATING,
            self._paused,
            self._cue,
            run.name,
            run.trials[min(run.index, len(run.trials) - 1)].number,
            run.trials[-1].number,
            ahead_s + current_s,
            length_s(run.trials),
            len(self._queue),
        )

    def calibrate(self, protocol: Protocol, settings: Settings, now_s: float) -> None:
        if self._run:
            raise InputError("Something is already running. Wait for it to end, or press Stop.")
        self._protocol, self._calibrated = protocol, False
        self._emit(ev.ProtocolChosen(now_s, protocol.name, protocol.toml))
        self._emit(ev.CalibrationBegan(now_s, settings))
        self._begin(_Run(calibration_trials(protocol), least_trials=protocol.calibration.least_blocks), now_s)

    def ask(self, question: Question, now_s: float) -> str:
        """Ask now, or after what is running. Returns the question's name."""
        if not self._protocol or not (self._calibrated or self._run):
            raise InputError("The participant's response is not known yet. Calibrate first.")
        self._protocol.tasks_for(question)
        self._asked += 1
        self._queue.append((f"q{self._asked}", question))
        if not self._run:
            self._next_question(now_s)
        return f"q{self._asked}"

    def advance(self, now_s: float) -> None:
        if not (run := self._run) or self.due_s is None or now_s < self._due_s:
            return
        while not run.steps and run.index + 1 < len(run.trials):
            run.index, run.trial_since_s = run.index + 1, None
            run.steps.extend(run.trials[run.index].steps)
        if run.steps:
            self._unshown = run.steps.popleft()
            self._show(self._unshown.cue)
            return
        run.ended = True  # the decoder has the last word
        self._show(REST_CUE)
        if not run.name:
            self._emit(ev.CalibrationEnded(now_s))

    def shown(self, cue: Cue, at_s: float) -> None:
        step, run = self._unshown, self._run
        if not (step and run and step.cue is cue):
            self._emit(ev.CueShown(at_s, at_s, cue.text))
            return
        self._unshown = None
        self._emit(ev.CueShown(at_s, self._due_s, cue.text))
        for window in step.windows:
            self._emit(ev.WindowShown(at_s, replace(window, onset_s=at_s)))
        self._due_s = (at_s if at_s - self._due_s > LATE_S else self._due_s) + step.duration_s
        if cue.offers:
            self._task_until_s = self._due_s
            run.trial_since_s = at_s if run.trial_since_s is None else run.trial_since_s

    def hear(self, result: ev.Result, now_s: float) -> None:
        if not (run := self._run):
            return
        if isinstance(result, ev.Answered) and result.answer.question == run.name:
            self._finish(now_s)
        elif isinstance(result, ev.Calibrated) and not run.name:
            if result.final and run.ended:
                self._calibrated = True
                self._finish(now_s)
            elif run.least_trials and result.verdict.ample and result.verdict.blocks >= run.least_trials:
                del run.trials[run.index + 1 :]

    def pause(self, now_s: float) -> None:
        if self._run and not self._paused:
            self._interrupt(self._run, now_s, "paused", whole_trial=False)
            self._paused = True
            self._show(PAUSED_CUE)

    def resume(self, now_s: float) -> None:
        if self._run and self._paused:
            self._paused = False
            self._show(REST_CUE)
            self._due_s = max(now_s + RESUME_S, self._task_until_s + SETTLE_S, self._due_s)

    def repeat(self, now_s: float) -> None:
        """Throw away the current trial and run it again."""
        if self._run and not self._run.ended:
            self._interrupt(self._run, now_s, "repeated by the operator", whole_trial=True)
            self._paused = True
            self.resume(now_s)

    def stop(self, now_s: float, reason: Reason = Reason.STOPPED) -> None:
        """End what is running. Queued questions are dropped, and a calibration whose cues are over is kept."""
        self._queue.clear()
        if (run := self._run) and (run.name or not run.ended):
            self._emit(ev.QuestionVoided(now_s, run.name, reason) if run.name else ev.CalibrationAbandoned(now_s))
            self._finish(now_s)

    def _show(self, cue: Cue) -> None:
        self._cue = cue
        self._present(cue)

    def _begin(self, run: _Run, now_s: float) -> None:
        """The first task waits until the response to the last one has faded."""
        run.steps.extend(run.trials[0].steps)
        self._run, self._due_s = run, max(now_s, self._task_until_s + SETTLE_S - length_s(run.trials[:1]))
        if self._due_s > now_s:
            self._show(REST_CUE)

    def _next_question(self, now_s: float) -> None:
        if not (self._queue and self._protocol):
            return
        name, question = self._queue.popleft()
        trials, tasks = question_trials(self._protocol, name, question), self._protocol.tasks_for(question)
        windows = sum(window.role is Role.OPTION for window in planned_windows(trials))
        early = self._protocol.question.stop_early
        self._emit(ev.QuestionBegan(now_s, name, question.text, question.options, tasks, windows, early))
        self._begin(_Run(trials, name), now_s)

    def _finish(self, now_s: float) -> None:
        self._run, self._unshown, self._paused = None, None, False
        self._task_until_s = min(self._task_until_s, now_s)
        self._show(IDLE)
        self._next_question(now_s)

    def _interrupt(self, run: _Run, now_s: float, reason: str, whole_trial: bool) -> None:
        """A trial whose tasks are all over stands, unless `whole_trial`. Any other is voided and starts again."""
        if self._unshown:
            run.steps.appendleft(self._unshown)
        unfinished = now_s < self._task_until_s or any(step.cue.offers for step in run.steps)
        self._unshown, self._task_until_s = None, min(self._task_until_s, now_s)
        if run.ended or not (whole_trial or unfinished or run.index == 0):
            return
        if run.trial_since_s is not None:
            self._emit(ev.TrialVoided(now_s, run.trial_since_s, reason))
        run.steps, run.trial_since_s, self._due_s = deque(run.trials[run.index].steps), None, now_s
