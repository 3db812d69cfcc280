"""Speed, memory and timing. They are measured by `nirspeak benchmark`, so that an installed copy can measure itself."""

import subprocess
import sys


def main(arguments: list[str]) -> bool:
    """Passes on what the command prints. True if it failed or missed a target."""
    missed = False
    command = [sys.executable, "-m", "nirspeak", "benchmark", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        for line in process.stdout:
            print(line, end="", flush=True)
            missed |= "MISSED" in line or '"met": false' in line
    return missed or process.returncode != 0
