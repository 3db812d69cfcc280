"""Runs one benchmark with its options, or all of them with their defaults. It exits with 1 if a target is missed."""

import argparse
import os
import sys
from importlib import import_module

BENCHMARKS = {
    "speed": "speed, memory and the timing of cues; the same as `nirspeak benchmark`",
    "conversation": "whole conversations with a simulated person",
    "schedules": "the default decoder on questions in the published timing",
    "decoders": "every decoder on those questions",
    "speller": "the speller alone, through a simulated yes/no channel",
}


def main() -> int:
    """Hands the arguments after the name to that benchmark's own `main`."""
    parser = argparse.ArgumentParser(
        "python -m benchmarks",
        description=__doc__,
        epilog="\n".join(f"{name:14}{summary}" for name, summary in BENCHMARKS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("name", nargs="?", choices=list(BENCHMARKS), metavar="NAME", help="default all")
    parser.add_argument("options", nargs=argparse.REMAINDER, help="`NAME --help` lists them")
    chosen = parser.parse_args()
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")  # the benchmarks share out the cores themselves
    if chosen.name:
        return int(import_module(f"benchmarks.{chosen.name}").main(chosen.options))
    return _run_all()


def _run_all() -> int:
    short = []
    for name, summary in BENCHMARKS.items():
        print(f"\n## {name}: {summary}", flush=True)
        try:
            if import_module(f"benchmarks.{name}").main([]):
                short.append(name)
        except SystemExit as stop:  # one that cannot run must not keep the others from running
            print(stop, file=sys.stderr)
            short.append(name)
    print(f"\nShort of a target, or not run: {', '.join(short)}" if short else "\nEvery benchmark met its targets.")
    return int(bool(short))


if __name__ == "__main__":
    sys.exit(main())
