"""Telling the outputs of the next cue ahead of its time, and noticing when one of them has gone astray."""

from dataclasses import dataclass

from nirspeak.conversation.runner import Runner
from nirspeak.cues.output import Output
from nirspeak.cues.stage import Stage
from nirspeak.model.cue import Cue
from nirspeak.system.clock import Clock, RunningClock


@dataclass(frozen=True)
class Booking:
    """A cue that is due at this time of `time.perf_counter`."""

    stage: Stage
    cue: Cue
    real_s: float


def next_booking(runner: Runner, stage: Stage, clock: Clock) -> Booking | None:
    """None until both the next cue and its time are settled. On a stepped clock, nothing can be booked."""
    due_s = runner.cue_due_s
    if due_s is None or not isinstance(clock, RunningClock):
        return None
    cue, real_s = runner.next_cue, clock.real_s(due_s)
    return Booking(stage, cue, real_s) if cue and real_s is not None else None


class Bookings:
    """Keeps the outputs' one booking up to date."""

    def __init__(self) -> None:
        self._booked: Booking | None = None
        self._mishaps: dict[Output, int] = {}

    def keep(self, wanted: Booking | None) -> None:
        """Book this, in place of what was booked."""
        if wanted == self._booked:
            return
        if self._booked:
            for output in self._booked.stage.outputs.values():
                output.unbook()
        self._booked = wanted
        if wanted:
            wanted.stage.book(wanted.cue, wanted.real_s)

    def had_mishap(self, stage: Stage) -> bool:
        """Whether an output has had one since the last call."""
        before = self._mishaps
        self._mishaps = {output: output.mishaps for output in stage.outputs.values()}
        return any(count > before.get(output, count) for output, count in self._mishaps.items())
