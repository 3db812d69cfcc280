"""Causal filters whose output does not depend on how the input was cut into blocks."""

import numpy as np
import scipy

from nirspeak.model.arrays import Floats


class CausalFilter:
    """A Butterworth filter along the first axis. It starts at the first sample's level, so it does not ring.

    An edge that the rate cannot support is left out.
    """

    def __init__(self, rate_hz: float, low_hz: float | None = None, high_hz: float | None = None, order: int = 2):
        edges = [("highpass", low_hz, 1), ("lowpass", high_hz, order)]
        sections = [
            scipy.signal.butter(n, hz, kind, fs=rate_hz, output="sos")
            for kind, hz, n in edges
            if hz and hz < rate_hz / 2
        ]
        self._sections = np.vstack(sections) if sections else None
        self._state: Floats | None = None

    def __call__(self, values: Floats) -> Floats:
        if self._sections is None or not values.size:
            return values
        if self._state is None:
            self._state = np.multiply.outer(scipy.signal.sosfilt_zi(self._sections), values[0])
        filtered, self._state = scipy.signal.sosfilt(self._sections, values, axis=0, zi=self._state)
        return np.asarray(filtered)
