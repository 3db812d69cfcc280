"""Which sources and detectors are paired, and where they sit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nirspeak.model.arrays import Bools, Floats, Ints

SAME_PLACE_MM = 0.5
SHORT_PAIR_MM = 15.0  # up to here, light stays in the scalp
LONGEST_USEFUL_MM = 60.0  # the thesis drops longer pairs as too noisy


@dataclass(frozen=True, eq=False)
class Montage:
    """`pairs` is (pair, 2): source and detector numbers, from 1.

    `sources_mm` and `detectors_mm` are (optode, 3). Row k - 1 is optode k, so numbers may have gaps;
    the row of an optode that does not exist is NaN.
    """

    pairs: Ints
    sources_mm: Floats
    detectors_mm: Floats
    wavelengths_nm: tuple[float, ...]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(f"S{source}-D{detector}" for source, detector in self.pairs)

    @cached_property
    def ends_mm(self) -> Floats:
        """(pair, 2, 3): the source's position, then the detector's."""
        return np.stack([self.sources_mm[self.pairs[:, 0] - 1], self.detectors_mm[self.pairs[:, 1] - 1]], axis=1)

    @cached_property
    def distances_mm(self) -> Floats:
        return np.asarray(np.linalg.norm(self.ends_mm[:, 0] - self.ends_mm[:, 1], axis=1))

    @cached_property
    def midpoints_mm(self) -> Floats:
        return np.asarray(self.ends_mm.mean(axis=1))

    @cached_property
    def apart(self) -> Bools:
        """False where source and detector share a position, which only means that one of them was never placed."""
        return self.distances_mm >= SAME_PLACE_MM

    @cached_property
    def short(self) -> Bools:
        return self.apart & (self.distances_mm <= SHORT_PAIR_MM)

    @cached_property
    def long(self) -> Bools:
        return (self.distances_mm > SHORT_PAIR_MM) & (self.distances_mm <= LONGEST_USEFUL_MM)
