"""The participant's window, and its preview in the operator's."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QCloseEvent, QGuiApplication, QScreen

from nirspeak.cues.output import Output, Shown
from nirspeak.model.cue import Cue
from nirspeak.ui.participant.cue_view import CueView
from nirspeak.ui.participant.fonts import require_fonts

PREVIEW_ONLY, OWN_WINDOW = "preview", "window"


def monitor_named(name: str) -> QScreen | None:
    """None if it is not plugged in."""
    return next((screen for screen in QGuiApplication.screens() if screen.name() == name), None)


class ParticipantWindow(CueView):
    """It never takes the keyboard, which Pause and Stop need."""

    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("nirspeak: participant")
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self.setWindowFlag(Qt.WindowType.WindowDoesNotAcceptFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        self.setWindowFlag(Qt.WindowType.WindowCloseButtonHint, False)
        self.setWindowFlag(Qt.WindowType.WindowMinimizeButtonHint, False)

    def closeEvent(self, event: QCloseEvent) -> None:
        """Only the operator's choice of place takes it down, or cues would go unseen."""
        event.setAccepted(not event.spontaneous())

    def show_cue(self, cue: Cue) -> None:
        """The pointer is seen only when there is something to click."""
        super().show_cue(cue)
        self.setCursor(Qt.CursorShape.ArrowCursor if cue.legend else Qt.CursorShape.BlankCursor)

    def put(self, place: str) -> None:
        """Fill the monitor of this name, or be a window for `OWN_WINDOW`. For any other place, hide."""
        if monitor := monitor_named(place):
            self._fill(monitor)
        elif place != OWN_WINDOW:
            self.close()
        elif self.isFullScreen() or self.minimised or not self.isVisible():
            self.showNormal()
            self.resize(800, 450)

    def _fill(self, monitor: QScreen) -> None:
        if not (self.isVisible() and self.isFullScreen() and self.screen() is monitor) or self.minimised:
            self.hide()
            self.setScreen(monitor)
            self.setGeometry(monitor.geometry())
            self.setWindowState(Qt.WindowState.WindowFullScreen)  # showFullScreen would take the keyboard
            self.show()


class MainThread(QObject):
    """Makes calls from any thread on the one that may paint."""

    _called = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._called.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def later(self, call: Callable[[], object]) -> None:
        """It returns at once."""
        self._called.emit(call)

    def _call(self, call: Any) -> None:
        call()


class ParticipantScreens(Output):
    """Both in this process. A cue counts as shown once it has been painted where the participant looks.

    `pressed` is told of clicks on a key of symbols.
    """

    name = "screen"

    def __init__(self, parent: QObject, pressed: Callable[[str], None]) -> None:
        self.preview = CueView()
        self.preview.pressed.connect(pressed)
        self._pressed = pressed
        self._place = PREVIEW_ONLY
        self._main = MainThread(parent)

    @cached_property
    def window(self) -> ParticipantWindow:
        """The participant's own."""
        window = ParticipantWindow()
        window.pressed.connect(self._pressed)
        return window

    def put(self, place: str) -> None:
        """Where the participant looks: a monitor's name, `OWN_WINDOW` or `PREVIEW_ONLY`."""
        self._place = place
        self.window.put(place)

    def prepare(self, cues: Sequence[Cue]) -> None:
        require_fonts(cues)

    def expect(self, cue: Cue) -> None:
        self._main.later(lambda: self._watched.draw_ahead(cue))

    def present(self, cue: Cue, shown: Shown) -> None:
        def paint() -> None:
            self._watched.show_cue(cue)
            if not self._watched.minimised:
                shown(0.0)
            self.window.show_cue(cue)

        self._main.later(paint)

    def update(self, cue: Cue) -> None:
        self.present(cue, lambda _: None)

    def close(self) -> None:
        self.put(PREVIEW_ONLY)

    @property
    def _watched(self) -> CueView:
        return self.preview if self._place == PREVIEW_ONLY else self.window
