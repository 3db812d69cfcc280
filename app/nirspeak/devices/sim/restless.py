"""What goes on in a simulated participant who no longer listens: activity that has nothing to do with the cues."""

import numpy as np

from nirspeak.model.arrays import Floats
from nirspeak.processing.response import RESPONSE_OVER_S, block_response

THOUGHT_SIZE, THOUGHT_S, BETWEEN_THOUGHTS_S = 0.8, (3.0, 10.0), 25.0
WAVE_SIZE, CYCLE_S = 0.5, (11.0, 25.0)
SWAY_S = 90.0  # the waves run ahead of their rhythm and behind it, once in this time


class Thoughts:
    """About twice a minute from `since_s` on, in the cortex that the task uses."""

    def __init__(self, rng: np.random.Generator, since_s: float) -> None:
        self._rng = rng
        self._next_s = since_s
        self._spans_s: list[tuple[float, float]] = []

    def __call__(self, times_s: Floats) -> Floats:
        """(sample,): HbO, as a share of an effort's."""
        while self._next_s <= times_s[-1]:
            duration_s = self._rng.uniform(*THOUGHT_S)
            self._spans_s.append((self._next_s, duration_s))
            self._next_s += duration_s + self._rng.exponential(BETWEEN_THOUGHTS_S)
        self._spans_s = [span for span in self._spans_s if sum(span) > times_s[0] - 2 * RESPONSE_OVER_S]
        return THOUGHT_SIZE * sum((block_response(times_s, *span) for span in self._spans_s), np.zeros(len(times_s)))


class Waves:
    """The slow waves of sleep, from `since_s` on."""

    def __init__(self, rng: np.random.Generator, since_s: float) -> None:
        self._since_s = since_s
        self._cycle_s = rng.uniform(*CYCLE_S)

    def __call__(self, times_s: Floats) -> Floats:
        """(sample,): HbO, as a share of an effort's."""
        turns = 2 * np.pi * np.maximum(times_s - self._since_s, 0)
        return np.asarray(WAVE_SIZE * np.sin(turns / self._cycle_s + np.sin(turns / SWAY_S)))
