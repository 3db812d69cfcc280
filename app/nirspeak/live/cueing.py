"""Between the runner and the outputs: it presents each cue on time, and records when it really came."""

from dataclasses import replace

from nirspeak.cues.stage import Stage
from nirspeak.live.journal import Journal
from nirspeak.live.simulated_participant import Puppet
from nirspeak.model import events as ev
from nirspeak.model.cue import Cue, CueKind, Sense
from nirspeak.model.errors import InputError
from nirspeak.protocol.run import Run
from nirspeak.protocol.runner import Runner
from nirspeak.protocol.status import Phase
from nirspeak.protocol.steps import Step, with_steps
from nirspeak.system.clock import Clock

FLAGGED_S = 0.1  # of real time
AFTER_WORDS_S = 1.5


class Cueing:
    """With several senses, a cue counts as shown when the first has begun it."""

    def __init__(self, journal: Journal, clock: Clock, stage: Stage, puppet: Puppet | None) -> None:
        self.stage, self.runner = stage, Runner(journal.emit, self._present, lambda cue: self.stage.update(cue))
        self._journal, self._clock, self._puppet = journal, clock, puppet

    @property
    def lead_s(self) -> float:
        """How far ahead of its time a cue is handed to the outputs."""
        return self.stage.lead_s * self._clock.speed

    def prepared(self, run: Run) -> Run:
        """With its sounds made, and time enough to say each question. It may take a moment, so hold no lock."""
        if Sense.SIGHT not in self.stage.outputs and any(
            t.activity == "symbol-digit" for t in run.protocol.tasks.values()
        ):
            raise InputError("This protocol shows symbols, so it needs a screen. Tick Sight.")
        self.stage.prepare(run.cues)
        return replace(run, trials=with_steps(run.trials, self._long_enough))

    def advance(self) -> None:
        """A run whose cues cannot arrive is paused."""
        with self._journal.lock:
            now_s = self._clock.now_s()
            if self.runner.phase is Phase.IDLE:
                return
            if self.stage.trouble:
                self.runner.pause(now_s)
            for key in self._puppet.keys(self.runner, now_s) if self._puppet else ():
                self.runner.press(key, now_s)
            self.runner.advance(now_s + self.lead_s)

    def _long_enough(self, step: Step) -> Step:
        cue, needed_s = step.cue, self.stage.length_s(step.cue)
        if cue.active and needed_s > step.duration_s:
            raise InputError(f"Saying “{cue.text}” takes longer than its {step.duration_s:g} s. Shorten it.")
        wordy = cue.kind is CueKind.QUESTION or (cue.kind is CueKind.REST and len(cue.speech) > 1)
        return replace(step, duration_s=max(step.duration_s, needed_s + AFTER_WORDS_S)) if wordy and needed_s else step

    def _present(self, cue: Cue, planned_s: float | None) -> None:
        due_s, onsets_s = self._clock.now_s() if planned_s is None else planned_s, list[float]()

        def shown(output: str, ago_s: float) -> None:
            at_s = self._clock.now_s() - ago_s * self._clock.speed
            with self._journal.lock:
                onsets_s.append(at_s)
                if len(onsets_s) == 1:
                    self._begun(cue, ev.CueShown(at_s, due_s, cue.text, output))
                else:
                    self._journal.emit(ev.CueEchoed(at_s, due_s, output))
                if planned_s is not None and at_s - planned_s > FLAGGED_S * self._clock.speed:
                    self._journal.emit(ev.CueLate(at_s, onsets_s[0], at_s - planned_s, output))

        self.stage.present(cue, shown)

    def _begun(self, cue: Cue, event: ev.CueShown) -> None:
        self._journal.emit(event)
        self.runner.shown(cue, event.at_s)
        for follower in self._journal.followers:
            follower.cue(cue)
        if self._puppet:
            self._puppet.hear(cue, self.runner.status(event.at_s).question, event.at_s)
        if coming := self.runner.next_cue:
            self.stage.expect(coming)
