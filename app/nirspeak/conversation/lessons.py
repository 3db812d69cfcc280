"""The runs that teach the participant. Each is a practice: nothing decodes it, and no question runs beside it."""

from dataclasses import replace

from nirspeak.conversation.machine import Machine
from nirspeak.conversation.run import Run
from nirspeak.conversation.sources.fixed import FixedCues
from nirspeak.conversation.status import Phase
from nirspeak.model.events import RunKind
from nirspeak.model.screen_cue import ScreenCue
from nirspeak.protocol.spec import Protocol
from nirspeak.protocol.steps import Trial

STILL_S = 1.0  # before a cue's end, so that a change of the gauge never overtakes the next cue


def teaching(machine: Machine, protocol: Protocol, trials: list[Trial]) -> Run:
    """A run of these trials, through every sense at once."""
    return Run.of(RunKind.PRACTICE, FixedCues(machine.ledger, protocol, None, trials))


def show_level(machine: Machine, level: float) -> None:
    """Move the gauge of a practice with feedback. At any other time it does nothing."""
    runner, showing = machine.runner, machine.runner.showing
    if runner.phase is not Phase.PRACTISING or showing.unshown or showing.until_s - machine.ledger.now_s < STILL_S:
        return
    cue = showing.cue
    if isinstance(cue, ScreenCue) and cue.level not in (None, level):
        showing.update(replace(cue, level=level, speech=()))
