"""The cue that is up: its number, how long it stays, and the windows that it has opened."""

import math
from dataclasses import replace

from nirspeak.conversation.interaction import Interaction
from nirspeak.conversation.ledger import Ledger, Present, Update
from nirspeak.model import events as ev
from nirspeak.model.cue import IDLE, Cue
from nirspeak.protocol.steps import Step

LATE_S = 0.25  # a cue later than this moves the rest of the schedule, so that no window is cut short


class Showing:
    """A step is `unshown` from when it is handed to the outputs until one of them reports it. Its time runs from then.

    The next cue is due at `until_s`, and is to be shown ahead at `announce_s`. `task_until_s` is when the last task
    ends or ended.
    """

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self.interaction = Interaction(ledger.enter, self.update)
        self.number = 0
        self.cue = IDLE
        self.unshown: Step | None = None
        self.in_break = False
        self.until_s = 0.0
        self.announce_s = math.inf
        self.task_until_s = -math.inf
        self._open: tuple[float, float] | None = None  # the onset and the planned end of the open windows

    @property
    def in_task(self) -> bool:
        """Whether a task or a break would be cut short by another cue."""
        return self.in_break or self._ledger.now_s < self.task_until_s

    def present(self, cue: Cue) -> None:
        """Put up a cue that is on no schedule, such as the one for a pause."""
        self._end_windows(self._ledger.now_s)
        self._hand_out(cue, None)

    def present_step(self, step: Step) -> None:
        self.unshown = step
        self._hand_out(step.cue, self.until_s)

    def update(self, cue: Cue) -> None:
        self.cue = cue
        self._ledger.requests.append(Update(cue))

    def announce(self, step: Step | None) -> None:
        """Show ahead which options come next."""
        self.announce_s = math.inf
        if step and step.cue.active:
            self.update(replace(self.cue, coming=step.cue.text, speech=()))

    def shown(self, number: int, at_s: float, length_s: float) -> Step | None:
        """An output has begun this cue, and takes `length_s` over it. Returns its step, if that was awaited."""
        if not (self.unshown and number == self.number):
            return None
        step, self.unshown = self.unshown.long_enough_for(length_s), None
        self._end_windows(at_s)
        for window in step.windows:
            self._ledger.enter(ev.WindowShown(replace(window, onset_s=at_s), at_s=at_s))
        self._open = (at_s, at_s + step.duration_s) if step.windows else None
        self.until_s = (at_s if at_s - self.until_s > LATE_S else self.until_s) + step.duration_s
        self.announce_s = self.until_s - step.announce_s if step.announce_s else math.inf
        self.in_break = step.waits
        self.interaction.begin(step, at_s)
        if step.cue.offers:
            self.task_until_s = self.until_s
        return step

    def end_break(self) -> None:
        if self.in_break:
            self.in_break = False
            self.until_s = self._ledger.now_s

    def withdraw(self) -> Step | None:
        """Cut short the task or break in hand. Returns the step that was handed out but not shown, if any."""
        unshown, self.unshown = self.unshown, None
        self.in_break = False
        self.announce_s = math.inf
        self.task_until_s = min(self.task_until_s, self._ledger.now_s)
        return unshown

    def _hand_out(self, cue: Cue, planned_s: float | None) -> None:
        self.interaction.end(self._ledger.now_s)
        self.number += 1
        self.cue = cue
        self.announce_s = math.inf
        self._ledger.requests.append(Present(self.number, cue, planned_s))

    def _end_windows(self, end_s: float) -> None:
        """A task goes on until the next cue, whenever that comes."""
        if self._open and abs(end_s - self._open[1]) > LATE_S:
            self._ledger.enter(ev.WindowsEnded(self._open[0], end_s, at_s=end_s))
        self._open = None
