"""Slow work off the window's thread, with its result delivered back on it."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from nirspeak.model.errors import InputError

T = TypeVar("T")


class Jobs(QObject):
    failed = Signal(str)
    _arrived = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._threads: list[threading.Thread] = []
        self._arrived.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self.closing = threading.Event()

    def start(
        self, work: Callable[[], T], done: Callable[[T], object], always: Callable[[], object] = lambda: None
    ) -> None:
        def run() -> None:
            try:
                result = work()
                self.later(lambda: done(result))
            except InputError as error:
                self.failed.emit(str(error))
            except Exception as error:
                self.failed.emit(f"That did not work ({type(error).__name__}: {error}). No recording was changed.")
            self.later(always)

        self._threads = [thread for thread in self._threads if thread.is_alive()]
        self._threads.append(threading.Thread(target=run, name="nirspeak-job", daemon=True))
        self._threads[-1].start()

    def later(self, call: Callable[[], object]) -> None:
        """From any thread: have the window's thread make this call."""
        self._arrived.emit(call)

    def close(self) -> None:
        """Waits, so that a file being written is finished."""
        self.closing.set()
        for thread in self._threads:
            thread.join()

    def _deliver(self, call: Any) -> None:
        if not self.closing.is_set():
            call()
