"""`benchmark`."""

import json
import os
import platform
from argparse import Namespace
from dataclasses import asdict
from importlib import import_module
from typing import Any

from nirspeak.cli.benchmarks.figures import Measurement
from nirspeak.model.errors import InputError

# Each part's module, function and arguments.
PARTS: dict[str, tuple[str, ...]] = {
    "kalman": ("kalman", "figures"),
    "start": ("window", "start_figures"),
    "sessions": ("sessions", "figures"),
    "export": ("exporting", "figures"),
    "streaming": ("streaming", "figures"),
    "hours": ("sessions", "hour_figures"),
    "window": ("window", "latency_figures"),
    "cues-asleep": ("cues", "figures", "asleep"),
    "cues-busy": ("cues", "figures", "busy"),
    "cues-locked": ("cues", "figures", "locked"),
    "live": ("live", "figures", "sim:spotlight"),
    "live6": ("live", "figures", "sim:spotlight6"),
}


def _call(module: str, function: str, *arguments: object) -> Any:
    return getattr(import_module(f"nirspeak.cli.benchmarks.{module}"), function)(*arguments)


def benchmark(options: Namespace) -> None:
    if options.child:
        print(json.dumps(_call(*json.loads(options.child))))
        return
    if unknown := [part for part in options.parts if part not in PARTS]:
        raise InputError(f"There is no benchmark “{unknown[0]}”. Give some of: {', '.join(PARTS)}.")
    machine = f"{os.cpu_count()} cores, {platform.machine()}, {platform.system()}, Python {platform.python_version()}"
    found: list[Measurement] = []
    if not options.json:
        print(f"Simulated data, on {machine}. All parts take about forty minutes.", flush=True)
    for part in options.parts or PARTS:
        for figure in _call(*PARTS[part]):
            found.append(figure)
            if not options.json:
                print(_line(figure), flush=True)
    if options.json:
        print(
            json.dumps(
                {"origin": "simulated", "machine": machine, "figures": [asdict(f) | {"met": f.met} for f in found]}
            )
        )


def _line(figure: Measurement) -> str:
    value = "n/a" if figure.value is None else f"{figure.value:,.0f}" if figure.value >= 1000 else f"{figure.value:.3g}"
    limits = {"at least": figure.at_least, "at most": figure.at_most}
    target = next((f"{words} {limit:g}" for words, limit in limits.items() if limit is not None), "")
    verdict = {True: "met", False: "MISSED", None: ""}[figure.met]
    return f"{figure.name:44}{value:>11} {figure.unit:23}{target:15}{verdict}".rstrip()
