"""Running nirspeak itself, from Python or as a packaged app."""

import subprocess
import sys

NO_CONSOLE = getattr(subprocess, "CREATE_NO_WINDOW", 0)  # on Windows, a child would flash one up
HELPER_FLAG = "--helper"  # followed by a module, it starts one of the app's helper processes


def own_command(*arguments: object) -> list[str]:
    return [sys.executable, *([] if getattr(sys, "frozen", False) else ["-m", "nirspeak"]), *map(str, arguments)]


def run_self(
    *arguments: object, check: bool = False, patience_s: float | None = None
) -> subprocess.CompletedProcess[str]:
    command = own_command(*arguments)
    return subprocess.run(
        command, capture_output=True, text=True, check=check, timeout=patience_s, creationflags=NO_CONSOLE
    )
