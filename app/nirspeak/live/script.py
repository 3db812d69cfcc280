"""Following a replayed recording's own cues, in place of a protocol."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import replace

from nirspeak.conversation.status import Phase, RunStatus
from nirspeak.decoding.base import TAIL_S
from nirspeak.decoding.offline import events_from_table
from nirspeak.model import events as ev
from nirspeak.model.schedule import Role
from nirspeak.model.settings import Settings
from nirspeak.protocol.markers import MarkedPlan


class RecordedCues:
    """The events that `decode` would be given, to be entered as the replay reaches them."""

    def __init__(self, plan: MarkedPlan, settings: Settings) -> None:
        self._plan = plan
        self._events = deque(events_from_table(plan.windows, settings, single=bool(plan.expected)))
        self._blocks = [window for window in plan.windows if window.role is Role.LOCALIZER]
        calibrated_s = self._blocks[-1].end_s + TAIL_S if self._blocks else 0.0
        if not any(window.role is Role.OPTION for window in plan.windows):
            self._events[-1] = ev.CalibrationEnded(at_s=calibrated_s)
        self._calibrated_s = next(event.at_s for event in self._events if isinstance(event, ev.CalibrationEnded))
        self._question: str | None = None

    @property
    def due_s(self) -> float:
        return self._events[0].at_s if self._events else math.inf

    def take(self) -> Iterator[ev.Event]:
        """The next event, with what belongs beside it."""
        event = self._events.popleft()
        if isinstance(event, ev.QuestionBegan):
            self._question = event.question
            event = replace(event, text=f"Recorded cue {event.question.removeprefix('q')}: which was it?")
            if event.question in self._plan.expected:
                yield ev.Expected(event.question, self._plan.expected[event.question], at_s=event.at_s)
        yield event

    def status(self, now_s: float, paused: bool) -> RunStatus:
        if now_s >= self._calibrated_s:
            return RunStatus(Phase.ASKING, paused, question=self._question)
        begun = sum(block.onset_s <= now_s for block in self._blocks)
        left_s = self._calibrated_s - now_s
        return RunStatus(
            Phase.CALIBRATING, paused, trial=begun, trials=len(self._blocks), left_s=left_s, length_s=self._calibrated_s
        )
