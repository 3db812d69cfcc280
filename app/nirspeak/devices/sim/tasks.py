"""What each task does to a simulated participant. The shapes follow the sources' figures, and the sizes are guesses."""

import zlib
from collections.abc import Callable

import numpy as np

from nirspeak.devices.sim.responses import ResponseShape
from nirspeak.formats.positions import template_positions_mm
from nirspeak.model.arrays import Floats
from nirspeak.model.montage import SHORT_PAIR_MM, Montage

RESPONSE_UM, RESPONSE_SPREAD_MM = 0.42, 28.0
BODILY_OVER_S = 400.0
SLIDE_MM = 20.0
# Each task's site, how far it lies to the participant's right of that in mm, and its size.
SITES = {
    "draw": ("C3", 0, 1.0),
    "walk": ("P3", 0, 0.9),
    "sing": ("FC5", 0, 0.9),
    "arithmetic": ("F3", 0, 1.0),
    "right": ("C3", 0, 1.0),
    "left": ("C4", 0, 1.0),
    "imagine-right": ("FC3", 0, 0.7),
    "imagine-left": ("FC4", 0, 0.7),
    "thumb": ("C3", -14, 1.5),
    "index": ("C3", 0, 1.5),
    "little": ("C3", 14, 1.5),
    "symbol-digit": ("F3", 0, 1.5),
    "hard-sums": ("Fp1", 0, 4.0),
    "easy-sums": ("Fp1", 0, 2.0),
    "catch": ("Cz", 0, 0.2),
}


def _rise(elapsed_s: Floats, time_s: float) -> Floats:
    return np.asarray(1 - np.exp(-np.maximum(elapsed_s, 0) / time_s))


def _bump(elapsed_s: Floats, peak_s: float) -> Floats:
    share = np.maximum(elapsed_s, 0) / peak_s
    return np.asarray(share**2 * np.exp(2 - 2 * share))


def _occlusion(elapsed_s: Floats, duration_s: float) -> Floats:
    """Oxygen is used up while the cuff is on, and fresh blood overshoots after it."""
    after_s = elapsed_s - duration_s
    used = _rise(np.minimum(elapsed_s, duration_s), 200) * (1 - _rise(after_s, 8))
    overshoot = _rise(np.array(duration_s), 100) * _bump(after_s, 25)
    return np.column_stack([6 * overshoot - 14 * used, 14 * used - 3 * overshoot])


def _breath_hold(elapsed_s: Floats, duration_s: float) -> Floats:
    """HbO dips for some seconds, then climbs above its baseline until breathing begins again."""
    swelling = _rise(np.minimum(elapsed_s, duration_s) - 8, 12) * (1 - _rise(elapsed_s - duration_s - 3, 10))
    dip = _bump(elapsed_s, 6)
    return np.column_stack([2.5 * swelling - 1.2 * dip, 0.2 * dip - 0.5 * swelling])


def _apnoea(elapsed_s: Floats, duration_s: float) -> Floats:
    """Little happens until breathing begins again."""
    return np.outer(_bump(elapsed_s - duration_s, 12), [3.0, -1.0])


# Tasks that change the blood everywhere: (sample, 2) in µM, from the time since the onset and the task's length.
BODILY: dict[str, Callable[[Floats, float], Floats]] = {
    "occlusion": _occlusion,
    "breath-hold": _breath_hold,
    "apnoea": _apnoea,
}


def size_um(task: str) -> float:
    """The HbO that a long pair right over the task's site sees."""
    return 1.0 if task in BODILY else RESPONSE_UM * SITES.get(task, ("", 0, 1.0))[2]


def reach_um(montage: Montage, task: str, response: ResponseShape, slid: bool = False) -> Floats:
    """(pair,): the HbO that each pair sees. A site beyond the cap moves to its edge, and an unknown task gets one."""
    if task in BODILY:
        return np.ones(len(montage.pairs))
    candidates_mm = montage.midpoints_mm[montage.long if montage.long.any() else slice(None)]
    place = zlib.crc32(task.encode()) % len(candidates_mm)
    if task in SITES:
        wanted_mm = template_positions_mm()[SITES[task][0].lower()] + np.array([SITES[task][1], 0, 0])
        place = int(np.linalg.norm(candidates_mm - wanted_mm, axis=1).argmin())
    site_mm = candidates_mm[place]
    far_mm = candidates_mm[np.linalg.norm(candidates_mm - site_mm, axis=1).argmax()]
    if slid:
        site_mm = site_mm + SLIDE_MM * (far_mm - site_mm) / max(float(np.linalg.norm(far_mm - site_mm)), 1.0)
    brain_share = 1 / (1 + np.exp((22 - montage.distances_mm) / 3))

    def around(centre_mm: Floats) -> Floats:
        return np.asarray(np.exp(-np.linalg.norm(montage.midpoints_mm - centre_mm, axis=1) / RESPONSE_SPREAD_MM))

    in_brain = brain_share * (response.at_site * around(site_mm) + response.far_away * around(far_mm))
    in_scalp = response.in_scalp * SHORT_PAIR_MM / np.maximum(montage.distances_mm, SHORT_PAIR_MM)
    return np.asarray(size_um(task) * (in_brain + in_scalp))
