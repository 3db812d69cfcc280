"""The template head: whether a montage's positions lie on it, and how it is laid flat for a map.

Its axes are in mm: x to the participant's right, y to the front, z up.
"""

from functools import cache

import numpy as np

from nirspeak.formats.positions import template_positions_mm
from nirspeak.model.arrays import Floats

CENTRE_MM = np.array([0.8, -16.2, -1.2])  # of the sphere that best fits the 10-5 positions
BETWEEN_EARS_MM, NASION_MM = np.array([1.9, -28.8, -41.3]), np.array([1.5, 85.1, -34.8])
MOST_MISFIT_MM = 10.0
HEAD_SIZE_MM = 6.0  # a head may be this much larger or smaller all round
ROUGHNESS_MM = 2.0  # the template is no finer than this, so a closer fit proves nothing more
CLEAR_LEAD = 1.6  # how many times worse every other reading of the axes must fit
# A map's rim passes through the ears and the bridge of the nose, which lie at these angles from the top.
EAR_RAD, NOSE_RAD = np.radians(119), np.radians(107)
HALF_WIDTH_MM, HALF_LENGTH_MM = 170.0, 190.0  # on a map, roughly as measured over the scalp


def site_mm(name: str) -> Floats:
    """(3,): a position of the 10-5 system, such as C3."""
    return template_positions_mm()[name.lower()]


def on_template(points_mm: Floats) -> Floats | None:
    """(point, 3) in the template's axes, or None if the points are not in head coordinates.

    Files seldom say which axes they use, so the three usual ones are tried. One is taken only if it puts the points on
    the scalp and the others clearly do not: a map that is turned the wrong way would be worse than a plain one.
    """
    if np.ptp(points_mm, axis=0).min() < 1.0:
        return None
    nose_along_x = np.column_stack([-points_mm[:, 1], points_mm[:, 0], points_mm[:, 2]])
    readings = [points_mm, _from_between_ears(points_mm), _from_between_ears(nose_along_x)]
    misfits_mm = [_misfit_mm(reading) for reading in readings]
    best, second = np.argsort(misfits_mm)[:2]
    if misfits_mm[best] > MOST_MISFIT_MM or misfits_mm[second] < CLEAR_LEAD * misfits_mm[best]:
        return None
    return readings[int(best)]


def seen_from_above(points_mm: Floats) -> Floats:
    """(point, 3) to (point, 2): the scalp unrolled around Cz, with the nose up and the participant's left at left."""
    up = _unit(site_mm("Cz") - CENTRE_MM)
    forward = _unit(np.cross(up, [1.0, 0.0, 0.0]))
    x, y, z = np.array([np.cross(forward, up), forward, up]) @ (points_mm - CENTRE_MM).T
    bearing, from_top = np.arctan2(y, x), np.arctan2(np.hypot(x, y), z)
    to_rim = from_top / (EAR_RAD * np.cos(bearing) ** 2 + NOSE_RAD * np.sin(bearing) ** 2)
    return np.column_stack([HALF_WIDTH_MM * to_rim * np.cos(bearing), HALF_LENGTH_MM * to_rim * np.sin(bearing)])


@cache
def outline_mm() -> tuple[Floats, ...]:
    """The rim, the nose and the two ears of a map, each a line of (point, 2)."""
    turn = np.linspace(0, 2 * np.pi, 73)
    rim = np.column_stack([HALF_WIDTH_MM * np.cos(turn), HALF_LENGTH_MM * np.sin(turn)])
    nose = np.array([(-22, -1.5), (-12, 14), (-4, 27), (4, 27), (12, 14), (22, -1.5)]) + np.array([0, HALF_LENGTH_MM])
    half_turn = np.linspace(-np.pi / 2, np.pi / 2, 15)
    ear = np.column_stack([HALF_WIDTH_MM - 3 + 21 * np.cos(half_turn), 36 * np.sin(half_turn)])
    return rim, nose, ear, ear * np.array([-1, 1])


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-9))


def _from_between_ears(points_mm: Floats) -> Floats:
    """From axes that start between the ears, with y through the bridge of the nose."""
    forward = _unit(NASION_MM - BETWEEN_EARS_MM)
    right = np.array([1.0, 0.0, 0.0])
    return np.asarray(BETWEEN_EARS_MM + points_mm @ np.array([right, forward, np.cross(right, forward)]))


def _misfit_mm(points_mm: Floats) -> float:
    """How far the points lie above or below the scalp, beyond what the head's size explains."""
    scalp_mm = np.array(list(template_positions_mm().values())) - CENTRE_MM
    outward_mm = points_mm - CENTRE_MM
    beneath = (_unit(outward_mm) @ _unit(scalp_mm).T).argmax(axis=1)
    heights_mm = np.linalg.norm(outward_mm, axis=1) - np.linalg.norm(scalp_mm[beneath], axis=1)
    heights_mm -= np.clip(heights_mm.mean(), -HEAD_SIZE_MM, HEAD_SIZE_MM)
    return float(np.sqrt(np.mean(heights_mm**2) + ROUGHNESS_MM**2))
