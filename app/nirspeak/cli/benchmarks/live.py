"""A dense simulated cap over LSL, with recording, decoding, the window and its helpers all running in real time."""

import os
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import QCoreApplication, QTimer

from nirspeak.cli.benchmarks.figures import Measurement, call_apart, peaks_together_gb
from nirspeak.live.followers import Markers
from nirspeak.live.question_queue import QuestionQueue
from nirspeak.model.settings import Settings
from nirspeak.protocol.files import load_protocol
from nirspeak.storage.open import open_device
from nirspeak.storage.stored import read_session
from nirspeak.system.home import default_sessions_folder
from nirspeak.system.process import own_command
from nirspeak.ui.app import run_window
from nirspeak.ui.participant.process import ScreenProcess
from nirspeak.ui.participant.screens import OWN_WINDOW
from nirspeak.ui.window import MainWindow

SETTLE_S = 12.0  # from connecting, before stalls are counted; as long again is spent on the Fit page
WATCHED_S = 300.0
DARK_PAIRS = 50


def lost_samples(spec: str, folder: Path) -> tuple[int, int]:
    """How many were recorded, and how many are missing among them.

    A second simulator with the same seed says what was sent. The darkest pairs' noise tells the samples apart.
    """
    twin = open_device(spec)
    dark = twin.stream.montage.distances_mm.argsort()[-DARK_PAIRS:]
    got = np.concatenate([block.values[:, dark] for block in read_session(folder).blocks()])
    blocks = (twin.read(until_s) for until_s in range(5, int(len(got) / twin.stream.rate_hz) + 90, 5))
    sent = np.concatenate([block.values[:, dark] for block in blocks if block])
    places = np.array([np.abs(sent - sample).sum(axis=(1, 2)).argmin() for sample in got])
    return len(got), int(np.abs(np.diff(places) - 1).sum())


def watch(spec: str, seconds: float) -> dict[str, Any]:
    """Fit, calibrate and ask, while another process stands in for the device."""
    folder, protocol = default_sessions_folder() / "live", load_protocol("bedside")
    queue = QuestionQueue(protocol, Settings(), [protocol.samples[0].question] * 9)
    found: dict[str, Any] = {}
    ticks_s: list[float] = []
    redraws_s: list[float] = []

    def end(window: MainWindow) -> None:
        screens, plots = window.controller.outputs.screens, window.controller.plots
        assert isinstance(screens, ScreenProcess) and plots
        found["gb"] = peaks_together_gb(filter(None, [screens.remote.helper.pid, plots.helper.pid]))
        QCoreApplication.exit()

    def begin(window: MainWindow) -> None:
        assert sender.stdout
        controller = window.controller
        window.resize(1366, 730)
        window.show_every_plot()
        controller.place_screen(OWN_WINDOW, remember=True)
        window.prepare(open_device(sender.stdout.readline().split()[-1]), folder, 1.0, queue, [Markers()])
        controller.viewed.connect(lambda _: redraws_s.append(time.perf_counter()))
        ticker = QTimer(window, interval=5)
        ticker.timeout.connect(lambda: ticks_s.append(time.perf_counter()))
        QTimer.singleShot(round(1000 * SETTLE_S), ticker.start)
        QTimer.singleShot(round(2000 * SETTLE_S), lambda: setattr(controller, "queue", queue))
        QTimer.singleShot(round(1000 * (SETTLE_S + seconds)), lambda: end(window))

    command = own_command("stream", spec, "--lsl-local", "--name", f"benchmark{os.getpid()}")
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as sender:
        try:
            run_window(begin)
        finally:
            sender.terminate()
    found["samples"], found["lost"] = lost_samples(spec, folder)
    found["redraws_hz"] = sum(at_s > ticks_s[0] for at_s in redraws_s) / (ticks_s[-1] - ticks_s[0])
    return found | {"stall_ms": 1000 * float(np.diff(ticks_s).max())}


def figures(spec: str, seconds: float = WATCHED_S) -> Iterator[Measurement]:
    """The target for stalls is set for two modules."""
    found = call_apart(watch, spec, seconds)
    longest_ms = 100 if spec == "sim:spotlight" else None
    yield Measurement(f"{spec} over LSL: samples recorded", found["samples"])
    yield Measurement("  Samples lost", found["lost"], at_most=0)
    yield Measurement("  The window's longest stall", found["stall_ms"], "ms", at_most=longest_ms)
    yield Measurement("  Redraws of the plots", found["redraws_hz"], "a second")
    yield Measurement("  Peak memory of all processes", found["gb"], "GB", at_most=2.5)
