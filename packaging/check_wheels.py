"""Check that the pins have wheels for every system and Python in supported.py. Run it after changing a pin.

    .venv/bin/python packaging/check_wheels.py

It asks the package index that uv is set up to use, and installs nothing.
"""

from __future__ import annotations

import os
import re
import subprocess
import sys
from pathlib import Path

from supported import SYSTEMS, System, dotted

ROOT = Path(__file__).resolve().parents[1]


def fault(root: Path, system: System, python: tuple[int, int]) -> str | None:
    """What would keep start.py from installing exactly the pinned wheels on this system. None if nothing would."""
    pins = root / "packaging" / "pins.txt"
    command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "--no-header", "--no-annotate"]
    command += ["pyproject.toml", "--extra", "dev", "--constraint", str(pins)]
    command += ["--only-binary", ":all:", "--python-version", dotted(python), "--python-platform", system.uv_platform]
    oldest_macos = {"MACOSX_DEPLOYMENT_TARGET": f"{system.oldest[0]}.0"} if system.family == "darwin" else {}
    done = subprocess.run(command, cwd=root, env=os.environ | oldest_macos, capture_output=True, text=True)
    if done.returncode:
        return " ".join(done.stderr.split())
    pinned = set(re.findall(r"^\S+==\S+", pins.read_text("utf-8"), re.MULTILINE))
    loose = [wanted for wanted in done.stdout.split() if wanted not in pinned]
    return f"These are needed, and not pinned: {', '.join(loose)}" if loose else None


def main() -> int:
    """Print a line for each system and Python. The exit status is 1 if any has a fault."""
    status = 0
    for system in SYSTEMS:
        for python in system.pythons:
            found = fault(ROOT, system, python)
            print(f"{system.title}, Python {dotted(python)}: {found or 'ok'}", flush=True)
            status = 1 if found else status
    return status


if __name__ == "__main__":
    sys.exit(main())
