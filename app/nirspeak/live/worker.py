"""A thread that works through a queue, so that whoever fills the queue never waits."""

import logging
import queue
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


class Worker(Generic[T]):
    """Handles items in their order. After an error it reports that, and drops what follows."""

    def __init__(self, name: str, handle: Callable[[T], None], failed: Callable[[Exception], None]) -> None:
        self._handle, self._failed = handle, failed
        self._queue: queue.Queue[T | None] = queue.Queue()
        self._thread = threading.Thread(target=self._work, name=f"nirspeak-{name}", daemon=True)
        self._thread.start()

    def put(self, item: T) -> None:
        self._queue.put(item)

    def wait(self) -> None:
        """Until everything queued so far is done."""
        self._queue.join()

    def close(self) -> None:
        self._queue.put(None)
        self._thread.join()

    def _work(self) -> None:
        broken = False
        while (item := self._queue.get()) is not None:
            try:
                if not broken:
                    self._handle(item)
            except Exception as error:
                broken = True
                logging.getLogger("nirspeak").exception("%s failed", self._thread.name)
                self._failed(error)
            finally:
                self._queue.task_done()
        self._queue.task_done()
