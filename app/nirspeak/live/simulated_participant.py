"""A simulated participant's part in a session: it takes in the cues, makes up its mind, and presses keys."""

import numpy as np

from nirspeak.devices.sim.participant import Participant
from nirspeak.live.journal import Journal
from nirspeak.model import events as ev
from nirspeak.model.cue import Cue
from nirspeak.protocol.activities import SPACE
from nirspeak.protocol.runner import Runner

REACTION_S, TAP_S, BREAK_S = 0.7, 0.5, 10.0
THINKING_S, SLIP = (1.5, 5.0), 0.1


class Puppet:
    """`offset_s` is the session's time at the simulator's first sample."""

    def __init__(self, participant: Participant, journal: Journal, offset_s: float) -> None:
        self._participant, self._journal, self._offset_s = participant, journal, offset_s
        self._rng, self._heard_s, self._next_key_s = np.random.default_rng(0), 0.0, 0.0

    def hear(self, cue: Cue, question: str | None, at_s: float) -> None:
        """It makes up its mind when it first reads a question, and keeps to an answer that it is asked to confirm."""
        known = self._journal.transcript.known
        if (entry := known.get(question or "")) and cue.options and not entry.simulated:
            meant = known[entry.confirms].intended if entry.confirms else entry.expected
            self._journal.emit(ev.Intended(at_s, entry.name, self._participant.consider(entry.options, meant)))
        self._participant.hear(cue, at_s - self._offset_s)
        self._heard_s, self._next_key_s = at_s, at_s + REACTION_S

    def keys(self, runner: Runner, now_s: float) -> tuple[str, ...]:
        """Those that it presses now. In a trial that it has missed, it taps none."""
        if now_s < self._next_key_s or not (run := runner.run):
            return ()
        if runner.in_break:
            return (SPACE,) * (now_s >= self._heard_s + BREAK_S)
        if (activity := runner.interaction.activity) and activity.solution and self._participant.strength:
            self._next_key_s = now_s + self._rng.uniform(*THINKING_S)
            return ("0", *activity.solution[1:]) if self._rng.random() < SLIP else activity.solution
        if (task := run.protocol.tasks.get(self._participant.doing or "")) and task.keys:
            self._next_key_s = now_s + TAP_S
            return (task.keys[int((now_s - self._heard_s) / TAP_S) % len(task.keys)],)
        return ()
