"""Starting Qt."""

import signal
from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from nirspeak.ui.window import MainWindow


def run_window(begin: Callable[[MainWindow], object] | None = None) -> None:
    """Returns when the window is closed. Ctrl+C and a polite kill end the session properly too."""
    application = QApplication.instance() or QApplication(["nirspeak"])
    window = MainWindow()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: application.exit())
    heartbeat = QTimer(window, interval=200)  # Python handles signals only while it is running Python
    heartbeat.timeout.connect(lambda: None)
    heartbeat.start()
    try:
        window.show()
        if begin:
            begin(window)
        application.exec()
    finally:
        window.controller.close()
