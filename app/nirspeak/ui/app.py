"""Starting Qt."""

import gc
from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from nirspeak.analysis.warm_up import warm_up
from nirspeak.system.log import logging_faults
from nirspeak.system.stopping import on_stop

if TYPE_CHECKING:
    from nirspeak.ui.window import MainWindow

FAULT = "Something went wrong inside nirspeak, and is noted in its log. The recording goes on."


def run_window(begin: Callable[["MainWindow"], object] | None = None) -> None:
    """Returns when the window is closed. Ctrl+C and a polite kill end the session properly too."""
    application = QApplication.instance() or QApplication(["nirspeak"])
    window = _built()
    heartbeat = QTimer(window, interval=200)  # Python handles signals only while it is running Python
    heartbeat.timeout.connect(lambda: None)
    heartbeat.start()
    try:
        window.show()
        application.processEvents()
        if begin:
            begin(window)
        window.controller.jobs.start(warm_up, lambda _: None)
        if plots := window.controller.plots:
            QTimer.singleShot(0, plots.helper.wake)  # so that it has loaded by the time that a device is connected
        with on_stop(lambda *_: application.exit()), logging_faults(lambda: window.controller.problem.emit(FAULT)):
            application.exec()
    finally:
        window.controller.close()


def _built() -> "MainWindow":
    """All that is made here lasts, so collecting garbage meanwhile would only delay the start."""
    gc.disable()
    try:
        from nirspeak.ui.window import MainWindow

        return MainWindow()
    finally:
        gc.freeze()
        gc.enable()
