"""The cues of a calibration, which follow what its looks find."""

from itertools import accumulate

from nirspeak.conversation.ledger import Ledger
from nirspeak.conversation.sources.fixed import FixedCues
from nirspeak.model import events as ev
from nirspeak.model.answer import Pace
from nirspeak.model.cue import Sense
from nirspeak.protocol.pacing import SEARCHING, paced
from nirspeak.protocol.spec import Protocol
from nirspeak.protocol.steps import length_s, through
from nirspeak.protocol.told import calibration_trials

UNCHANGED_BLOCKS = 3  # before the timing changes, in a protocol that names no fewest


class CalibrationCues(FixedCues):
    """It ends after the trial in hand once more would add little.

    Where the protocol has a pace, it also ends once there is no hope, and the runs that are still to come get the
    timing that suits the response so far. The fewest runs and one more are left as they are, since most people need
    no more.
    """

    def __init__(
        self, ledger: Ledger, protocol: Protocol, sense: Sense | None, seed: int, began: ev.CalibrationBegan
    ) -> None:
        super().__init__(ledger, protocol, sense, calibration_trials(protocol, seed), [began])
        self._seed = seed
        self._retime(began.earlier.pace if began.earlier else None)

    def hear(self, result: ev.Result) -> None:
        plan = self.protocol.calibration
        if not (plan and isinstance(result, ev.Calibrated)) or result.final:
            return
        verdict = result.verdict
        done = verdict.blocks // plan.rounds if plan.words else verdict.blocks
        may_end = bool(verdict.recalled or (plan.least_blocks and done >= plan.least_blocks))
        if may_end and (verdict.enough or (verdict.hopeless and self.protocol.pace)):
            del self._trials[max(self._index, 0) + 1 :]
        elif verdict.recalled or done > (plan.least_blocks or UNCHANGED_BLOCKS):
            self._retime(verdict.pace or SEARCHING)

    def _retime(self, pace: Pace | None) -> None:
        """Lay the coming runs out again, as many as fit into the time that is allowed. A few always do."""
        if not (limits := self.protocol.pace):
            return
        begun = self._index + 1
        coming = calibration_trials(paced(self.protocol, pace), self._seed)[begun:]
        trials = [*self._trials[:begun], *through(self.sense, coming)]
        ends_s = accumulate(length_s([trial]) for trial in trials)
        fitting = sum(end_s <= limits.longest_calibration_s for end_s in ends_s)
        self._trials = trials[: max(fitting, begun, 1 + UNCHANGED_BLOCKS)]
