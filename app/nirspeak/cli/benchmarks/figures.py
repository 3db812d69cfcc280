"""A measured figure beside its target, and the processes that figures are measured in."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nirspeak.system.home import HOME_VARIABLE
from nirspeak.system.process import own_command


@dataclass(frozen=True)
class Measurement:
    name: str
    value: float | None
    unit: str = ""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self) -> bool | None:
        if self.value is None or (self.at_least is None and self.at_most is None):
            return None
        return self.value >= self.at_least if self.at_least is not None else self.value <= (self.at_most or 0)


def peak_gb() -> float | None:
    """Of this process. It is not measured on Windows."""
    if sys.platform == "win32":
        return None
    if sys.platform == "linux":  # where getrusage also counts the peak of the process that started this one
        return _linux_peak_gb("self")
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)


def peaks_together_gb(helper_pids: Iterable[int]) -> float | None:
    """The peaks of this process and these, added up, which is more than they ever held at once. Only on Linux."""
    return sum(map(_linux_peak_gb, ["self", *helper_pids])) if sys.platform == "linux" else None


def _linux_peak_gb(process: object) -> float:
    status = dict(line.split(":", 1) for line in Path(f"/proc/{process}/status").read_text().splitlines())
    return int(status["VmHWM"].split()[0]) / 1e6


def run_apart(*arguments: object) -> tuple[str, float]:
    """What nirspeak prints, and how long it takes, with a home of its own and LSL kept on this computer."""
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {HOME_VARIABLE: home, "NIRSPEAK_LSL_LOCAL": "1"}
        if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & set(environment):
            environment.setdefault("QT_QPA_PLATFORM", "offscreen")
        began_s = time.perf_counter()
        done = subprocess.run(own_command(*arguments), env=environment, capture_output=True, text=True, check=False)
        if done.returncode:
            raise RuntimeError(done.stderr)
        return done.stdout, time.perf_counter() - began_s


def call_apart(function: Callable[..., object], *arguments: object) -> Any:
    """In a fresh process, so that its memory is its own."""
    call = [function.__module__.rpartition(".")[2], function.__name__, *arguments]
    return json.loads(run_apart("benchmark", "--child", json.dumps(call))[0].splitlines()[-1])
