"""Slow work off the window's thread, with its result delivered back on it."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, QObject, Qt, QTimer, Signal

from nirspeak.language import tr
from nirspeak.live.warm_up import load_libraries
from nirspeak.model.errors import InputError
from nirspeak.model.progress import Cancelled, Progress
from nirspeak.system.helper.work import WorkFailed, WorkProcess

T = TypeVar("T")
UNNOTICED_S = 0.03  # a wait that the window need not be kept alive for
NOTICED_MS = 700
FINISHED = 1


class Jobs(QObject):
    """One job at a time is watched: it has a `title` and a `share` that is done, and can be `cancelled`.

    Without a `process`, even the heavy jobs run on threads of this one.
    """

    failed = Signal(str)
    moved = Signal()  # the watched job has begun, got further or ended
    kept_waiting = Signal()  # a `wait_for` has lasted long enough to need a word
    _arrived = Signal(object)

    def __init__(self, parent: QObject, process: WorkProcess | None = None) -> None:
        super().__init__(parent)
        self.process = process
        self._waiting: QEventLoop | None = None
        self._threads: list[threading.Thread] = []
        self._arrived.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._closing, self.cancelled = threading.Event(), threading.Event()
        self.title, self.share = "", 0.0

    def start(
        self, work: Callable[[], T], done: Callable[[T], object], always: Callable[[], object] = lambda: None
    ) -> None:
        """Do `work` on a thread. On the window's, call `always` however it ends, and then `done` with its result."""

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
                cause = str(error) if isinstance(error, WorkFailed) else f"{type(error).__name__}: {error}"
                self.failed.emit(tr("That did not work ({cause}). No recording was changed.", cause=cause))
            self._arrived.emit(lambda: (always(), outcome()))

        self._on_a_thread(run)

    def watched(
        self,
        title: str,
        work: Callable[[Progress], T],
        done: Callable[[T], object],
        ended: Callable[[], object] = lambda: None,
    ) -> None:
        """`ended` is called however it ends, and before `done`."""
        if self.title:
            self.failed.emit(tr("Something else is being done ({job}). Wait for it, or cancel it.", job=self.title))
            return
        self.cancelled.clear()
        self.title, self.share = title, 0.0
        self.moved.emit()
        self.start(lambda: work(self._progress), done, lambda: self._end(ended))

    def apart(self, work: Callable[[Progress], T]) -> Callable[[Progress], T]:
        """The same work, done in the helper process. It must be picklable, as the functions of `review/` are."""
        return partial(self.process.run, work) if self.process else work

    @property
    def waiting(self) -> bool:
        """Whether a call of `wait_for` is still open."""
        return self._waiting is not None

    def wait_for(self, work: Callable[[], None]) -> None:
        """Do `work` on a thread, and keep the window alive until it is done. Raises what it raises.

        It raises `Cancelled` after `stop_waiting`, and then leaves the work to end unheeded.
        """
        outcome: Future[None] = Future()

        def run() -> None:
            try:
                work()
                outcome.set_result(None)
            except Exception as error:
                outcome.set_exception(error)

        self._on_a_thread(run)
        if not wait([outcome], UNNOTICED_S).done:
            self._waiting = loop = QEventLoop()
            outcome.add_done_callback(lambda _: self._arrived.emit(lambda: loop.exit(FINISHED)))
            slow = QTimer(loop, singleShot=True, interval=NOTICED_MS)
            slow.timeout.connect(self.kept_waiting)
            slow.start()
            self.moved.emit()
            finished = self._waiting is loop and loop.exec() == FINISHED and self._waiting is loop
            slow.stop()
            self._waiting = None
            if not self._closing.is_set():
                self.moved.emit()
            if not finished:
                raise Cancelled
        outcome.result()

    def stop_waiting(self) -> None:
        """Make an open `wait_for` give up."""
        if loop := self._waiting:
            self._waiting = None
            loop.exit()

    def close(self) -> None:
        """The watched job is cancelled, and all are waited for, so that no file is left half written."""
        self._closing.set()
        self.cancelled.set()
        self.stop_waiting()
        for thread in self._threads:
            thread.join()
        if self.process:
            self.process.rest()

    def _on_a_thread(self, run: Callable[[], None]) -> None:
        self._threads = [thread for thread in self._threads if thread.is_alive()]
        self._threads.append(threading.Thread(target=run, name="nirspeak-job", daemon=True))
        self._threads[-1].start()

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
