"""Good, fair or poor: the contact of each pair and each optode, in the three words that an operator acts on."""

from collections.abc import Collection
from enum import IntEnum

import numpy as np

from nirspeak.devices.cap.layout import Layout
from nirspeak.language import later
from nirspeak.model.arrays import Bools, Floats, Ints
from nirspeak.processing.quality import CV_LIMIT_PERCENT, judged_pairs

LEAST_COUPLING, GOOD_COUPLING = 0.5, 0.75
GOOD_CV_PERCENT = CV_LIMIT_PERCENT / 2


class Grade(IntEnum):
    """In the order of drawing, so that the worst lies on top."""

    LEFT_OUT = 0
    GOOD = 1
    FAIR = 2
    POOR = 3


GRADE_TITLES = {
    Grade.GOOD: later("Good"),
    Grade.FAIR: later("Fair"),
    Grade.POOR: later("Poor"),
    Grade.LEFT_OUT: later("Unused"),
}
GRADE_COLOURS = {Grade.GOOD: "#009E73", Grade.FAIR: "#E6A800", Grade.POOR: "#F0405A", Grade.LEFT_OUT: "#8C8C8C"}


def pair_grades(usable: Bools, coupling: Floats, cv_percent: Floats, pulse_seen: bool) -> Ints:
    """(pair,). A figure that is NaN counts against no pair.

    While no pair shows a pulse, a weak coupling cannot single one out, so it is only fair.
    """
    grades = np.full(len(usable), Grade.GOOD)
    grades[(coupling < GOOD_COUPLING) | (cv_percent > GOOD_CV_PERCENT)] = Grade.FAIR
    grades[~usable | ((coupling < LEAST_COUPLING) & pulse_seen)] = Grade.POOR
    return grades


def optode_grades(layout: Layout, grades: Ints, to_reseat: Collection[str], left_out: Bools) -> Ints:
    """(optode,): poor if it is to be reseated, and good if most of its pairs are good.

    A pair whose other end is to be reseated says nothing about this one.
    """

    def count(pairs: Bools) -> Ints:
        return np.bincount(layout.optodes_of[pairs].ravel(), minlength=len(layout.names))

    poor = np.isin(layout.names, list(to_reseat))
    telling = judged_pairs(layout.montage) & ~left_out & ~poor[layout.optodes_of].any(axis=1)
    found = np.where(2 * count(telling & (grades == Grade.GOOD)) > count(telling), Grade.GOOD, Grade.FAIR)
    found[poor] = Grade.POOR
    found[count(~left_out) == 0] = Grade.LEFT_OUT
    return found
