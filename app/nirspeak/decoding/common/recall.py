"""Carrying a response's pattern from one day's calibration to another's, in units free of either day's noise."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import scipy

from nirspeak.decoding.base import Localizer
from nirspeak.decoding.common.whitening import Whitener
from nirspeak.model.answer import Learnt
from nirspeak.model.arrays import Floats

SAME_SITE_MM = 12.0
LEAST_MATCHED = 0.5
BEST_PAIRS = 3


def _sites_mm(whitener: Whitener) -> Floats:
    return np.column_stack([whitener.sites.midpoints_mm, whitener.sites.distances_mm])


def by_site(whitener: Whitener, columns: Floats) -> Floats:
    """(site, signal), without the accelerometer's columns."""
    shape = len(whitener.sites.distances_mm), len(whitener.conversion.names)
    return columns[: shape[0] * shape[1]].reshape(shape)


def learnt_from(whitener: Whitener, patterns: Mapping[str, Floats]) -> Learnt:
    """What to keep of each task's pattern, (column,), for another day."""
    tables = {name: by_site(whitener, pattern * whitener.scale) for name, pattern in patterns.items()}
    return Learnt(
        tuple(map(tuple, _sites_mm(whitener).round(1).tolist())),
        {name: tuple(map(tuple, pattern.tolist())) for name, pattern in tables.items()},
    )


def best_pairs(localizer: Localizer, whitener: Whitener, patterns: Mapping[str, Floats]) -> tuple[str, ...]:
    """Where the response stands highest above the noise. A merged site is named by its weightiest pair."""
    merit = np.max([by_site(whitener, pattern) @ whitener.conversion.signs for pattern in patterns.values()], axis=0)
    pairs = whitener.sites.weights.argmax(axis=1)[np.argsort(-merit)[:BEST_PAIRS]]
    return tuple(localizer.history.stream.montage.names[pair] for pair in pairs)


def recalled_patterns(whitener: Whitener, earlier: Learnt, tasks: Iterable[str]) -> dict[str, Floats] | None:
    """Each task's earlier pattern in today's columns. None if the tasks or the cap were others."""
    patterns = dict[str, Floats]()
    for task in tasks:
        if (pattern := in_columns(whitener, earlier, earlier.patterns.get(task, ()))) is None:
            return None
        patterns[task] = pattern
    return patterns


def in_columns(whitener: Whitener, earlier: Learnt, table: Sequence[Sequence[float]]) -> Floats | None:
    """An earlier day's (site, signal) table as today's (column,). None if the cap was another."""
    away_mm, nearest = scipy.spatial.KDTree(earlier.sites_mm).query(_sites_mm(whitener))
    matched, stored = away_mm <= SAME_SITE_MM, np.array(table)
    if stored.shape != (len(earlier.sites_mm), len(whitener.conversion.names)) or matched.mean() < LEAST_MATCHED:
        return None
    return whitener.in_columns((stored[nearest] * matched[:, None]).reshape(-1, 1))[:, 0]
