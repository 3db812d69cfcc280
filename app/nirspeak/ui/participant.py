"""The participant's window, and its preview in the operator's."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QScreen

from nirspeak.cues.output import Output, Shown
from nirspeak.model.cue import Cue
from nirspeak.ui.cue_view import CueView


class ParticipantScreens(QObject, Output):
    """A cue counts as shown once it has been painted where the participant looks."""

    name = "screen"
    _called = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.preview, self.window = CueView(), CueView()
        self.window.setWindowTitle("nirspeak: participant")
        self.window.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)  # Pause and Stop keep the keyboard
        self.window.setWindowFlag(Qt.WindowType.WindowDoesNotAcceptFocus)
        self.window.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        self.window.setWindowFlag(Qt.WindowType.WindowCloseButtonHint, False)
        self._called.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def expect(self, cue: Cue) -> None:
        self._later(lambda: self._watched.draw_ahead(cue))

    def present(self, cue: Cue, shown: Shown) -> None:
        def paint() -> None:
            self._watched.show_cue(cue)
            shown(0.0)
            self.window.setCursor(Qt.CursorShape.ArrowCursor if cue.legend else Qt.CursorShape.BlankCursor)
            self.window.show_cue(cue)

        self._later(paint)

    def update(self, cue: Cue) -> None:
        self.present(cue, lambda _: None)

    def fill(self, monitor: QScreen) -> None:
        if not (self.window.isVisible() and self.window.isFullScreen() and self.window.screen() is monitor):
            self.window.hide()
            self.window.setScreen(monitor)
            self.window.setGeometry(monitor.geometry())
            self.window.setWindowState(Qt.WindowState.WindowFullScreen)  # showFullScreen would take the keyboard
            self.window.show()

    def show_as_window(self) -> None:
        if self.window.isFullScreen() or not self.window.isVisible():
            self.window.showNormal()
            self.window.resize(800, 450)

    def close(self) -> None:
        self.window.close()

    @property
    def _watched(self) -> CueView:
        return self.window if self.window.isVisible() else self.preview

    def _later(self, call: Callable[[], object]) -> None:
        self._called.emit(call)

    def _call(self, call: Any) -> None:
        call()
