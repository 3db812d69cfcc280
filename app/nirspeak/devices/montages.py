"""The caps of the sources."""

from collections.abc import Sequence

import numpy as np

from nirspeak.formats.positions import template_positions_mm
from nirspeak.model.arrays import Floats
from nirspeak.model.montage import Montage

SHORT_MM = 8.0


def _placed(labels: Sequence[str]) -> Floats:
    return np.array([template_positions_mm()[label.lower()] for label in labels])


def _nearest_pairs(sources_mm: Floats, detectors_mm: Floats, count: int) -> list[tuple[int, int]]:
    distances_mm = np.linalg.norm(sources_mm[:, None] - detectors_mm, axis=2)
    nearest = np.unravel_index(np.argsort(distances_mm, axis=None)[:count], distances_mm.shape)
    return sorted((int(source) + 1, int(detector) + 1) for source, detector in zip(*nearest, strict=True))


def thesis_four_choice(short_pairs: int = 0) -> Montage:
    """Eight sources, eight detectors and 23 pairs over the left fronto-parietal cortex, as in chapter 4.

    The thesis shows the places only in a figure, so this is an approximation: a chessboard of 10-10 positions with
    its 23 nearest pairs. Short detectors, which the thesis did not have, sit 8 mm from the first sources.
    """
    sources_mm = _placed(["FC3", "C1", "CP3", "C5", "F1", "P1", "F5", "P5"])
    detectors_mm = _placed(["F3", "FC1", "FC5", "C3", "CP1", "CP5", "P3", "Cz"])
    pairs = _nearest_pairs(sources_mm, detectors_mm, 23)
    pairs += [(k + 1, len(detectors_mm) + k + 1) for k in range(short_pairs)]
    detectors_mm = np.vstack([detectors_mm, sources_mm[:short_pairs] + np.array([0, SHORT_MM, 0])])
    return Montage(np.array(sorted(pairs)), sources_mm, detectors_mm, (760.0, 850.0))
