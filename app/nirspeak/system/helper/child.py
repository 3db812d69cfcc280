"""How a helper process begins and ends."""

import os
import queue
import signal
import sys
import threading
import time
from importlib import import_module
from typing import Any

from nirspeak.system.helper.channel import Pipe
from nirspeak.system.log import logging_faults

LAST_WORK_S = 3.0  # for clearing away half-written files, once the app has gone


class Parent:
    """The app, as a helper sees it. `messages` ends with None when the app has gone, however it went."""

    def __init__(self, channel: Pipe) -> None:
        self.messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.send = channel.send
        threading.Thread(target=self._listen, args=[channel], daemon=True).start()

    def _listen(self, channel: Pipe) -> None:
        """The system closes the app's end of the pipe even after a kill, so no helper outlives the app."""
        for message in channel:
            self.messages.put(message)
        self.messages.put(None)
        time.sleep(LAST_WORK_S)
        os._exit(0)


def run_helper(module: str) -> None:
    """Call the `serve` of one of nirspeak's modules, and end the process when that returns or anything fails."""
    channel = Pipe(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1):  # so that nothing that a library prints is taken for a message
        os.dup2(nowhere, descriptor)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches every process, and the app ends its own
    if sys.platform != "win32":
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
    with logging_faults(lambda: os._exit(1)):
        import_module(f"nirspeak.{module}").serve(Parent(channel))
    os._exit(0)
