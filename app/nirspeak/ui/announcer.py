"""Telling the operator what has changed between two snapshots."""

from collections.abc import Callable

from nirspeak.conversation.status import Phase
from nirspeak.devices.base import Device
from nirspeak.language import tr
from nirspeak.live.snapshot import Snapshot
from nirspeak.wording import results as wording


class Announcer:
    """Each trouble goes to `problem` once, and each fresh answer to `say`."""

    def __init__(self, problem: Callable[[str], None], say: Callable[[str], None]) -> None:
        self._problem = problem
        self._say = say
        self._trouble: str | None = None

    def announce(self, device: Device, before: Snapshot, now: Snapshot) -> None:
        """Tell of whatever is new."""
        for old, new in ((before.warning, now.warning), (before.problem, None if now.stranded else now.problem)):
            if new and new != old:
                self._problem(new)
        if now.lost and (not before.lost or device.trouble != self._trouble):
            self._trouble = device.trouble
            self._problem(f"{tr(wording.DEVICE_LOST)} {device.trouble or ''}")
        elif before.lost and not now.lost:
            self._problem(tr(wording.DEVICE_BACK))
        if before.run.phase is Phase.ASKING and now.run.phase is Phase.IDLE:
            entry = now.transcript.known.get(before.run.question or "")
            if entry and entry.said and not entry.check:
                self._say(entry.said)
