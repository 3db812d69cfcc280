"""The participant's screen in PsychoPy, which runs in a process of its own and reports when each picture flipped."""

import contextlib
import json
import os
import queue
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import NamedTuple

from nirspeak.cues.output import Output, Shown
from nirspeak.model.cue import IDLE, Cue
from nirspeak.system.process import NO_CONSOLE
from nirspeak.system.shipped import RESOURCES

PYTHON_VARIABLE = "NIRSPEAK_PSYCHOPY_PYTHON"  # a Python that has PsychoPy, if this one does not
PROGRAM = RESOURCES / "psychopy_window.py"
MISSING = (
    'PsychoPy is not installed. In nirspeak\'s folder, run: pip install ".[psychopy]". '
    f"Or set {PYTHON_VARIABLE} to a Python that has it, or switch it off under “Set up”."
)
GONE = "PsychoPy's window has closed or could not open. Switch it off and on again under “Set up”."
NO_MONITOR = "PsychoPy cannot find the participant's monitor. Choose another at the right, or switch PsychoPy off."
Paint = Callable[[Cue, int, int, Path], None]  # saves a cue's picture, of this width and height


class MonitorArea(NamedTuple):
    """Where Qt says a monitor is. PsychoPy numbers monitors in another order, so it is told the place instead."""

    x: int
    y: int
    width: int
    height: int
    pixel_ratio: float = 1.0


class PsychoPyScreen(Output):
    """It shows the very pictures that the Qt screen would. Without a `monitor`, it is a window."""

    name = "PsychoPy screen"

    def __init__(self, monitor: MonitorArea | None, paint: Paint, pressed: Callable[[str], None]) -> None:
        self.trouble = "PsychoPy is still starting. Try again in a moment."
        self._paint, self._pressed, self._numbers = paint, pressed, count()
        self._folder = tempfile.TemporaryDirectory(prefix="nirspeak-")
        self._wanted: queue.SimpleQueue[tuple[Cue, Shown | None] | None] = queue.SimpleQueue()
        self._waiting: dict[int, Shown] = {}
        self._size, self._threads = (0, 0), []
        self._process: subprocess.Popen[str] | None = None
        python = os.environ.get(PYTHON_VARIABLE) or ("" if getattr(sys, "frozen", False) else sys.executable)
        try:
            self._process = subprocess.Popen(
                [python, "-I", str(PROGRAM), json.dumps(monitor)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                text=True,
                creationflags=NO_CONSOLE,
            )
        except OSError:
            self.trouble = MISSING
            return
        for work in (self._listen, self._send):
            self._threads.append(
                threading.Thread(target=work, args=[self._process], name="nirspeak-psychopy", daemon=True)
            )
            self._threads[-1].start()

    def expect(self, cue: Cue) -> None:
        self._wanted.put((cue, None))

    def present(self, cue: Cue, shown: Shown) -> None:
        self._wanted.put((cue, shown))

    def update(self, cue: Cue) -> None:
        self.present(cue, lambda _: None)

    def close(self) -> None:
        self._wanted.put(None)
        if self._process:
            self._process.kill()
            for thread in self._threads:
                thread.join()
            with contextlib.suppress(OSError):
                self._process.__exit__(None, None, None)
        self._folder.cleanup()

    def _listen(self, process: subprocess.Popen[str]) -> None:
        """`time.perf_counter` is one clock for all of a machine's processes."""
        last_word = GONE
        for line in process.stdout or ():
            match json.loads(line):
                case {"size": [width, height]}:
                    self._size, self.trouble = (width, height), None
                    self.update(IDLE)
                case {"flipped": number, "at_s": at_s}:
                    self._waiting.pop(number)(max(time.perf_counter() - at_s, 0.0))
                case {"key": key}:
                    self._pressed(key)
                case {"missing": True}:
                    last_word = MISSING
                case {"no_monitor": True}:
                    last_word = NO_MONITOR
        self.trouble = last_word

    def _send(self, process: subprocess.Popen[str]) -> None:
        loaded: Cue | None = None
        while wanted := self._wanted.get():
            (cue, shown), order = wanted, dict[str, object]()
            if self.trouble:
                continue
            if cue != loaded:
                loaded, path = cue, Path(self._folder.name) / f"{next(self._numbers)}.bmp"
                self._paint(cue, *self._size, path)
                order["load"] = str(path)
            if shown:
                order["show"] = number = next(self._numbers)
                self._waiting[number] = shown
            with contextlib.suppress(OSError):  # the listener reports a process that has gone
                print(json.dumps(order), file=process.stdin, flush=True)
