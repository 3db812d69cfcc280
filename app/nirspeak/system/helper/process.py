"""Starting a helper process, talking to it, and starting it again when it dies."""

import contextlib
import logging
import os
import queue
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from nirspeak.system.helper.channel import Pipe
from nirspeak.system.process import HELPER_FLAG, NO_CONSOLE, own_command

MOST_DEATHS, DEATHS_WITHIN_S = 4, 60.0
BACKGROUND_NICENESS = 10
BELOW_NORMAL = getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0)


class Helper:
    """One process that runs the `serve` of `module`. It inherits the environment, and with it the language.

    `heard` gets each of its messages, and `died` is called if it ends unasked, both on a thread of this object's.
    A `background` helper gives way to everything else. `descriptors` are open files that it inherits.
    """

    def __init__(
        self,
        module: str,
        heard: Callable[[Any], None],
        died: Callable[[], None],
        background: bool = False,
        descriptors: Sequence[int] = (),
    ) -> None:
        self._module = module
        self._heard = heard
        self._died = died
        self._closing = False
        self._outbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._process = process = subprocess.Popen(
            own_command(HELPER_FLAG, module),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            pass_fds=descriptors,
            creationflags=NO_CONSOLE | (BELOW_NORMAL if background else 0),
        )
        self.pid = process.pid
        if background and sys.platform != "win32":
            with contextlib.suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, self.pid, BACKGROUND_NICENESS)
        assert process.stdin and process.stdout
        self._pipes = process.stdout, process.stdin
        self._channel = Pipe(*self._pipes)
        self._sender = threading.Thread(target=self._send_waiting, name="nirspeak-to-helper", daemon=True)
        self._listener = threading.Thread(target=self._listen, name="nirspeak-from-helper", daemon=True)
        self._sender.start()
        self._listener.start()

    def send(self, message: object) -> None:
        """It never waits, even for a helper that hangs."""
        self._outbox.put(message)

    def close(self) -> None:
        """End it at once."""
        self._closing = True
        self._process.kill()
        self._listener.join()

    def _send_waiting(self) -> None:
        while (message := self._outbox.get()) is not None:
            self._channel.send(message)

    def _listen(self) -> None:
        try:
            for message in self._channel:
                self._heard(message)
        finally:
            self._clear_away()
            if not self._closing:
                logging.getLogger("nirspeak").error("%s ended with %s", self._module, self._process.returncode)
                self._died()

    def _clear_away(self) -> None:
        self._process.kill()
        self._process.wait()
        self._outbox.put(None)
        self._sender.join()
        for pipe in self._pipes:
            with contextlib.suppress(OSError):
                pipe.close()


class KeptHelper:
    """A helper that is started again whenever it dies, unless it keeps dying.

    `start` makes one, given what to call at its death. `died` is called once the next has been started, so that it can
    be told what it has missed. Nothing runs until `wake`, which also tries again after it has `given_up`.
    """

    def __init__(self, start: Callable[[Callable[[], None]], Helper], died: Callable[[], None]) -> None:
        self.given_up = False
        self._start = start
        self._died = died
        self._helper: Helper | None = None
        self._deaths_s: deque[float] = deque(maxlen=MOST_DEATHS)
        self._changing = threading.Lock()

    @property
    def pid(self) -> int | None:
        """Of the process that runs now."""
        helper = self._helper
        return helper.pid if helper else None

    def wake(self) -> None:
        """See that it runs."""
        with self._changing:
            if not self._helper:
                self._deaths_s.clear()
                self._launch()

    def send(self, message: object) -> None:
        """It never waits. A message is dropped if no helper runs."""
        if helper := self._helper:
            helper.send(message)

    def close(self) -> None:
        """End it, until the next `wake`."""
        with self._changing:
            helper, self._helper = self._helper, None
        if helper:
            helper.close()

    def _launch(self) -> None:
        try:
            self._helper = self._start(self._replace)
        except OSError:
            logging.getLogger("nirspeak").exception("A helper could not be started")
            self._helper = None
        self.given_up = not self._helper

    def _replace(self) -> None:
        with self._changing:
            if not self._helper:
                return
            self._deaths_s.append(time.monotonic())
            if len(self._deaths_s) == MOST_DEATHS and self._deaths_s[-1] - self._deaths_s[0] < DEATHS_WITHIN_S:
                self._helper = None
                self.given_up = True
            else:
                self._launch()
        self._died()
