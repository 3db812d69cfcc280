"""The runner: a state machine that walks through runs, step by step. It has no clock and no thread of its own."""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace

from nirspeak.model import events as ev
from nirspeak.model.answer import Answer, Reason
from nirspeak.model.cue import IDLE, Cue, CueKind
from nirspeak.model.errors import InputError
from nirspeak.protocol.activities import SPACE
from nirspeak.protocol.interaction import Interaction
from nirspeak.protocol.run import Run
from nirspeak.protocol.status import Phase, RunStatus
from nirspeak.protocol.steps import Step, length_s

LATE_S = 0.25  # a cue later than this moves the rest of the schedule, so that no window is cut short
SETTLE_S = 15.0  # rest after an interrupted task, for its response to fade
RESUME_S = 5.0


class Runner:
    """`emit` takes each event. `present` takes each cue with the time that it was planned for, if any, and the runner
    waits until `shown` confirms it. `update` takes a cue that stays up with a new prompt.
    """

    def __init__(
        self,
        emit: Callable[[ev.Event], None],
        present: Callable[[Cue, float | None], None],
        update: Callable[[Cue], None],
    ) -> None:
        self._emit, self._present, self._update = emit, present, update
        self.interaction = Interaction(emit, self._prompt)
        self.run: Run | None = None
        self._queue: deque[Run] = deque()
        self._unshown: Step | None = None
        self._cue, self._paused, self.in_break = IDLE, False, False
        self._due_s = self._task_until_s = -SETTLE_S

    @property
    def phase(self) -> Phase:
        return self.run.phase if self.run else Phase.IDLE

    @property
    def due_s(self) -> float | None:
        """When `advance` next has something to do."""
        waiting = not self.run or self.run.ended or self._paused or self._unshown or self.in_break
        return None if waiting else min(self._due_s, self.interaction.due_s)

    @property
    def cue_due_s(self) -> float | None:
        return None if self.due_s is None else self._due_s

    @property
    def awaits_output(self) -> bool:
        return self._unshown is not None

    @property
    def next_cue(self) -> Cue | None:
        step = self._unshown or (self.run and self.run.next_step)
        return step.cue if step and not (self._paused or self.in_break) else None

    def status(self, now_s: float) -> RunStatus:
        if not (run := self.run):
            return RunStatus(cue=self._cue)
        next_in_s = 0.0 if self._unshown or self._paused else max(self._due_s - now_s, 0)
        left_s = run.ahead_s + (self._unshown.duration_s if self._unshown else next_in_s)
        progress = run.trial.number, run.trials[-1].number, left_s, length_s(run.trials), len(self._queue)
        coming = self.in_break, self.next_cue, next_in_s
        return RunStatus(run.phase, self._paused, self._cue, run.name, *progress, run.trial.title, *coming)

    def start(self, run: Run, now_s: float) -> None:
        """A question may wait its turn. Anything else is refused while something runs."""
        if self.run and not run.name:
            raise InputError("Something is already running. Wait for it to end, or press Stop.")
        self._queue.append(run)
        if not self.run:
            self._begin_next(now_s)

    def advance(self, now_s: float) -> None:
        if not (run := self.run) or self.due_s is None:
            return
        if now_s < self._due_s:
            self.interaction.advance(now_s)
            return
        while not run.steps and not run.ended:
            self._next_trial(run, now_s)
        if run.steps:
            if run.index >= 0 and len(run.steps) == len(run.trial.steps):
                self._open(run, run.trial.opens, now_s)
            self._unshown = run.steps.popleft()
            self._show(self._unshown.cue, now_s, self._due_s)
        else:  # the decoder has the last word
            self._open(run, [ev.CalibrationEnded(0)] * run.calibrating, now_s)
            if not self._finish_if_over(run, now_s) and self._cue.kind is not CueKind.REST:
                self._show(run.rest_cue, now_s)

    def shown(self, cue: Cue, at_s: float) -> None:
        step, run = self._unshown, self.run
        if not (step and run and step.cue is cue):
            return
        self._unshown, self.in_break = None, step.waits
        for window in step.windows:
            self._emit(ev.WindowShown(at_s, replace(window, onset_s=at_s)))
        self._due_s = (at_s if at_s - self._due_s > LATE_S else self._due_s) + step.duration_s
        self.interaction.begin(step, at_s)
        if cue.offers:
            self._task_until_s = self._due_s
            run.trial_since_s = at_s if run.trial_since_s is None else run.trial_since_s

    def press(self, key: str, now_s: float) -> None:
        """Keys count only in a study. The space bar ends a break."""
        if self.phase is Phase.STUDYING and not self._paused:
            self.interaction.press(key, now_s)
            if key == SPACE and self.in_break:
                self.in_break, self._due_s = False, now_s

    def hear(self, result: ev.Result, now_s: float) -> None:
        if not (run := self.run):
            return
        if isinstance(result, ev.Answered):
            run.answers_owed.discard(result.answer.question)
            run.ended |= result.answer.question == run.name
            self._feed_back(run, result.answer)
        elif isinstance(result, ev.Calibrated) and result.final:
            run.verdict_owed = False
        elif isinstance(result, ev.Calibrated) and run.calibrating and result.verdict.ample:
            least = run.protocol.calibration and run.protocol.calibration.least_blocks
            if result.verdict.recalled or (least and result.verdict.blocks >= least):
                del run.trials[run.index + 1 :]
        self._finish_if_over(run, now_s)

    def pause(self, now_s: float) -> None:
        if self.run and not self._paused:
            self._interrupt(self.run, now_s, "paused", whole_trial=False)
            self._paused = True
            self._show(self.run.paused_cue, now_s)

    def resume(self, now_s: float) -> None:
        if self.run and self._paused:
            self._paused = False
            self._show(self.run.rest_cue, now_s)
            self._due_s = max(now_s + RESUME_S, self._task_until_s + SETTLE_S, self._due_s)

    def repeat(self, now_s: float) -> None:
        """Throw away the current trial and run it again."""
        if self.run and not self.run.ended:
            self._interrupt(self.run, now_s, "repeated by the operator", whole_trial=True)
            self._paused = True
            self.resume(now_s)

    def stop(self, now_s: float, reason: Reason = Reason.STOPPED, force: bool = False) -> None:
        """End what runs, and drop queued questions. Without `force`, a calibration whose cues are over is kept."""
        self._queue.clear()
        if not (run := self.run) or (run.ended and run.verdict_owed and not force):
            return
        for name in sorted(run.answers_owed):
            self._emit(ev.QuestionVoided(now_s, name, reason))
        if run.calibrating:
            self._emit(ev.CalibrationAbandoned(now_s))
        self._finish(run, now_s)

    def _show(self, cue: Cue, now_s: float, planned_s: float | None = None) -> None:
        self.interaction.end(now_s)
        self._cue = cue
        self._present(cue, planned_s)

    def _prompt(self, cue: Cue) -> None:
        self._cue = cue
        self._update(cue)

    def _open(self, run: Run, events: Iterable[ev.Event], now_s: float) -> None:
        for event in events:
            run.note(event)
            self._emit(replace(event, at_s=now_s))

    def _begin_next(self, now_s: float) -> None:
        """The first task waits until the response to the last one has faded."""
        if self._queue:
            self.run = run = self._queue.popleft()
            self._open(run, run.opens, now_s)
            self._due_s = max(now_s, self._task_until_s + SETTLE_S - length_s(run.trials[:1]))
            if self._due_s > now_s:
                self._show(run.rest_cue, now_s)

    def _next_trial(self, run: Run, now_s: float) -> None:
        keys, since_s = run.trial.keys, run.trial_since_s
        if run.judge_keys and keys is not None and since_s is not None:
            fault = self.interaction.fault(keys, run.protocol.keys, since_s, self._task_until_s)
            self._open(run, [ev.TrialVoided(now_s, since_s, fault)] if fault else [], now_s)
        run.ended = run.index + 1 == len(run.trials)
        if not run.ended:
            run.start_trial(run.index + 1)
            self._open(run, () if run.steps else run.trial.opens, now_s)

    def _feed_back(self, run: Run, answer: Answer) -> None:
        """Only in the trial's own rest, where it cannot be taken for a cue or for the answer to another trial."""
        own = any(isinstance(e, ev.QuestionBegan) and e.question == answer.question for e in run.trial.opens)
        if own and run.trial.feedback and not (run.steps or self._paused) and self._cue.kind is CueKind.REST:
            self._prompt(replace(self._cue, hint=f"→ {answer.answer or '?'}", speech=()))

    def _finish_if_over(self, run: Run, now_s: float) -> bool:
        if over := run.ended and not (run.verdict_owed or run.answers_owed):
            self._finish(run, now_s)
        return over

    def _finish(self, run: Run, now_s: float) -> None:
        """Someone who cannot see the screen go blank must be told to stop the task."""
        self.run, self._unshown, self._paused, self.in_break = None, None, False, False
        self._task_until_s = min(self._task_until_s, now_s)
        if self._cue.active:
            self._show(run.rest_cue, now_s)
        if run.phase is Phase.STUDYING:
            self._emit(ev.StudyEnded(now_s, run.ended))
        self._show(IDLE, now_s)
        self._begin_next(now_s)

    def _interrupt(self, run: Run, now_s: float, reason: str, whole_trial: bool) -> None:
        """A trial whose tasks are all over stands, unless `whole_trial`. Any other is voided and starts again."""
        if self._unshown:
            run.steps.appendleft(self._unshown)
        unfinished = now_s < self._task_until_s or self.in_break or any(step.cue.offers for step in run.steps)
        self._unshown, self.in_break, self._task_until_s = None, False, min(self._task_until_s, now_s)
        leading_in = run.index <= 0 and run.phase is not Phase.STUDYING
        if run.ended or not (whole_trial or unfinished or leading_in):
            return
        if run.trial_since_s is not None:
            self._emit(ev.TrialVoided(now_s, run.trial_since_s, reason))
        run.start_trial(max(run.index, 0))
        self._due_s = now_s
