"""Heavy work in a helper process, with its progress, its errors and cancelling as if it ran here."""

import contextlib
import logging
import queue
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from nirspeak.language import operator_language
from nirspeak.model.errors import InputError
from nirspeak.model.progress import Cancelled, Progress
from nirspeak.system.helper.child import Parent
from nirspeak.system.helper.process import Helper

T = TypeVar("T")
LOOK_EVERY_S, CANCEL_PATIENCE_S = 0.1, 10.0
DIED = "That work stopped unexpectedly, perhaps for lack of memory. No recording was changed. Try again."


class WorkFailed(Exception):
    """A fault in the helper. The message names the error."""


class WorkProcess:
    """Does one piece of work at a time. Its process is started when needed, and keeps what it has read."""

    def __init__(self) -> None:
        self.helper: Helper | None = None
        self._language: str | None = None
        self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._working = threading.Lock()

    def run(self, work: Callable[[Progress], T], progress: Progress) -> T:
        """Wait for `work`, which with its result must be picklable: a module's function, or a `partial` of one."""
        with self._working:
            helper = self._running()
            helper.send(work)
            try:
                return self._result(progress)  # type: ignore[no-any-return]
            except Cancelled:
                self._cancel(helper)
                raise

    def rest(self) -> None:
        """End the process, and so free its memory, unless it is at work."""
        if self._working.acquire(blocking=False):
            self._end()
            self._working.release()

    def _running(self) -> Helper:
        died_while_idle = not self._replies.empty()
        if died_while_idle or self._language != operator_language():
            self._end()
        if not self.helper:
            self._language = operator_language()
            self._replies = queue.SimpleQueue()
            replies = self._replies
            self.helper = Helper(
                "system.helper.work", replies.put, lambda: replies.put(("died", None)), background=True
            )
        return self.helper

    def _result(self, progress: Progress) -> Any:
        share = 0.0
        while True:
            progress(share)
            try:
                kind, value = self._replies.get(timeout=LOOK_EVERY_S)
            except queue.Empty:
                continue
            match kind:
                case "share":
                    share = value
                case "done":
                    return value
                case "refused":
                    raise InputError(value)
                case "failed":
                    raise WorkFailed(value)
                case _:
                    self._end()
                    raise InputError(DIED)

    def _cancel(self, helper: Helper) -> None:
        """It is given time to clear away what it has half written."""
        helper.send("cancel")
        with contextlib.suppress(queue.Empty):
            while self._replies.get(timeout=CANCEL_PATIENCE_S)[0] == "share":
                pass
        self._end()

    def _end(self) -> None:
        if self.helper:
            self.helper.close()
            self.helper = None


def serve(parent: Parent) -> None:
    """The helper's side."""
    while callable(work := parent.messages.get()):
        try:
            parent.send(("done", work(_progress_for(parent))))
        except Cancelled:
            return
        except InputError as error:
            parent.send(("refused", str(error)))
        except Exception as error:
            logging.getLogger("nirspeak").exception("A job failed")
            parent.send(("failed", f"{type(error).__name__}: {error}"))


def _progress_for(parent: Parent) -> Progress:
    told = 0.0

    def progress(share: float) -> None:
        nonlocal told
        if not parent.messages.empty():  # during work, the app says only "cancel", or has gone
            raise Cancelled
        if abs(share - told) >= 0.01:
            told = share
            parent.send(("share", share))

    return progress
