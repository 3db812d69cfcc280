"""How far cues fall from their plan while the operator's window freezes again and again, and an export runs.

A visual onset is the end of the paint in the participant's window. A sound's is read from what a private PulseAudio
really played, so sound is measured only where that is installed.
"""

import contextlib
import ctypes
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import QCoreApplication, QTimer

from nirspeak.cli.benchmarks.exporting import record_dense_session
from nirspeak.cli.benchmarks.figures import Measurement, call_apart
from nirspeak.cli.benchmarks.private_pulse import PrivatePulse
from nirspeak.conversation.commands.calibrate import RunProtocol
from nirspeak.cues.settings import SoundSettings
from nirspeak.model import events as ev
from nirspeak.model.arrays import Floats
from nirspeak.model.cue import Sense
from nirspeak.model.progress import Progress
from nirspeak.model.settings import Settings
from nirspeak.protocol.spec import Protocol
from nirspeak.review.export.choices import ExportOptions
from nirspeak.review.sessions import export_from
from nirspeak.storage.open import open_device
from nirspeak.storage.stored import read_session
from nirspeak.system.clock import RunningClock
from nirspeak.system.home import default_sessions_folder
from nirspeak.ui.app import run_window
from nirspeak.ui.controller import Controller
from nirspeak.ui.participant.screens import OWN_WINDOW
from nirspeak.ui.window import MainWindow

FROZEN_S, EVERY_S = 2.0, 3.0
ON_TIME_MS = 20.0
EXPORTED_S = 360
SHORTEST_TASK_S = 1.0  # that a protocol allows, so shorter cues need a faster clock
TASKS = ("Draw", "Sing")
PROTOCOL = """format = 1
title = "Timing"
tasks.draw.cue = "Draw"
tasks.sing.cue = "Sing"
[[phases]]
title = "Cues"
rest_s = 8
recovery_s = 0
trials = [{trials}]
"""
TWO_TRIALS = '{{ task = "draw", task_s = {cue_s} }}, {{ task = "sing", task_s = {cue_s} }},'


def _sleep() -> None:
    time.sleep(FROZEN_S)


def _run_python() -> None:
    until_s = time.perf_counter() + FROZEN_S
    while time.perf_counter() < until_s:
        pass


def _hold_the_interpreter() -> None:
    """A call through PyDLL keeps the interpreter's lock, so no other thread of this process runs any Python."""
    if sys.platform == "win32":
        ctypes.PyDLL("kernel32").Sleep(round(1000 * FROZEN_S))
    else:
        ctypes.PyDLL(None).sleep(round(FROZEN_S))


# Each freeze, with how many cues are given and how long each lasts. Only the next cue is booked, so a freeze of the
# whole process is bridged only by cues that outlast it, as those of real protocols do.
FREEZES: dict[str, tuple[Callable[[], None], int, float]] = {
    "asleep": (_sleep, 500, 0.43),
    "busy": (_run_python, 500, 0.43),
    "locked": (_hold_the_interpreter, 50, 2.3),
}


def give_cues(freeze: str, cues: int, sound_server: str) -> dict[str, Any]:
    """Each cue's planned and painted time, in real seconds from `zero_s`, and how many exports were finished."""
    os.environ.update(PULSE_SERVER=sound_server, QT_AUDIO_BACKEND="pulseaudio")
    halt, _, cue_s = FREEZES[freeze]
    speed = max(SHORTEST_TASK_S / cue_s, 1.0)
    folder = default_sessions_folder()
    record_dense_session(folder / "dense", EXPORTED_S)
    found: dict[str, Any] = {"exports": 0}

    def export_again_and_again(controller: Controller, progress: Progress) -> None:
        choices = ExportOptions("haemoglobin", (), False, True)
        export = controller.jobs.apart(partial(export_from, folder / "dense", "snirf", folder / "a.snirf", choices))
        while True:
            export(progress)
            found["exports"] += 1

    def freeze_or_end(controller: Controller) -> None:
        if controller.cueing:
            halt()
        else:
            QCoreApplication.exit()

    def begin(window: MainWindow) -> None:
        controller = window.controller
        senses = (Sense.SIGHT, Sense.SOUND) if sound_server else (Sense.SIGHT,)
        controller.place_screen(OWN_WINDOW, remember=True)
        controller.change_cues(senses=senses, sound=SoundSettings(tones=True))
        controller.begin(open_device("sim"), speed, folder / "cues")
        window.show_every_plot()
        window.go_to(window.calibrate_page)
        assert controller.engine and isinstance(controller.engine.clock, RunningClock)
        found["zero_s"] = controller.engine.clock.real_s(0.0)
        trials = TWO_TRIALS.format(cue_s=max(cue_s, SHORTEST_TASK_S)) * (cues // 2)
        protocol = Protocol.parse("timing", PROTOCOL.format(trials=trials))
        controller.engine.run(RunProtocol(protocol, Settings()))
        controller.jobs.watched("Exporting", partial(export_again_and_again, controller), lambda _: None)
        timer = QTimer(window, interval=round(1000 * EVERY_S))
        timer.timeout.connect(partial(freeze_or_end, controller))
        timer.start()

    run_window(begin)
    events = read_session(folder / "cues").events
    planned_s = [e.planned_s / speed for e in events if isinstance(e, ev.CueShown) and e.text in TASKS]
    painted_s = [e.at_s / speed for e in events if isinstance(e, ev.CueShown | ev.CueEchoed) and e.output == "screen"]
    return found | {"planned_s": planned_s, "painted_s": painted_s}


def _errors_ms(planned_s: Floats, onsets_s: Floats) -> Floats:
    """From each planned time to the onset nearest to it."""
    away_s = np.append(onsets_s, np.inf)[:, None] - planned_s
    return np.asarray(1000 * away_s[np.abs(away_s).argmin(axis=0), np.arange(len(planned_s))])


def figures(freeze: str, cues: int | None = None) -> Iterator[Measurement]:
    """For one kind of freeze. A cue that never came counts as late."""
    cues = cues or FREEZES[freeze][1]
    with contextlib.ExitStack() as stack:
        heard, server = None, ""
        if shutil.which("pulseaudio"):
            pulse = stack.enter_context(PrivatePulse(Path(stack.enter_context(tempfile.TemporaryDirectory())) / "p"))
            heard = stack.enter_context(pulse.listening())
            server = pulse.environment["PULSE_SERVER"]
        found = call_apart(give_cues, freeze, cues, server)
    planned_s = np.array(found["planned_s"])
    errors_ms = {"sight": _errors_ms(planned_s, np.array(found["painted_s"]))}
    if heard:
        errors_ms["sound"] = _errors_ms(planned_s, np.array([at_s for at_s, *_ in heard.sounds()]) - found["zero_s"])
    onsets = cues * len(errors_ms)
    on_time = sum(int((np.abs(each) <= ON_TIME_MS).sum()) for each in errors_ms.values())
    yield Measurement(f"Window {freeze}: of {onsets:,} onsets, in 20 ms", 100 * on_time / onsets, "%", at_least=99.9)
    for sense, each in errors_ms.items():
        for name, error_ms in zip(("earliest", "median", "latest"), np.percentile(each, [0, 50, 100]), strict=True):
            yield Measurement(f"  By {sense}, the {name}", float(error_ms), "ms")
    yield Measurement("  Exports finished meanwhile", found["exports"], at_least=1)
