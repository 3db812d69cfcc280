"""Slow work off the window's thread, with its result delivered back on it."""

import logging
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from nirspeak.analysis.warm_up import load_libraries
from nirspeak.model.errors import InputError
from nirspeak.model.progress import Cancelled, Progress

T = TypeVar("T")


class Jobs(QObject):
    """One job at a time is watched: it has a `title` and a `share` that is done, and can be `cancelled`."""

    failed = Signal(str)
    moved = Signal()  # the watched job has begun, got further or ended
    _arrived = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._threads: list[threading.Thread] = []
        self._arrived.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._closing, self.cancelled = threading.Event(), threading.Event()
        self.title, self.share = "", 0.0

    def start(
        self, work: Callable[[], T], done: Callable[[T], object], always: Callable[[], object] = lambda: None
    ) -> None:
        def run() -> None:
            outcome: Callable[[], object] = lambda: None  # noqa: E731
            try:
                load_libraries()
                result = work()
                outcome = lambda: done(result)  # noqa: E731
            except Cancelled:
                pass
            except InputError as error:
                self.failed.emit(str(error))
            except Exception as error:
                logging.getLogger("nirspeak").exception("A job failed")
                self.failed.emit(f"That did not work ({type(error).__name__}: {error}). No recording was changed.")
            self._arrived.emit(lambda: (always(), outcome()))

        self._threads = [thread for thread in self._threads if thread.is_alive()]
        self._threads.append(threading.Thread(target=run, name="nirspeak-job", daemon=True))
        self._threads[-1].start()

    def watched(
        self,
        title: str,
        work: Callable[[Progress], T],
        done: Callable[[T], object],
        ended: Callable[[], object] = lambda: None,
    ) -> None:
        """`ended` is called however it ends, and before `done`."""
        if self.title:
            self.failed.emit(f"Something else is being done: {self.title.lower()}. Wait for it, or cancel it.")
            return
        self.cancelled.clear()
        self.title, self.share = title, 0.0
        self.moved.emit()
        self.start(lambda: work(self._progress), done, lambda: self._end(ended))

    def close(self) -> None:
        """The watched job is cancelled, and all are waited for, so that no file is left half written."""
        self._closing.set()
        self.cancelled.set()
        for thread in self._threads:
            thread.join()

    def _progress(self, share: float) -> None:
        if self.cancelled.is_set():
            raise Cancelled
        if abs(share - self.share) >= 0.01:
            self.share = share
            self.moved.emit()

    def _end(self, ended: Callable[[], object]) -> None:
        ended()
        self.title = ""
        self._arrived.emit(self.moved.emit)  # after the result has been shown

    def _deliver(self, call: Any) -> None:
        if not self._closing.is_set():
            call()
