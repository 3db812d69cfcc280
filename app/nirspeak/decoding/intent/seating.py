"""Noticing that the cap has moved: each pair then gets more or less light than before."""

from dataclasses import dataclass

import numpy as np

from nirspeak.model.arrays import Bools, Floats
from nirspeak.model.stream import Kind
from nirspeak.processing.history import History

SPAN_S = 3.0
MOVED_DENSITY = 0.08  # the median pair's change, in natural logs. Blood and warming change the light far less


@dataclass(frozen=True, eq=False)
class Seating:
    """`densities` is (pair,). It is empty for a device that tells nothing of its light."""

    densities: Floats

    @staticmethod
    def at(history: History, pairs: Bools, time_s: float) -> "Seating":
        frames = history.between(time_s - SPAN_S, time_s)
        if history.stream.kind is Kind.HAEMOGLOBIN or not len(frames):
            return Seating(np.zeros(0))
        return Seating(frames.density[:, pairs].mean(axis=(0, 2)))

    def differs_from(self, other: "Seating") -> bool:
        """A change that all pairs share, as from another LED current, is no movement."""
        if not len(self.densities) or not len(other.densities):
            return False
        change = self.densities - other.densities
        return bool(np.median(np.abs(change - np.median(change))) > MOVED_DENSITY)
