"""A dense simulated cap over LSL, with recording, decoding and the real window all running. Linux or macOS.

python benchmarks/live.py [sim:spotlight] [SECONDS]
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

os.environ["NIRSPEAK_LSL_LOCAL"] = "1"

from nirspeak.devices.lsl.markers import MarkerOutlets
from nirspeak.live.agenda import Agenda
from nirspeak.model.settings import Settings
from nirspeak.protocol.files import load_protocol
from nirspeak.storage.open import open_device
from nirspeak.storage.stored import StoredSession
from nirspeak.ui.window import MainWindow

SETTLE_S = 12.0


def lost_samples(spec: str, folder: Path) -> tuple[int, int]:
    """A second simulator with the same seed says what was sent. The darkest pairs' noise tells them apart."""
    session, twin = StoredSession(folder), open_device(spec)
    dark = twin.stream.montage.distances_mm.argsort()[-50:]
    got = np.concatenate([block.values[:, dark].reshape(len(block), -1) for block in session.blocks()])
    sent = np.concatenate(
        [twin.read(s).values[:, dark].reshape(-1, got.shape[1]) for s in range(5, len(got) // 6 + 60, 5)]
    )
    places = np.array([np.abs(sent - row).sum(axis=1).argmin() for row in got])
    return len(got), int((np.diff(places) - 1).sum())


def main(spec: str = "sim:spotlight", seconds: str = "330") -> None:
    application, protocol = QApplication([]), load_protocol("bedside")
    command = [sys.executable, "-m", "nirspeak", "stream", spec, "--lsl-local", "--name", f"benchmark{os.getpid()}"]
    with tempfile.TemporaryDirectory() as home, subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as sender:
        try:
            os.environ["NIRSPEAK_HOME"] = home
            window, ticks_s, views_s = MainWindow(), [], []
            window.resize(1366, 730)
            window.show()
            agenda = Agenda(protocol, Settings(), [protocol.samples[0].question] * 9)
            device = open_device(sender.stdout.readline().split()[-1])
            window.prepare(device, Path(home) / "session", 1.0, agenda, [MarkerOutlets()])
            ticker = QTimer(window, interval=5, timeout=lambda: ticks_s.append(time.perf_counter()))
            window.controller.viewed.connect(lambda _: views_s.append(time.perf_counter()))
            QTimer.singleShot(int(1000 * SETTLE_S), ticker.start)
            QTimer.singleShot(int(2000 * SETTLE_S), lambda: setattr(window.controller, "agenda", agenda))
            QTimer.singleShot(int(1000 * float(seconds)), application.exit)
            application.exec()
            answers = [entry.answer.answer for entry in window.controller.snapshot.transcript.entries if entry.answer]
            window.controller.close()
        finally:
            sender.terminate()
        peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
        samples, lost = lost_samples(spec, Path(home) / "session")
    stalls_ms, redraws = (
        1000 * np.diff(ticks_s),
        sum(at_s > ticks_s[0] for at_s in views_s) / (ticks_s[-1] - ticks_s[0]),
    )
    print(f"{spec} (simulated): {samples} samples recorded, {lost} lost; answers {answers}, where Yes was meant")
    print(f"redraws a second: {redraws:.2f}, against {device.stream.rate_hz:.2f} samples; peak memory {peak_gb:.2f} GB")
    print(f"longest stall: {stalls_ms.max():.0f} ms; {(stalls_ms > 100).sum()} over 100 ms")


if __name__ == "__main__":
    main(*sys.argv[1:])
