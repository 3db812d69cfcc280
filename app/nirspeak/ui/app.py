"""Starting Qt."""

from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from nirspeak.model.stopping import on_stop
from nirspeak.ui.window import MainWindow


def run_window(begin: Callable[[MainWindow], object] | None = None) -> None:
    """Returns when the window is closed. Ctrl+C and a polite kill end the session properly too."""
    application = QApplication.instance() or QApplication(["nirspeak"])
    window = MainWindow()
    heartbeat = QTimer(window, interval=200)  # Python handles signals only while it is running Python
    heartbeat.timeout.connect(lambda: None)
    heartbeat.start()
    try:
        window.show()
        if begin:
            begin(window)
        with on_stop(lambda *_: application.exit()):
            application.exec()
    finally:
        window.controller.close()
