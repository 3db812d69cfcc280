"""Places on the head, by their 10-20 names and in words that need no training."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from nirspeak.devices.cap.template import seen_from_above, site_mm
from nirspeak.language import later, tr
from nirspeak.model.arrays import Floats

# Left and right are the participant's own.
WHERE = {
    "Cz": later("It is on top of the head."),
    "C3": later("It is between the left ear and the top of the head."),
    "C4": later("It is between the right ear and the top of the head."),
    "Fz": later("It is in the middle, above the forehead."),
    "Pz": later("It is in the middle, behind the top of the head."),
    "T7": later("It is just above the left ear."),
    "T8": later("It is just above the right ear."),
    "Fpz": later("It is in the middle of the forehead."),
    "Oz": later("It is low in the middle of the back of the head."),
    "F3": later("It is at the front left, above the temple."),
    "F4": later("It is at the front right, above the temple."),
    "P3": later("It is high at the back left."),
    "P4": later("It is high at the back right."),
    "F7": later("It is at the left temple."),
    "F8": later("It is at the right temple."),
    "P7": later("It is behind the left ear."),
    "P8": later("It is behind the right ear."),
    "Fp1": later("It is on the forehead, above the left eye."),
    "Fp2": later("It is on the forehead, above the right eye."),
    "O1": later("It is low at the back left."),
    "O2": later("It is low at the back right."),
}
# The 10-10 positions between those, which many caps have printed on them.
BETWEEN = (
    *(f"{row}{k}" for row in ("F", "C", "P") for k in (1, 2, 5, 6)),
    *(f"{row}{k}" for row in ("FC", "CP") for k in (*range(1, 7), "z")),
    *(f"{row}{k}" for row in ("AF", "PO") for k in (3, 4, 7, 8, "z")),
    *(f"{row}{k}" for row in ("FT", "TP") for k in (7, 8)),
)


@cache
def landmarks_mm() -> dict[str, Floats]:
    """Where each 10-20 name stands on a map, the most useful first."""
    return dict(zip(WHERE, seen_from_above(np.array([site_mm(name) for name in WHERE])), strict=True))


def site_near(point_mm: Floats) -> str:
    """The 10-10 position nearest to a point on the template head."""
    return _nearest(point_mm, [*WHERE, *BETWEEN])


def where_is(point_mm: Floats) -> str:
    """A sentence by which a point on the template head can be found on a real one."""
    return tr(WHERE[_nearest(point_mm, list(WHERE))])


def _nearest(point_mm: Floats, names: Sequence[str]) -> str:
    away_mm = np.linalg.norm(np.array([site_mm(name) for name in names]) - point_mm, axis=1)
    return names[int(away_mm.argmin())]
