"""Between the conversation and the outputs: it presents each cue on time, and reports when it really came."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from nirspeak.conversation.ledger import Prepare, Present, Request, Update
from nirspeak.conversation.machine import Machine
from nirspeak.conversation.showing import LATE_S
from nirspeak.conversation.sources.base import CueSource
from nirspeak.conversation.status import Phase
from nirspeak.cues.stage import Stage
from nirspeak.language import later, tr
from nirspeak.live.booking import Bookings, next_booking
from nirspeak.live.followers import Follower
from nirspeak.live.shared import SharedMachine
from nirspeak.model import events as ev
from nirspeak.model.answer import Reason
from nirspeak.model.cue import Cue
from nirspeak.model.errors import InputError
from nirspeak.model.screen_cue import ScreenCue

FLAGGED_S = 0.1  # of real time: a cue this late flags its trial
PATIENCE_S = 10.0  # of real time: a cue that no output has begun by then pauses the run
NOT_SHOWN = later("A cue did not reach the participant. Check the screen, sound or motors, then resume.")
TOO_LONG = later("Saying “{text}” takes longer than its {duration_s:g} s. Shorten it.")
INTERRUPTED = later("The participant's screen or sound was interrupted. Check that it is back, then resume.")


@dataclass
class _Sent:
    """A cue that the outputs have been given. It takes `length_s`, and `onset_s` is when the first began it."""

    request: Present
    sent_s: float
    length_s: float
    onset_s: float | None = None


class Presenter:
    """With several senses, a cue counts as shown when the first has begun it. `stage` may be replaced at any time.

    `followers` are told of each cue as it is shown.
    """

    def __init__(self, shared: SharedMachine, stage: Stage, followers: Sequence[Follower]) -> None:
        self.stage = stage
        self.paused_because: str | None = None
        self._shared = shared
        self._clock = shared.clock
        self._followers = followers
        self._reports: deque[tuple[_Sent, str, float]] = deque()  # outputs append to it from any thread
        self._latest: _Sent | None = None
        self._ready: tuple[Stage, set[Cue]] = stage, set()
        self._preparing = threading.Lock()
        self._bookings = Bookings()

    @property
    def lead_s(self) -> float:
        """How far ahead of its time a cue is handed to the outputs."""
        return self.stage.lead_s * self._clock.speed

    def prepare(self, cues: Sequence[Cue]) -> None:
        """Have the outputs make their sounds, which may take a moment. Raises if they could not present the cues."""
        stage = self.stage
        with self._preparing:
            stage.prepare(cues)
            self._ready = stage, set(cues)

    def prepare_for(self, source: CueSource, wait_for: Callable[[Callable[[], None]], None]) -> None:
        """The same for a run that is about to start or go on. The senses may be changed while it waits."""
        stage = None
        while stage is not self.stage:
            stage = self.stage
            wait_for(partial(self.prepare, source.cues))
        for step in source.steps:
            if step.cue.active and not step.after_words_s and stage.length_s(step.cue) > step.duration_s:
                raise InputError(tr(TOO_LONG, text=step.cue.text, duration_s=step.duration_s))

    def advance(self) -> None:
        """Present whatever is due, and book the cue after it."""
        self.present_waiting()
        with self._shared.turn() as machine:
            self._advance(machine)
        self.present_waiting()
        with self._shared.turn() as machine:
            stage = self.stage
            wanted = next_booking(machine.runner, stage, self._clock) if self._ready[0] is stage else None
        self._bookings.keep(wanted)

    def present_waiting(self) -> None:
        """Pass the outputs' reports to the conversation, and its requests to the outputs. It is for one thread."""
        while True:
            with self._shared.turn() as machine:
                while self._reports:
                    self._report(machine, *self._reports.popleft())
                if not machine.ledger.requests:
                    return
                request = machine.ledger.requests.popleft()
            self._carry_out(request)

    def _advance(self, machine: Machine) -> None:
        """A run whose cues cannot arrive is paused. A question whose cues are in doubt is voided."""
        runner = machine.runner
        mishap = self._bookings.had_mishap(self.stage)
        if mishap and runner.phase is Phase.ASKING:
            machine.stop(Reason.CUES_FAILED)
        if not runner.source or runner.paused:
            return
        self.paused_because = self.stage.trouble or (tr(NOT_SHOWN) if self._overdue(machine) else None)
        if mishap and not runner.source.over:
            self.paused_because = tr(INTERRUPTED)
        if self.paused_because:
            machine.pause()
        elif self._ready[0] is not self.stage:
            machine.ledger.requests.append(Prepare(runner.source.cues))
        else:
            runner.advance(machine.ledger.now_s + self.lead_s)

    def _carry_out(self, request: Request) -> None:
        match request:
            case Present():
                self._present(request)
            case Update():
                self.stage.update(request.cue)
            case Prepare():
                self._prepare_ahead(request.cues)

    def _present(self, request: Present) -> None:
        clock = self._clock
        self._latest = sent = _Sent(request, clock.now_s(), self.stage.length_s(request.cue))

        def shown(output: str, ago_s: float) -> None:
            self._reports.append((sent, output, clock.now_s() - ago_s * clock.speed))

        self.stage.present(request.cue, shown)
        self._bookings.keep(None)

    def _prepare_ahead(self, cues: Sequence[Cue]) -> None:
        stage, ready = self._ready
        if stage is self.stage and ready.issuperset(cues):
            return
        try:
            self.prepare(cues)
        except InputError as error:
            self.paused_because = str(error)
            with self._shared.turn() as machine:
                machine.pause()

    def _overdue(self, machine: Machine) -> bool:
        sent, showing = self._latest, machine.runner.showing
        if not (sent and showing.unshown and sent.request.number == showing.number):
            return False
        return machine.ledger.now_s - sent.sent_s > PATIENCE_S * self._clock.speed

    def _report(self, machine: Machine, sent: _Sent, output: str, at_s: float) -> None:
        request, ledger = sent.request, machine.ledger
        due_s = sent.sent_s if request.planned_s is None else request.planned_s
        if sent.onset_s is not None:
            ledger.enter(ev.CueEchoed(due_s, output, at_s=at_s))
        else:
            sent.onset_s = at_s
            ledger.enter(ev.CueShown(due_s, request.cue.text, output, at_s=at_s))
            machine.runner.shown(request.number, at_s, sent.length_s)
            _lengthen_time_left(machine, at_s)
            for follower in self._followers:
                follower.cue(request.cue)
            if coming := machine.runner.next_cue:
                self.stage.expect(coming)
        if request.planned_s is not None and at_s - due_s > FLAGGED_S * self._clock.speed:
            ledger.enter(ev.CueLate(sent.onset_s, at_s - due_s, output, at_s=at_s))


def _lengthen_time_left(machine: Machine, onset_s: float) -> None:
    """A window grows if its words take long to say. The screen must not show it as over too soon."""
    showing = machine.runner.showing
    cue, lasts_s = showing.cue, showing.until_s - onset_s
    if isinstance(cue, ScreenCue) and 0 < cue.lasts_s < lasts_s - LATE_S:
        showing.update(replace(cue, lasts_s=lasts_s, speech=()))
