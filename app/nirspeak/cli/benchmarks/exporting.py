"""Exporting a dense session to SNIRF."""

import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from nirspeak.cli.benchmarks.figures import Measurement, call_apart, peak_gb
from nirspeak.model.stream import Block
from nirspeak.review.export.catalogue import export
from nirspeak.review.export.choices import ExportOptions
from nirspeak.storage.open import open_device, open_with_events
from nirspeak.storage.recorder import Recorder
from nirspeak.system.home import default_sessions_folder


def record_dense_session(folder: Path, seconds: int) -> None:
    """The session repeats ten simulated seconds, which costs an export as much as any others would."""
    device = open_device("sim:spotlight")
    block = Block.join([*filter(None, [device.read(9.99)])])
    with closing(Recorder(folder, device.stream, "benchmark")) as recorder:
        for at_s in range(0, seconds, 10):
            recorder.write(replace(block, times_s=block.times_s + at_s))
            time.sleep(0.01)  # for the disk to keep up, or the recorder would hold the rest in memory


def export_of(seconds: int) -> tuple[float, float | None]:
    """How long the export of so long a session takes, and its peak memory."""
    folder = default_sessions_folder()
    record_dense_session(folder, seconds)
    began_s = time.perf_counter()
    export(open_with_events(folder), "snirf", folder.with_suffix(".snirf"), ExportOptions())
    return time.perf_counter() - began_s, peak_gb()


def figures() -> Iterator[Measurement]:
    (short_s, _), (long_s, gb) = (call_apart(export_of, seconds) for seconds in (360, 3600))
    yield Measurement("Export of an hour of sim:spotlight", long_s, "s")
    yield Measurement("Its peak memory", gb, "GB", at_most=1)
    yield Measurement("Its time over that of six minutes", long_s / short_s, "times", at_most=12)
