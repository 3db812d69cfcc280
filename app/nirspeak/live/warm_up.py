"""Loading what is slow to load. The window opens without it, and a session never waits for it."""

import threading
from functools import cache
from importlib import import_module

from nirspeak.decoding.kalman.bank import compile_ahead

SLOW = ("scipy.signal", "scipy.stats", "scipy.spatial", "scipy.sparse.csgraph", "scipy.io", "wakepy")
_loading, _compiling = threading.Lock(), threading.Lock()


def load_libraries() -> None:
    """Two threads that import SciPy at once can each meet the other's half-made modules, so they take turns."""
    with _loading:
        for module in SLOW:
            import_module(module)


@cache
def warm_up() -> None:
    load_libraries()
    with _compiling:
        compile_ahead()
