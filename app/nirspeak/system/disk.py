"""How much room there is for a recording."""

import shutil
from pathlib import Path

LOW_BYTES = 500_000_000
WARN_AHEAD_S = 1800.0


def free_bytes(folder: Path) -> int | None:
    """On the disk where the folder is, or would be."""
    for place in (folder, *folder.absolute().parents):
        try:
            return shutil.disk_usage(place).free
        except OSError:
            continue
    return None


def is_low(free: int | None, bytes_per_s: float = 0.0) -> bool:
    return free is not None and free < max(LOW_BYTES, WARN_AHEAD_S * bytes_per_s)
