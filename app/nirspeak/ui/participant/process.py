"""The participant's window in a process of its own. It is given finished cues, and needs nothing else."""

import os
import threading
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication

from nirspeak.cues.output import Shown
from nirspeak.cues.remote import START_PATIENCE_S, Remote
from nirspeak.cues.timetable import Timetable
from nirspeak.language import later, tr
from nirspeak.model.cue import IDLE, Cue
from nirspeak.model.errors import InputError
from nirspeak.system.helper.child import Parent
from nirspeak.ui.participant.screens import PREVIEW_ONLY, MainThread, ParticipantScreens, ParticipantWindow

NO_SCREEN = later(
    "The participant's screen does not open. Choose “Preview only” at the right, or start nirspeak again."
)


class ScreenProcess(ParticipantScreens):
    """The process runs while the participant has a window. With the preview alone, cues are painted in the app's."""

    def __init__(self, parent: QObject, pressed: Callable[[str], None]) -> None:
        super().__init__(parent, pressed)
        self.remote = Remote("ui.participant.process", self._heard, self._put_up)
        self._cue = IDLE
        self._up = threading.Event()

    @property
    def mishaps(self) -> int:
        return self.remote.mishaps

    def put(self, place: str) -> None:
        if place == self._place:
            return
        self._place = place
        if self._apart:
            self.remote.helper.wake()
            self._put_up()
        else:
            self.remote.unbook()
            self.remote.helper.close()
            self._up.set()

    def prepare(self, cues: Sequence[Cue]) -> None:
        """Wait until the window is up."""
        super().prepare(cues)
        helper = self.remote.helper
        if self._apart and helper.given_up:
            helper.wake()
            self._put_up()
        if self._apart and (not self._up.wait(START_PATIENCE_S) or helper.given_up):
            raise InputError(tr(NO_SCREEN))

    def expect(self, cue: Cue) -> None:
        if not self._apart:
            super().expect(cue)

    def book(self, cue: Cue, at_s: float) -> None:
        if self._apart:
            self.remote.book(cue, at_s, cue.active)

    def unbook(self) -> None:
        self.remote.unbook()

    def present(self, cue: Cue, shown: Shown) -> None:
        self._cue = cue
        if self._apart:
            self.remote.present(cue, shown)
        else:
            super().present(cue, shown)

    def update(self, cue: Cue) -> None:
        self._cue = cue
        if self._apart:
            self.remote.change(cue)
        else:
            super().update(cue)

    @property
    def _apart(self) -> bool:
        return self._place != PREVIEW_ONLY

    def _put_up(self) -> None:
        if self.remote.helper.given_up:
            self._up.set()  # there is nothing to wait for
            return
        self._up.clear()
        self.remote.helper.send(("put", self._place))
        self.remote.change(self._cue)

    def _heard(self, message: Any) -> None:
        match message:
            case ("up",):
                self._up.set()
            case ("pressed", key):
                self._pressed(key)


class _Painter:
    """The window, as the timetable needs it."""

    lead_s = 0.0

    def __init__(self, parent: Parent, application: QApplication) -> None:
        self._parent = parent
        self._place = PREVIEW_ONLY
        self._main = MainThread()
        self._window = ParticipantWindow()
        self._window.pressed.connect(lambda key: parent.send(("pressed", key)))
        application.screenAdded.connect(lambda _: self._put())  # the app may have heard of it first

    def get_ready(self, content: Cue) -> None:
        self._main.later(lambda: self._window.draw_ahead(content))

    def begin(self, content: Cue, began: Callable[[], object]) -> None:
        def paint() -> None:
            self._window.show_cue(content)
            if self._window.isVisible() and not self._window.minimised:  # or else the run pauses
                began()

        self._main.later(paint)

    def obey(self, message: Any) -> None:
        _, self._place = message
        self._main.later(self._put)

    def _put(self) -> None:
        self._window.put(self._place)
        if self._window.isVisible():
            self._parent.send(("up",))


def serve(parent: Parent) -> None:
    """The helper's side."""
    os.environ["QT_MAC_DISABLE_FOREGROUND_APPLICATION_TRANSFORM"] = "1"  # or it would take the keyboard as it starts
    application = QApplication(["nirspeak"])
    application.setQuitOnLastWindowClosed(False)
    Timetable(parent, _Painter(parent, application)).start()
    application.exec()
