"""The window's hold on the engine. Pages read snapshots from here, and send commands through here."""

import gc
import sys
from collections.abc import Callable, Collection, Sequence
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from nirspeak.analysis.watcher import View, Watcher
from nirspeak.cues.output import Follower
from nirspeak.devices.base import Device
from nirspeak.model.clock import Clock, RunningClock
from nirspeak.model.errors import InputError
from nirspeak.model.settings import Settings
from nirspeak.protocol.markers import MarkedPlan
from nirspeak.protocol.status import Phase
from nirspeak.session import wording
from nirspeak.session.agenda import Agenda
from nirspeak.session.engine import Engine, Snapshot
from nirspeak.session.preferences import Preferences
from nirspeak.ui.jobs import Jobs
from nirspeak.ui.participant import ParticipantScreens

POLL_MS = 40
SWITCH_S = 0.001  # a paint takes the interpreter's lock hundreds of times, and would wait 5 ms for a worker at each
FASTEST = 50.0  # beyond this, the time that a cue takes to reach the screen would stretch the protocol


class Controller(QObject):
    """After a session ends, `engine` and `snapshot` stay, so that it can still be read and exported."""

    connected = Signal()
    changed = Signal()
    viewed = Signal(object)
    problem = Signal(str)
    succeeded = Signal()  # the last problem may be taken down

    def __init__(self, parent: QObject, make_clock: Callable[[float], Clock] = RunningClock) -> None:
        super().__init__(parent)
        self.preferences = Preferences.load()
        self.screens = ParticipantScreens(self)
        self.jobs = Jobs(self)
        self.jobs.failed.connect(self.problem)
        self.engine: Engine | None = None
        self.watcher: Watcher | None = None
        self.snapshot: Snapshot | None = None
        self.view: View | None = None
        self.agenda: Agenda | None = None
        self.live = self.scripted = False
        self._make_clock = make_clock
        self._trouble: str | None = None
        sys.setswitchinterval(SWITCH_S)
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self.poll)

    @property
    def busy(self) -> bool:
        return self.live and self.snapshot is not None and self.snapshot.run.phase is not Phase.IDLE

    @property
    def can_start(self) -> bool:
        """Whether a calibration or a question could begin now."""
        return self.live and not (
            self.busy or self.scripted or (self.snapshot and (self.snapshot.finished or self.snapshot.lost))
        )

    def begin(
        self,
        device: Device,
        speed: float = 1.0,
        folder: Path | None = None,
        plan: MarkedPlan | None = None,
        settings: Settings | None = None,
        followers: Sequence[Follower] = (),
    ) -> None:
        """Start a session, and with it the recording."""
        self.end()
        try:
            clock = self._make_clock(min(speed, FASTEST))
            watcher = Watcher(device.stream, real_time=isinstance(clock, RunningClock))
            folder = folder or self.preferences.new_session_folder(device.stream.origin)
            engine = Engine(device, folder, clock, self.screens, watcher, followers)
        except InputError:
            device.close()
            raise
        self.engine, self.watcher, self.snapshot, self.view = engine, watcher, None, None
        self.live, self.scripted = True, plan is not None
        _settle_memory()
        engine.start(plan, settings)
        self.snapshot = engine.snapshot()
        self.connected.emit()
        self._timer.start()
        self.poll()

    def end(self) -> None:
        self.agenda = None
        if self.engine and self.live:
            self._timer.stop()
            self.engine.close()
            self.live = False
            self.poll()

    def attempt(self, action: Callable[[], object]) -> bool:
        """Do something that the operator asked for. Bad input shows as a message, never as a dialog."""
        try:
            action()
        except InputError as error:
            self.problem.emit(str(error))
            return False
        self.poll()
        if not (self.live and self.snapshot and self.snapshot.problem):
            self.succeeded.emit()
        return True

    def command(self, action: Callable[[Engine], object]) -> bool:
        def on_engine() -> None:
            if not (self.engine and self.live):
                raise InputError("No device is connected. Go to Connect first.")
            action(self.engine)

        return self.attempt(on_engine)

    def stop(self) -> None:
        self.agenda = None
        self.command(Engine.stop)

    def choose_pair(self, pair: int | None) -> None:
        """The pair that the traces show. None leaves it to the watcher."""
        if self.watcher:
            self.watcher.chosen_pair = pair

    def leave_out(self, pairs: Collection[str], out: bool) -> None:
        def change(engine: Engine) -> None:
            before = engine.snapshot().transcript.left_out
            engine.leave_out(before | set(pairs) if out else before - set(pairs))

        self.command(change)

    def remember(self, **changes: object) -> None:
        self.preferences = self.preferences.model_copy(update=changes)
        self.attempt(self.preferences.save)

    def poll(self) -> None:
        if self.engine and self.watcher:
            if self.agenda and not self.agenda.advance(self.engine):
                self.agenda = None
            before, self.snapshot = self.snapshot, self.engine.snapshot()
            if self.snapshot.problem and not (before and before.problem == self.snapshot.problem):
                self.problem.emit(self.snapshot.problem)
            self._announce_device(self.engine.device, bool(before and before.lost), self.snapshot.lost)
            if self.watcher.view is not self.view:
                self.view = self.watcher.view
                self.viewed.emit(self.view)
        self.changed.emit()

    def _announce_device(self, device: Device, was_lost: bool, lost: bool) -> None:
        if lost and (not was_lost or device.trouble != self._trouble):
            self._trouble = device.trouble
            self.problem.emit(f"{wording.DEVICE_LOST} {device.trouble or ''}")
        elif was_lost and not lost:
            self.problem.emit(wording.DEVICE_BACK)

    def close(self) -> None:
        self.end()
        self.jobs.close()
        self.screens.close()


def _settle_memory() -> None:
    """A full garbage collection would halt the window for a few tenths of a second. Do one before the session, and
    exempt what survives it from later ones.
    """
    gc.unfreeze()
    gc.collect()
    gc.freeze()
