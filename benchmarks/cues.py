"""How far cues fall from their plan in the real window, while the decoder is stalled for 2 s at a time. Linux.

xvfb-run -s "-screen 0 1366x768x24" .venv/bin/python benchmarks/cues.py [busy|asleep] [CUES]

A visual onset is the end of the paint. A sound's is taken from what a private PulseAudio really played. The first cue
comes after a minute of silence. A busy stall runs Python all the while, and so fights for the interpreter.
It prints the earliest, median and latest onset.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from nirspeak.cues.settings import SoundSettings
from nirspeak.decoding.pipeline import Pipeline
from nirspeak.model import events as ev
from nirspeak.model.cue import Sense
from nirspeak.model.settings import Settings
from nirspeak.protocol.spec import Protocol
from nirspeak.storage.open import open_device
from nirspeak.storage.stored import StoredSession
from nirspeak.ui.window import MainWindow
from private_pulse import PrivatePulse

PROTOCOL = """format = 1
title = "Timing"
tasks.draw.cue = "Draw"
[[phases]]
title = "Cues"
rest_s = 61
cycles = {cycles}
recovery_s = 1
jitter_s = 0.3
trials = [{{ task = "draw", task_s = 1 }}]
"""


def stall_the_decoder(busy: bool) -> None:
    def stalled(self, block):
        if block.times_s[-1] % 3 < 0.13 and block.times_s[-1] > 55:
            until_s = time.perf_counter() + 2
            while time.perf_counter() < until_s:
                sum(range(100)) if busy else time.sleep(0.1)
        return push(self, block)

    push, Pipeline.push = Pipeline.push, stalled


def main(home: Path, stall: str = "busy", cues: str = "200") -> None:
    os.environ |= {"NIRSPEAK_HOME": str(home), "PULSE_SERVER": f"unix:{home}/pulse/socket", "NIRSPEAK_LSL_LOCAL": "1"}
    os.environ |= {"QT_AUDIO_BACKEND": "pulseaudio", "DBUS_SESSION_BUS_ADDRESS": "unix:path=/nonexistent"}
    with PrivatePulse(home / "pulse") as pulse, pulse.listening() as heard:
        application, window = QApplication([]), MainWindow()
        controller = window.controller
        window.show()
        controller.place_screen("window", remember=True)
        controller.change_cues(senses=(Sense.SIGHT, Sense.SOUND), sound=SoundSettings(tones=True))
        stall_the_decoder(stall == "busy")
        controller.begin(open_device("sim"), place=home / "session")
        window.go_to(window.calibrate_page)
        controller.engine.conductor.run_protocol(
            Protocol.parse("timing", PROTOCOL.format(cycles=int(cues) // 2)), Settings()
        )
        zero_s = time.perf_counter() - controller.engine.clock.now_s()
        QTimer(window, interval=500, timeout=lambda: controller.transcript.study and application.exit()).start()
        application.exec()
        controller.close()
    shown = [e for e in StoredSession(home / "session").events if isinstance(e, ev.CueShown | ev.CueEchoed)]
    planned_s, painted_s = np.array([(e.planned_s, e.at_s) for e in shown if e.output == "screen"][1:-1]).T
    onsets_s, lengths_s, _ = np.array(heard.sounds(0.1)).T - [[zero_s], [0], [0]]
    nearest = np.abs(onsets_s[:, None] - planned_s).argmin(axis=0)
    for name, errors_s in (("Sight", painted_s - planned_s), ("Sound", onsets_s[nearest] - planned_s)):
        within, (low, middle, high) = np.mean(np.abs(errors_s) <= 0.02), 1000 * np.percentile(errors_s, [0, 50, 100])
        print(f"{name}: {within:.1%} of {len(errors_s)} within 20 ms; {low:+.1f}, {middle:+.1f}, {high:+.1f} ms")
    print(f"After silence: {1000 * (onsets_s[1] - planned_s[0]):+.1f} ms, {1000 * lengths_s[1]:.0f} of 150 ms heard")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), *sys.argv[1:])
