"""Signals are filtered in groups: how a group lies in memory, and how the groups are shared among the cores."""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from nirspeak.model.arrays import Floats

GROUP = 16  # signals worked on together, few enough for their covariances to stay in the processor's fastest cache
CACHE_LINE_BYTES = 64
LEAST_SHARE = 2000  # groups times samples: a smaller share of the work does not repay starting a thread
MOST_THREADS = 4


def aligned_zeros(*shape: int) -> Floats:
    """Zeros that begin on a cache line, so that no vector straddles two."""
    size = math.prod(shape)
    spare = np.zeros(size + CACHE_LINE_BYTES // 8)
    first = -spare.ctypes.data % CACHE_LINE_BYTES // 8
    return spare[first : first + size].reshape(shape)


def grouped(values: Floats, fill: float = 0.0) -> Floats:
    """(signal, n) to (group, n, signal in group). `fill` completes the last group."""
    padded = np.pad(np.asarray(values, float), ((0, -len(values) % GROUP), (0, 0)), constant_values=fill)
    groups = aligned_zeros(len(padded) // GROUP, values.shape[1], GROUP)
    groups[:] = padded.reshape(len(groups), GROUP, values.shape[1]).transpose(0, 2, 1)
    return groups


def share_out(work: Callable[[int, int], None], groups: int, samples: int) -> None:
    """Calls `work(first, end)` for all the groups, on several cores if there is enough to do.

    The few samples of a live step stay on the caller's thread, which leaves a core for the cues. The threads are
    Python's own: numba's fallback pool aborts when two threads use it at once, and its other pools need libraries that
    a frozen build would have to carry. Their priority is not lowered, since one that was set aside while it held the
    interpreter's lock would hold up every other thread.
    """
    threads = min(os.cpu_count() or 1, MOST_THREADS, groups, groups * samples // LEAST_SHARE)
    if threads < 2:
        work(0, groups)
        return
    edges = [groups * share // threads for share in range(threads + 1)]
    with ThreadPoolExecutor(threads - 1, "nirspeak-kalman") as pool:
        others = [pool.submit(work, edges[share], edges[share + 1]) for share in range(1, threads)]
        work(0, edges[1])
        for other in others:
            other.result()
