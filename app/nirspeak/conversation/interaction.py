"""What the participant does at the keyboard: it drives a cue's activity, and decides whether a tapping trial counts."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace

from nirspeak.model import events as ev
from nirspeak.model.cue import IDLE, Cue
from nirspeak.model.schedule import VoidReason
from nirspeak.protocol.activities import Activity
from nirspeak.protocol.steps import Step

GRACE_S = 0.8  # Anaya 2023, 2.13: a tap this soon after the cue has gone is forgiven
BEFORE_S = 2.0


class Interaction:
    """Passes keys to the activity of the cue that is up. `update` takes that cue whenever its prompt changes."""

    def __init__(self, emit: Callable[[ev.Event], None], update: Callable[[Cue], None]) -> None:
        self._emit, self._update = emit, update
        self._presses: deque[tuple[float, str]] = deque(maxlen=2000)
        self._cue, self._since_s = IDLE, 0.0
        self.activity: Activity | None = None

    @property
    def due_s(self) -> float:
        return self._since_s + self.activity.due_s if self.activity else math.inf

    def begin(self, step: Step, at_s: float) -> None:
        self._cue, self._since_s, self.activity = step.cue, at_s, step.activity() if step.activity else None

    def end(self, now_s: float) -> None:
        if activity := self.activity:
            self.activity = None
            self._report(activity.end(now_s - self._since_s), now_s)

    def advance(self, now_s: float) -> None:
        if self.activity and now_s >= self.due_s:
            self._follow(self.activity, self.activity.tick(now_s - self._since_s), now_s)

    def press(self, key: str, now_s: float) -> None:
        self._presses.append((now_s, key))
        self._emit(ev.KeyPressed(key, at_s=now_s))
        if self.activity:
            self._follow(self.activity, self.activity.press(key, now_s - self._since_s), now_s)

    def fault(self, own: frozenset[str], taps: frozenset[str], onset_s: float, end_s: float) -> VoidReason | None:
        """Why a trial is rejected, judged when its rest is over. `own` are its keys, among all the `taps`."""
        pressed = [(at_s, key) for at_s, key in self._presses if key in taps and at_s >= onset_s - BEFORE_S]
        if any(key not in own for _, key in pressed):
            return VoidReason.WRONG_KEY
        if any(not onset_s <= at_s <= end_s + GRACE_S for at_s, _ in pressed):
            return VoidReason.STRAY_KEY
        return VoidReason.NO_KEY if own and not any(at_s <= end_s for at_s, _ in pressed) else None

    def _follow(self, activity: Activity, replied: ev.Replied | None, now_s: float) -> None:
        self._report(replied, now_s)
        if activity.prompt != self._cue.prompt:
            self._cue = replace(self._cue, prompt=activity.prompt, legend=activity.legend, speech=activity.speech)
            self._update(self._cue)

    def _report(self, replied: ev.Replied | None, now_s: float) -> None:
        if replied:
            self._emit(replace(replied, at_s=now_s))
