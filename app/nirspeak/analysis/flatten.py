"""Optode positions laid flat, for maps."""

import numpy as np

from nirspeak.model.arrays import Floats
from nirspeak.model.montage import Montage

HEAD_RADIUS_MM = (55.0, 140.0)


def flat_ends_mm(montage: Montage) -> Floats:
    """(pair, 2, 2): each pair's source and detector. A head is seen from above, unrolled around its top."""
    points = montage.ends_mm.reshape(-1, 3)
    if np.ptp(points[:, 2]) < 1.0:
        return montage.ends_mm[:, :, :2]
    fit = np.linalg.lstsq(np.column_stack([2 * points, np.ones(len(points))]), (points**2).sum(axis=1))[0]
    radial = points - fit[:3]
    radius_mm = np.linalg.norm(radial, axis=1)
    if HEAD_RADIUS_MM[0] < radius_mm.mean() < HEAD_RADIUS_MM[1]:
        sideways = np.maximum(np.linalg.norm(radial[:, :2], axis=1), 1e-9)
        flat = radial[:, :2] * (radius_mm.mean() * np.arctan2(sideways, radial[:, 2]) / sideways)[:, None]
    else:
        centred = points - points.mean(axis=0)
        flat = centred @ np.linalg.svd(centred, full_matrices=False)[2][:2].T
    return np.asarray(flat.reshape(-1, 2, 2))
