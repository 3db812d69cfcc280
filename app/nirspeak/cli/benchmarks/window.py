"""The real window: how soon it is usable, and how soon a sample's evidence is on the screen."""

import time
from collections.abc import Iterator

from nirspeak.cli.benchmarks.figures import Measurement, call_apart, run_apart

STARTS, QUESTIONS, CALIBRATION_SPEED = 5, 2, 6.0


def open_window() -> float:
    """The time at which the event loop first has nothing left to do."""
    from PySide6.QtCore import QCoreApplication, QTimer

    from nirspeak.ui.app import run_window

    usable_s = []

    def note() -> None:
        usable_s.append(time.time())
        QCoreApplication.exit()

    run_window(lambda _: QTimer.singleShot(0, note))
    return usable_s[0]


def start_figures() -> Iterator[Measurement]:
    from statistics import median

    def opening_s() -> float:
        began_s = time.time()
        return float(call_apart(open_window) - began_s)

    yield Measurement("nirspeak --help", median(run_apart("--help")[1] for _ in range(STARTS)), "s", at_most=0.3)
    yield Measurement("From the command to a usable window", median(opening_s() for _ in range(STARTS)), "s", at_most=2)


def watch_questions(spec: str) -> dict[str, list[float]]:
    """In real time. The participant falls silent after calibration, so that each question runs its full length."""
    from PySide6.QtCore import QCoreApplication, QTimer

    from nirspeak.devices.sim.simulator import Simulator
    from nirspeak.live.question_queue import QuestionQueue
    from nirspeak.model.events import Weighed
    from nirspeak.model.settings import Settings
    from nirspeak.protocol.files import load_protocol
    from nirspeak.storage.open import open_device
    from nirspeak.system.clock import RunningClock
    from nirspeak.ui.app import run_window
    from nirspeak.ui.window import MainWindow

    found: dict[str, list[float]] = {"evidence_s": [], "ticks_s": []}
    weighed_s: dict[int, float] = {}
    protocol, device = load_protocol("bedside"), open_device(spec)
    queue = QuestionQueue(protocol, Settings(), [protocol.samples[0].question] * QUESTIONS, pause_s=5)

    class Follower:
        cue = close = lambda *_: None

        def event(self, event: object, _: object) -> None:
            if isinstance(event, Weighed):
                weighed_s[id(event.evidence)] = event.at_s

    def refreshed(window: MainWindow) -> None:
        controller, entries = window.controller, window.controller.transcript.entries
        clock = controller.engine and controller.engine.clock
        if not (controller.transcript.verdict and isinstance(clock, RunningClock) and isinstance(device, Simulator)):
            return
        clock.set_speed(1.0)
        device.participant.strength = 0
        if entries and (at_s := weighed_s.pop(id(entries[-1].evidence), None)):
            window.ask_page.card.bars.repaint()
            found["evidence_s"].append(clock.now_s() - at_s)
        if not controller.queue:
            QCoreApplication.exit()

    def begin(window: MainWindow) -> None:
        window.resize(1366, 730)
        window.show_every_plot()
        window.prepare(device, None, CALIBRATION_SPEED, queue, [Follower()])
        window.controller.queue = queue
        window.controller.changed.connect(lambda: refreshed(window))
        ticker = QTimer(window, interval=5)
        ticker.timeout.connect(lambda: found["ticks_s"].append(time.perf_counter()) if found["evidence_s"] else None)
        ticker.start()

    run_window(begin)
    return found


def latency_figures() -> Iterator[Measurement]:
    import numpy as np

    found = call_apart(watch_questions, "sim:spotlight")
    evidence_ms, stalls_ms = 1000 * np.array(found["evidence_s"]), 1000 * np.diff(found["ticks_s"])
    yield Measurement("Sample to evidence on screen: median", float(np.median(evidence_ms)), "ms")
    yield Measurement(
        f"Its 99th percentile, of {len(evidence_ms)}", float(np.percentile(evidence_ms, 99)), "ms", at_most=100
    )
    yield Measurement("The window's longest stall meanwhile", float(stalls_ms.max()), "ms", at_most=100)
