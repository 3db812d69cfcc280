"""The participant's window, and its preview in the operator's."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QScreen

from nirspeak.model.cue import Cue
from nirspeak.ui.cue_view import CueView


class ParticipantScreens(QObject):
    """The engine's `Screen`. A cue counts as shown once it has been painted."""

    _arrived = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.preview, self.window = CueView(), CueView()
        self.window.setWindowTitle("nirspeak: participant")
        self.window.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)  # Pause and Stop keep the keyboard
        self.window.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        self.monitor: QScreen | None = None
        self._arrived.connect(self._paint, Qt.ConnectionType.QueuedConnection)

    def present(self, cue: Cue, shown: Callable[[], None]) -> None:
        self._arrived.emit(cue, shown)

    def fill(self, monitor: QScreen) -> None:
        self.window.hide()
        self.monitor = monitor
        self.window.setScreen(monitor)
        self.window.setGeometry(monitor.geometry())
        self.window.setCursor(Qt.CursorShape.BlankCursor)
        self.window.showFullScreen()

    def show_as_window(self) -> None:
        self.monitor = None
        self.window.unsetCursor()
        self.window.showNormal()
        self.window.resize(800, 450)

    def close(self) -> None:
        self.monitor = None
        self.window.close()

    def _paint(self, cue: Any, shown: Any) -> None:
        self.window.show_cue(cue)
        self.preview.show_cue(cue)
        shown()
