"""The shape of the haemodynamic response."""

from collections.abc import Iterable

import numpy as np
import scipy

from nirspeak.model.arrays import Floats
from nirspeak.model.schedule import Window

RESPONSE_OVER_S = 32.0  # after a task ends, its response is negligible by then


def block_response(times_s: Floats, onset_s: float, duration_s: float, delay_s: float = 6.0) -> Floats:
    """A block of activity convolved with SPM's double gamma: delays 6 and 16 s, dispersion 1 s, ratio 6."""

    def step(elapsed_s: Floats) -> Floats:
        elapsed_s = np.maximum(elapsed_s, 0)
        return np.asarray(
            scipy.special.gammainc(delay_s, elapsed_s) - scipy.special.gammainc(delay_s + 10, elapsed_s) / 6
        )

    return step(times_s - onset_s) - step(times_s - onset_s - duration_s)


def predictor(times_s: Floats, windows: Iterable[Window], delay_s: float = 6.0) -> Floats:
    """The expected response to doing the task in all of these windows."""
    total = np.zeros(len(times_s))
    for window in windows:
        total += block_response(times_s, window.onset_s, window.duration_s, delay_s)
    return total
