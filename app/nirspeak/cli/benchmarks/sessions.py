"""Whole sessions at full speed: how fast, in how much memory, and whether the sixth hour costs what the first did."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import numpy as np

from nirspeak.cli.benchmarks.figures import Measurement, call_apart, peak_gb
from nirspeak.conversation.sources.live import LiveCues
from nirspeak.decoding.intent.decoder import Intent
from nirspeak.live.engine import Engine
from nirspeak.live.figures.watcher import Watcher
from nirspeak.live.question_queue import QuestionQueue
from nirspeak.live.warm_up import warm_up
from nirspeak.model import events as ev
from nirspeak.model.cue import Cue
from nirspeak.model.settings import Settings
from nirspeak.protocol.files import load_protocol
from nirspeak.storage.open import open_device
from nirspeak.system.clock import SteppedClock
from nirspeak.system.home import default_sessions_folder

# Each device's least speed, and its longest wait for a calibration.
TARGETS = {"sim": (None, 2.0), "sim:spotlight": (10.0, 10.0), "sim:spotlight6": (25.0, None)}
ASKINGS = 3  # of each of the two sample questions
HOURS, HOUR_S = 6, 3600


class _Stopwatch:
    def __init__(self) -> None:
        self.calibration_s = 0.0

    def event(self, event: ev.Event, transcript: object) -> None:
        if isinstance(event, ev.CalibrationEnded) or (isinstance(event, ev.Calibrated) and event.final):
            self.calibration_s = time.perf_counter() - self.calibration_s

    def cue(self, cue: Cue) -> None: ...

    def close(self) -> None: ...


@contextmanager
def _timed(owner: type, name: str) -> Iterator[list[float]]:
    """How long each call of this method takes, in ms."""
    method, took_ms = getattr(owner, name), list[float]()

    def timed(*arguments: object) -> object:
        began_s = time.perf_counter()
        result = method(*arguments)
        took_ms.append(1000 * (time.perf_counter() - began_s))
        return result

    setattr(owner, name, timed)
    try:
        yield took_ms
    finally:
        setattr(owner, name, method)


def converse(spec: str) -> dict[str, Any]:
    """`run bedside --headless --speed max`, with the live plots' figures as well."""
    warm_up()
    began_s = time.perf_counter()
    device, stopwatch, protocol = open_device(spec), _Stopwatch(), load_protocol("bedside")
    queue = QuestionQueue(protocol, Settings(), [each.question for each in protocol.samples] * ASKINGS)
    watcher = Watcher(device.stream, True)
    engine = Engine(device, default_sessions_folder(), SteppedClock(), watcher=watcher, followers=[stopwatch])
    with closing(engine), _timed(Intent, "weigh") as weighing_ms, _timed(LiveCues, "choose") as choosing_ms:
        engine.start()
        while queue.advance(engine):
            engine.step()
    return {
        "speed": engine.clock.now_s() / (time.perf_counter() - began_s),
        "gb": peak_gb(),
        "calibration_s": stopwatch.calibration_s,
        "choice_ms": float(np.percentile(weighing_ms, 99) + np.percentile(choosing_ms, 99)),
        "wrong": engine.transcript.score.wrong,
        "channels": device.stream.channels,
    }


def figures() -> Iterator[Measurement]:
    found = {spec: call_apart(converse, spec) for spec in TARGETS}
    for spec, (speed, wait_s) in TARGETS.items():
        yield Measurement(f"{spec}: speed", found[spec]["speed"], "times real time", at_least=speed)
        yield Measurement(f"{spec}: peak memory", found[spec]["gb"], "GB", at_most=2)
        yield Measurement(f"{spec}: wait for the calibration", found[spec]["calibration_s"], "s", at_most=wait_s)
        yield Measurement(
            f"{spec}: weighing and choosing a cue, 99th percentile", found[spec]["choice_ms"], "ms", at_most=50
        )
        yield Measurement(f"{spec}: wrong answers", found[spec]["wrong"], f"of {2 * ASKINGS}", at_most=0)
    two, six = (1 / found[spec]["speed"] / found[spec]["channels"] for spec in list(TARGETS)[1:])
    yield Measurement("Cost of a channel, six modules over two", six / two, "times", at_most=1)


def talk_for_hours() -> list[tuple[float, float | None]]:
    """Each hour's processor time and peak memory, with one question after another."""
    protocol, hours = load_protocol("bedside"), []
    queue = QuestionQueue(protocol, Settings(), [each.question for each in protocol.samples] * 1000)
    with closing(Engine(open_device("sim"), default_sessions_folder(), SteppedClock())) as engine:
        engine.start()
        while not engine.transcript.verdict and queue.advance(engine):
            engine.step()
        for _ in range(HOURS):
            began_s, end_s = time.process_time(), engine.clock.now_s() + HOUR_S
            while engine.clock.now_s() < end_s and queue.advance(engine):
                engine.step()
            hours.append((time.process_time() - began_s, peak_gb()))
    return hours


def hour_figures() -> Iterator[Measurement]:
    (first_s, first_gb), *_, (last_s, last_gb) = call_apart(talk_for_hours)
    yield Measurement("Cost of a block, sixth hour over first", last_s / first_s, "times", at_most=1.1)
    yield Measurement("Memory, sixth hour over first", first_gb and last_gb / first_gb, "times", at_most=1.1)
