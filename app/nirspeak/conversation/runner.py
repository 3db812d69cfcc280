"""Walking through a run: asking its source for each cue when that is due, and pausing, repeating and stopping."""

from dataclasses import replace

from nirspeak.conversation.commands.base import Run
from nirspeak.conversation.interaction import Interaction
from nirspeak.conversation.ledger import Ledger, Prepare
from nirspeak.conversation.showing import Showing
from nirspeak.conversation.sources.base import SETTLE_S, CueSource
from nirspeak.conversation.status import Phase, RunStatus
from nirspeak.model import events as ev
from nirspeak.model.answer import Reason
from nirspeak.model.cue import IDLE, Cue, CueKind
from nirspeak.model.schedule import VoidReason
from nirspeak.model.screen_cue import ScreenCue
from nirspeak.protocol.activities import SPACE

RESUME_S = 5.0
STILL_S = 1.0  # before a cue's end, so that a change of the gauge never overtakes the next cue


class Runner:
    """The run in hand. What the decoder still owes it is read from the transcript, and kept nowhere else."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self.showing = Showing(ledger)
        self.run: Run | None = None
        self.source: CueSource | None = None
        self.paused = False

    @property
    def phase(self) -> Phase:
        return self.run.phase if self.run else Phase.IDLE

    @property
    def interaction(self) -> Interaction:
        return self.showing.interaction

    @property
    def cue_due_s(self) -> float | None:
        """When the next cue is due. None while it waits for the operator, an output or the decoder."""
        waiting = not self.source or self.source.over or self.paused or self.showing.unshown or self.showing.in_break
        return None if waiting else self.showing.until_s

    @property
    def due_s(self) -> float | None:
        """When `advance` next has something to do."""
        if self.cue_due_s is None:
            return None
        return min(self.cue_due_s, self.showing.announce_s, self.interaction.due_s)

    @property
    def next_cue(self) -> Cue | None:
        if not self.source or self.source.over or self.paused or self.showing.in_break:
            return None
        step = self.showing.unshown or self.source.coming
        return step.cue if step else None

    def status(self, now_s: float) -> RunStatus:
        showing = self.showing
        if not self.source:
            return RunStatus(cue=showing.cue)
        progress = self.source.progress
        next_in_s = 0.0 if showing.unshown or self.paused else max(showing.until_s - now_s, 0)
        return RunStatus(
            self.phase,
            self.paused,
            showing.cue,
            self.source.question,
            progress.trial,
            progress.trials,
            progress.ahead_s + (showing.unshown.duration_s if showing.unshown else next_in_s),
            progress.length_s,
            progress.title,
            showing.in_break,
            self.next_cue,
            next_in_s,
        )

    def start(self, run: Run) -> None:
        self.run = run
        self._ledger.run = max(self._ledger.transcript.runs, default=0) + 1
        for event in (ev.RunBegan(run.kind), *run.opens):
            self._ledger.log(event)
        self._next_source(run)

    def advance(self, until_s: float) -> None:
        """Do what is due by this time."""
        source, showing = self.source, self.showing
        if not source or self.due_s is None:
            return
        if until_s < showing.until_s:
            self.interaction.advance(until_s)
            if until_s >= showing.announce_s:
                source.choose()
                showing.announce(source.coming)
        elif step := source.next_step():
            showing.present_step(step)
        else:
            source.over = True
            self._await_results(source)

    def shown(self, number: int, at_s: float, length_s: float) -> None:
        if (step := self.showing.shown(number, at_s, length_s)) and self.source:
            self.source.shown(step, at_s)

    def hear(self, result: ev.Result) -> None:
        if not (source := self.source) or result.run != self._ledger.run:
            return
        source.hear(result)
        if (hint := source.feedback(result)) and self.showing.cue.kind is CueKind.REST:
            self.showing.update(replace(self.showing.cue, hint=hint, speech=()))
        if source.over:
            self._await_results(source)

    def press(self, key: str) -> None:
        """Keys count only in a study. The space bar ends a break."""
        if self.phase is Phase.STUDYING and not self.paused:
            self.interaction.press(key, self._ledger.now_s)
            if key == SPACE:
                self.showing.end_break()

    def show_level(self, level: float) -> None:
        """Move the gauge of a practice with feedback. At any other time it does nothing."""
        showing, cue = self.showing, self.showing.cue
        if self.phase is not Phase.PRACTISING or showing.unshown or showing.until_s - self._ledger.now_s < STILL_S:
            return
        if isinstance(cue, ScreenCue) and cue.level not in (None, level):
            showing.update(replace(cue, level=level, speech=()))

    def pause(self) -> None:
        if self.source and not self.paused:
            self._interrupt(self.source, VoidReason.PAUSED)
            self.paused = True
            self.showing.present(self.source.paused_cue)

    def resume(self) -> None:
        if self.source and self.paused:
            self._rest_then_go_on(self.source)

    def repeat(self) -> None:
        """Throw away the trial in hand, and run it again."""
        if self.source and not self.source.over:
            self._interrupt(self.source, VoidReason.REPEATED)
            self._rest_then_go_on(self.source)

    def stop(self, reason: Reason) -> None:
        """End the run. A calibration whose cues are over is left to get its verdict."""
        transcript = self._ledger.transcript
        calibration = transcript.calibration if transcript.calibrating else None
        if not self.source or (self.phase is Phase.CALIBRATING and self.source.over and calibration):
            return
        if self.run and self.run.kind is ev.RunKind.QUESTION and self.run.first.question not in transcript.known:
            self.run.first.begin()  # a question that is stopped in its told run still gets its line
        for entry in self._ledger.transcript.unanswered:
            if entry.run == self._ledger.run:
                self._ledger.log(ev.QuestionVoided(entry.name, reason))
        self.void_pick(reason)
        if calibration and not calibration.cues_over:
            self._ledger.log(ev.CalibrationAbandoned())
        self._finish(complete=False)

    def void_pick(self, reason: Reason) -> None:
        """End this run's pick without a choice, if one is open."""
        if (pick := self._ledger.transcript.open_pick) and pick.run == self._ledger.run:
            self._ledger.log(ev.QuestionVoided(pick.name, reason))

    def _interrupt(self, source: CueSource, reason: VoidReason) -> None:
        in_task, unshown = self.showing.in_task, self.showing.withdraw()
        if not source.over and source.interrupt(reason, in_task, unshown):
            self.showing.until_s = self._ledger.now_s

    def _rest_then_go_on(self, source: CueSource) -> None:
        self.paused = False
        showing = self.showing
        showing.present(source.rest_cue)
        showing.until_s = max(self._ledger.now_s + RESUME_S, showing.task_until_s + SETTLE_S, showing.until_s)

    def _await_results(self, source: CueSource) -> None:
        """The source's cues are over, and the decoder has the last word."""
        ledger = self._ledger
        calibration = ledger.transcript.calibration
        calibrating = bool(calibration and calibration.run == ledger.run and not calibration.verdict)
        if calibration and calibrating and not calibration.cues_over:
            ledger.log(ev.CalibrationEnded())
        self.showing.withdraw()
        awaited = [*ledger.transcript.unanswered, ledger.transcript.open_pick]
        if self.run and not (calibrating or any(each and each.run == ledger.run for each in awaited)):
            self._next_source(self.run)
        elif self.showing.cue.active:
            self.showing.present(source.rest_cue)

    def _next_source(self, run: Run) -> None:
        if not (source := next(run.sources, None)):
            self._finish(complete=True)
            return
        self.source = source
        self._ledger.requests.append(Prepare(source.cues))
        source.begin()
        showing, now_s = self.showing, self._ledger.now_s
        showing.until_s = max(now_s, showing.task_until_s + source.settle_s) if source.coming else now_s
        if showing.until_s > now_s and not self.paused and showing.cue != source.rest_cue:
            showing.present(source.rest_cue)

    def _finish(self, complete: bool) -> None:
        """Someone who cannot see the screen go blank must be told to stop the task."""
        self.showing.withdraw()
        if self.source and self.showing.cue.active:
            self.showing.present(self.source.rest_cue)
        self.showing.present(IDLE)
        self._ledger.log(ev.RunEnded(complete))
        self._ledger.run = None
        self.run = self.source = None
        self.paused = False
