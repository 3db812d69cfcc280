"""Set nirspeak up in this folder, and start it. It needs nothing but Python.

python packaging/start.py          opens the window
python packaging/start.py ARGS...  runs `nirspeak ARGS...`
python packaging/start.py test     runs the tests; further arguments go to pytest
"""

from __future__ import annotations

import hashlib
import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import system_packages

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PINS = ROOT / "packaging" / "pins.txt"
OLDEST_PYTHON = (3, 11)
NO_DISPLAY = (
    "There is no display to open a window on. Start this from a desktop, or watch a simulated conversation here:\n"
    "    python packaging/start.py demo --headless"
)


def opens_window(arguments: list[str]) -> bool:
    if {"--headless", "--help", "-h"} & set(arguments):
        return False
    return not arguments or arguments[0] in ("demo", "review", "run")


def has_display() -> bool:
    named = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    return named or sys.platform in ("win32", "darwin")


def prepare_environment(extra: str) -> None:
    """A stamp records what was installed, so that a second start needs neither pip nor the network."""
    recipe = PINS.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    wanted, stamp = hashlib.sha256(recipe).hexdigest(), ENVIRONMENT / f"{extra}.stamp"
    installed = [path.read_text() for path in (stamp, ENVIRONMENT / "dev.stamp") if path.exists()]
    if PYTHON.exists() and wanted in installed:
        return
    print("Setting nirspeak up. This takes a few minutes, the first time only.", file=sys.stderr, flush=True)
    if not (PYTHON.exists() and any(ENVIRONMENT.glob("*.stamp"))):
        if importlib.util.find_spec("ensurepip") is None:
            system_packages.install_venv_module()
        step([sys.executable, "-m", "venv", "--clear", str(ENVIRONMENT)], f"Check that you may write to {ROOT}.")
    install = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile"]
    step([*install, "--constraint", str(PINS), "--editable", f".[{extra}]"], "Check the network, and start again.")
    stamp.write_text(wanted)


def prepare_psychopy() -> None:
    """Only if the variable asks for it. It gets an environment of its own, as it brings another Qt."""
    folder = ENVIRONMENT / "psychopy"
    if Path(os.environ.get("NIRSPEAK_PSYCHOPY_PYTHON", "")).is_relative_to(folder):
        uv, mend = [str(PYTHON), "-m", "uv", "--quiet"], "PsychoPy needs Python 3.12 or earlier, and the network."
        step([*uv, "venv", "--allow-existing", "--python", str(PYTHON), str(folder)], mend)
        step([*uv, "pip", "install", "--python", str(folder), "-r", str(PINS.with_name("pins-psychopy.txt"))], mend)


def step(command: list[str], mend: str) -> None:
    if subprocess.run(command, cwd=ROOT, stdout=sys.stderr).returncode:
        sys.exit(f"Setting up failed; the cause stands above. {mend}")


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"nirspeak needs Python 3.11 or later, and this is {sys.version.split()[0]}. Install a newer one.")
    testing, window = arguments[:1] == ["test"], opens_window(arguments)
    if window and not has_display():
        print(NO_DISPLAY, file=sys.stderr)
        return 2
    if testing or window:
        system_packages.install_libraries(desktop=window and os.environ.get("QT_QPA_PLATFORM", "xcb") == "xcb")
    prepare_environment("dev" if testing else "mne")
    if testing:
        system_packages.install_test_tools()
        prepare_psychopy()
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # many tests start Python, which is slow without it
        os.chdir(ROOT)
    command = [str(PYTHON), "-m", *(["pytest", "-n", "2", *arguments[1:]] if testing else ["nirspeak", *arguments])]
    if os.name != "nt":
        os.execv(PYTHON, command)  # so that signals reach the program itself
    return subprocess.run(command).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
