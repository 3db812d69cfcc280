"""The window's hold on the engine. Pages read snapshots from here, and send commands through here."""

import gc
import secrets
from collections.abc import Callable, Collection, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from nirspeak.conversation.commands.base import Command
from nirspeak.conversation.status import Phase
from nirspeak.conversation.wording.statements import spoken
from nirspeak.devices.base import Device
from nirspeak.language import later, tr
from nirspeak.live.engine import Engine
from nirspeak.live.figures.own_level import own_level
from nirspeak.live.figures.watcher import View, Watcher
from nirspeak.live.figures.watcher_process import WatcherProcess
from nirspeak.live.followers import Follower
from nirspeak.live.news import news, to_speak
from nirspeak.live.question_queue import QuestionQueue
from nirspeak.live.recovery import Resumed
from nirspeak.live.snapshot import Snapshot
from nirspeak.model.errors import InputError
from nirspeak.model.progress import Cancelled
from nirspeak.model.record.statement import Statement
from nirspeak.model.record.transcript import Transcript
from nirspeak.model.settings import Gates, Settings
from nirspeak.model.stream import Origin
from nirspeak.protocol.markers import MarkedPlan
from nirspeak.protocol.spec import Protocol
from nirspeak.storage.people.message_store import MessageStore
from nirspeak.storage.people.profile import Profile
from nirspeak.system.clock import Clock, RunningClock
from nirspeak.system.helper.work import WorkProcess
from nirspeak.ui.base_controller import BaseController
from nirspeak.ui.jobs import Jobs
from nirspeak.ui.senses.outputs import CueOutputs

POLL_MS = 20
REFRESH_S = 0.1  # of the words and bars, when no plot and no result is new
FASTEST = 50.0  # beyond this, the time that a cue takes to reach the screen would stretch the protocol
PREPARING = later("The cues are being prepared, and begin in a moment. Press Stop to give up.")


class Controller(BaseController):
    """After a session ends, `engine` and `snapshot` stay, so that it can still be read and exported.

    `seed` decides the next random order, and is drawn afresh if it is None. On the usual running clock, the plots'
    figures, Review's work, the participant's screen and the sound each have a helper process. On any other clock
    they stay in this one, so that all that is shown depends on the samples alone.
    """

    connected = Signal()
    polled = Signal(object, object)  # the snapshot before, and the new one
    viewed = Signal(object)
    succeeded = Signal()  # the last problem may be taken down

    def __init__(self, parent: QObject, make_clock: Callable[[float], Clock] = RunningClock) -> None:
        super().__init__(parent)
        apart = make_clock is RunningClock
        self.outputs = CueOutputs(self, apart)
        self.jobs = Jobs(self, WorkProcess() if apart else None)
        self.plots = WatcherProcess() if apart else None
        self.jobs.failed.connect(self.problem)
        self.jobs.moved.connect(self.changed)
        self.jobs.kept_waiting.connect(lambda: self.problem.emit(tr(PREPARING)))
        self.outputs.pressed.connect(self._pressed_elsewhere)
        self.engine: Engine | None = None
        self.watcher: Watcher | None = None
        self.snapshot: Snapshot | None = None
        self.view: View | None = None
        self.queue: QuestionQueue | None = None
        self.profile: Profile | None = None
        self.messages = MessageStore(None, Origin.MEASURED, Transcript())
        self.gates = Gates()
        self.seed: int | None = None
        self.live = self.scripted = False
        self._make_clock, self._refreshed_s = make_clock, 0.0
        self._following = False
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self._tick)

    @property
    def transcript(self) -> Transcript:
        return self.snapshot.transcript if self.snapshot else Transcript()

    @property
    def busy(self) -> bool:
        return self.live and self.snapshot is not None and self.snapshot.run.phase is not Phase.IDLE

    @property
    def cueing(self) -> bool:
        return self.busy and not (self.snapshot and self.snapshot.run.paused)

    @property
    def can_start(self) -> bool:
        """Whether a calibration or a question could begin now."""
        stuck = self.snapshot and (self.snapshot.finished or self.snapshot.lost)
        return self.live and not (self.busy or self.scripted or stuck or self.jobs.waiting)

    @property
    def language(self) -> str:
        """The participant's."""
        if chosen := self.transcript.calibrated_by:
            return Protocol.parse(chosen.name, chosen.toml).language
        return (self.profile and self.profile.language) or self.preferences.participant_language

    def say(self, statement: Statement) -> None:
        """Speak it in the room, with its doubt."""
        self.outputs.speak(spoken(statement, self.language))

    def choose(self, profile: Profile | None) -> None:
        """Whose the next session is. What the last one said leaves the pages, or it would be taken for theirs."""
        self.end()
        if profile:
            self.engine = self.watcher = self.snapshot = self.view = None
        self._take_up(profile, Origin.MEASURED, Transcript())
        self.changed.emit()

    def begin(
        self,
        device: Device,
        speed: float = 1.0,
        place: Path | Resumed | None = None,
        plan: MarkedPlan | None = None,
        settings: Settings | None = None,
        followers: Sequence[Follower] = (),
    ) -> None:
        """Start a session, and with it the recording."""
        self.end()
        try:
            profile = _owner(place) if isinstance(place, Resumed) else self.profile
            clock = self._make_clock(min(speed, FASTEST))
            watcher = self.plots.watch(device.stream) if self.plots else Watcher(device.stream)
            _settle_memory()
            place = place or self.preferences.new_session_folder(device.stream.origin)
            engine = Engine(device, place, clock, self.outputs.stage, watcher, followers)
        except InputError:
            device.close()
            raise
        self.engine, self.watcher, self.view = engine, watcher, None
        self.live, self.scripted = True, plan is not None
        engine.sense_order = self.next_seed()
        engine.wait_for = self._wait_for_cues
        if self.jobs.process:
            self.jobs.process.rest()
        engine.start(plan, settings)
        self.snapshot = engine.snapshot()
        self._take_up(profile, device.stream.origin, self.transcript)
        if self.profile:
            engine.join(self.profile)
        self.connected.emit()
        self._timer.start()
        self.poll()

    def end(self) -> None:
        """End the session, if there is one."""
        self.jobs.stop_waiting()
        self.queue = None
        if (engine := self.engine) and self.live:
            self._timer.stop()
            engine.close()
            super().attempt(partial(self.messages.follow, engine.transcript))
            self.live = False
            profile = self.profile
            self._take_up(None, Origin.MEASURED, Transcript())  # or the next person would be filed under them
            if profile:
                self.attempt(
                    lambda: profile.remember(engine.transcript, engine.device, engine.recorder, self.outputs.settings)
                )
            self.place_screen(self.outputs.place)
            self.poll()

    def attempt(self, action: Callable[[], object]) -> bool:
        """After a success, the last problem is taken down, unless it still holds."""
        if not super().attempt(action):
            return False
        self.poll()
        if not (self.live and self.snapshot and (self.snapshot.problem or self.snapshot.warning)):
            self.succeeded.emit()
        return True

    def act(self, action: Callable[[Engine], object]) -> bool:
        """Attempt something on the engine. While it waits for speech to be made, the window's events go on."""

        def on_engine() -> None:
            if not (self.engine and self.live):
                raise InputError(tr("No device is connected. Go to Connect first."))
            self.outputs.stop_test()
            action(self.engine)

        return self.attempt(on_engine)

    def run(self, command: Command) -> bool:
        """Attempt to start a run."""
        return self.act(lambda engine: engine.run(command))

    def stop(self) -> None:
        """End what is running, or about to."""
        self.jobs.stop_waiting()
        self.queue = None
        self.act(Engine.stop)

    def press(self, key: str) -> None:
        if self.engine and self.live:
            self.engine.press(key)

    def next_seed(self) -> int:
        return secrets.randbits(32) if self.seed is None else self.seed

    def choose_pair(self, pair: int | None) -> None:
        """The pair that the traces show. None leaves it to the watcher."""
        if self.watcher:
            self.watcher.chosen_pair = pair

    def leave_out(self, pairs: Collection[str], out: bool) -> None:
        before = self.transcript.left_out
        self.act(lambda engine: engine.leave_out(before | set(pairs) if out else before - set(pairs)))

    def change_cues(self, **changes: object) -> None:
        self.remember(cues=self.preferences.cues.model_copy(update=changes))
        self.place_screen(self.outputs.place)

    def place_screen(self, place: str, remember: bool = False) -> None:
        """It also puts the preferred cue settings into effect."""
        if remember:
            self.remember(screen=place)
        self.outputs.apply(self.preferences.cues, place, self.live)
        if self.engine:
            self.engine.presenter.stage = self.outputs.stage
        self.changed.emit()

    def poll(self) -> None:
        """Take a new snapshot, and the newest plots."""
        if self.engine and self.watcher:
            before, self.snapshot = self.snapshot, self.engine.snapshot()
            self._announce(before or self.snapshot, self.snapshot)
            if self.queue and not self._following:
                self._follow(self.queue, self.engine)
                before, self.snapshot = self.snapshot, self.engine.snapshot()
                self._announce(before, self.snapshot)
            if self.watcher.view is not self.view:
                self.view = self.watcher.view
                self.viewed.emit(self.view)
                if self.view and self.live and self.snapshot.run.phase is Phase.PRACTISING:
                    self.engine.show_level(own_level(self.view.trace, self.watcher.conversion.signs))
        self.changed.emit()

    def close(self) -> None:
        """End the session, and every helper."""
        self.jobs.close()
        self.end()
        self.outputs.close()
        if plots := self.plots:
            self.plots = None
            plots.close()

    def _announce(self, before: Snapshot, now: Snapshot) -> None:
        for line in news(before, now):
            self.problem.emit(line)
        for statement in to_speak(before, now, answers=self.outputs.settings.sound.say_answers):
            self.say(statement)
        if self.live:
            super().attempt(partial(self.messages.follow, now.transcript))
        self.polled.emit(before, now)

    def _take_up(self, profile: Profile | None, origin: Origin, transcript: Transcript) -> None:
        self.profile, self.messages = profile, MessageStore(profile, origin, transcript)

    def _wait_for_cues(self, prepare: Callable[[], None]) -> None:
        if self.jobs.waiting:
            raise InputError(tr(PREPARING))
        self.jobs.wait_for(prepare)

    def _tick(self) -> None:
        if not (self.engine and self.watcher and self.snapshot):
            return
        changed = self.watcher.view is not self.view or self.engine.transcript is not self.snapshot.transcript
        self._refreshed_s += POLL_MS / 1000
        if changed or self._refreshed_s >= REFRESH_S:
            self._refreshed_s = 0.0
            self.poll()

    def _follow(self, queue: QuestionQueue, engine: Engine) -> None:
        """While an item waits for its speech, polls go on, and must not start the next."""
        self._following = True
        try:
            if not queue.advance(engine):
                self.queue = None
        except InputError as error:
            self.queue = None
            self.problem.emit(str(error))
        except Cancelled:
            self.queue = None
        finally:
            self._following = False

    def _pressed_elsewhere(self, key: str) -> None:
        """A click on the key of symbols, or a key in PsychoPy's window, where Pause and Stop must work too."""
        if key == "escape":
            self.stop()
        elif key == "f6":
            self.act(lambda engine: engine.pause(self.cueing))
        else:
            self.press({"return": "enter", "semicolon": ";"}.get(key, key.removeprefix("num").removeprefix("_")))


def _owner(resumed: Resumed) -> Profile | None:
    """Whose a recovered session is, whoever is chosen in the window."""
    code = resumed.machine.transcript.participant
    return Profile.load(code) if code and code in Profile.codes() else None


def _settle_memory() -> None:
    """A full garbage collection would halt the window for a few tenths of a second. Do one before the session, and
    exempt what survives it from later ones.
    """
    gc.unfreeze()
    gc.collect()
    gc.freeze()
