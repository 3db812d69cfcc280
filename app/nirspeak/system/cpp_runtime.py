"""Microsoft's C++ runtime, which liblsl and eSpeak need and a fresh Windows lacks."""

import contextlib
import ctypes
import importlib.util
import sys
from pathlib import Path

# In the order in which they need each other.
LIBRARIES = ("vcruntime140_1.dll", "msvcp140.dll")
BRINGERS = ("shiboken6", "PySide6")
MEND = "On Windows, install Microsoft's Visual C++ Redistributable."


def load_cpp_runtime(platform: str = sys.platform) -> None:
    """Load the copy that comes with PySide6, without loading Qt. Windows then uses it for any library that asks.

    It goes before the system's own, which may be too old for Qt once it is the one in the process.
    """
    if platform != "win32":
        return
    specs = filter(None, map(importlib.util.find_spec, BRINGERS))
    folders = [Path(folder) for spec in specs for folder in spec.submodule_search_locations or ()]
    for name in LIBRARIES:
        if path := next((folder / name for folder in folders if (folder / name).exists()), None):
            with contextlib.suppress(OSError):  # whatever needs it will say so
                ctypes.CDLL(str(path))
