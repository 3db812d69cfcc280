"""The memory that `quality` and `regress` need for a nine-hour recording, as a session and as a SNIRF file."""

import io
import tempfile
from collections.abc import Iterator
from contextlib import closing, redirect_stdout
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from nirspeak.cli.benchmarks.figures import Measurement, call_apart, peak_gb
from nirspeak.model import events as ev
from nirspeak.model.stream import Block
from nirspeak.review.export.catalogue import export
from nirspeak.review.export.choices import ExportOptions
from nirspeak.storage.open import open_device, open_with_events
from nirspeak.storage.recorder import Recorder

LENGTH_S, REPEATED_S = 9 * 3600, 600
REST_S, CUE_EVERY_S, TASK_S = 60, 30, 10.0
MOST_GB = 0.5


def record(folder: str, spec: str, seconds: int) -> None:
    """A session that repeats ten simulated minutes, with two sorts of marker, and its SNIRF file beside it."""
    device, session = open_device(spec), Path(folder)
    minutes = Block.join([*filter(None, [device.read(REPEATED_S - 0.01)])])
    step = round(device.stream.rate_hz)
    with closing(Recorder(session, device.stream, "benchmark")) as recorder:
        for at_s in range(0, seconds, REPEATED_S):
            moved = replace(minutes, times_s=minutes.times_s + at_s)
            for first in range(0, len(moved), step):
                recorder.write(moved[first : first + step])
        for k, at_s in enumerate(range(REST_S, seconds, CUE_EVERY_S)):
            recorder.write(ev.Marked(("left", "right")[k % 2], TASK_S, at_s=at_s))
    export(open_with_events(session), "snirf", session.with_suffix(".snirf"), ExportOptions())


def peak_of(*arguments: str) -> float | None:
    """Run one command in this process, and give its peak memory."""
    main = import_module("nirspeak.cli.main").main  # by name, since the commands import the benchmarks
    with redirect_stdout(io.StringIO()):
        if main(arguments):
            raise RuntimeError(f"nirspeak {' '.join(arguments)} failed.")
    return peak_gb()


def figures() -> Iterator[Measurement]:
    """Each command in a process of its own."""
    with tempfile.TemporaryDirectory() as scratch:
        session = Path(scratch) / "session"
        call_apart(record, str(session), "sim", LENGTH_S)
        for command in ("quality", "regress"):
            for form, path in (("session", session), ("SNIRF file", session.with_suffix(".snirf"))):
                gb = call_apart(peak_of, command, "--json", str(path))
                yield Measurement(f"{command}: nine hours of sim, {form}", gb, "GB", at_most=MOST_GB)
