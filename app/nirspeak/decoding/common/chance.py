"""Could a calibration's response be luck?

The blocks' true timing is scored against other timings. The data keep their own autocorrelation, and each timing gets
the same search over places and delays, so neither can flatter the result.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from nirspeak.decoding.base import Localizer
from nirspeak.decoding.common.patterns import ROW_WORTH, SIZE_DOUBT
from nirspeak.decoding.common.whitening import BIN_S, Rows, Whitener, remove
from nirspeak.model.answer import Obstacle, Readiness, Verdict
from nirspeak.model.arrays import Floats
from nirspeak.model.schedule import Window

OTHER_TIMINGS = 999
LEAST_DATA_S = 45.0


@dataclass(frozen=True, eq=False)
class Timings:
    """Blocks that could as well have been given. `chosen` is (onset, timing): 1 where one begins."""

    onsets_s: Floats
    duration_s: float
    chosen: Floats


def obstructed(localizer: Localizer) -> Verdict | None:
    """The verdict on a calibration in which no response can be looked for. None for any other."""
    blocks = localizer.fewest_blocks
    too_few = blocks < 2 or (localizer.told and len(localizer.told_runs) < 2)
    if too_few or len(localizer.frames) < LEAST_DATA_S * localizer.history.stream.rate_hz:
        return Verdict(Readiness.NONE, 1.0, blocks, obstacle=Obstacle.TOO_SHORT)
    if not localizer.long.any():
        excluded = localizer.excluded_pairs
        return Verdict(Readiness.NONE, 1.0, blocks, excluded_pairs=excluded, obstacle=Obstacle.NO_SIGNAL)
    return None


def random_timings(rows: Rows, blocks: Sequence[Window]) -> Timings:
    """As many blocks at random times, which do not overlap where there is room."""
    duration_s, count = float(np.median([block.duration_s for block in blocks])), len(blocks)
    length = min(round(duration_s / BIN_S), len(rows) // (count + 1))
    rng = np.random.default_rng(0)
    starts = np.sort(rng.integers(len(rows) - count * length, size=(count, OTHER_TIMINGS)), axis=0)
    chosen = np.zeros((len(rows), OTHER_TIMINGS))
    np.add.at(chosen, (starts + length * np.arange(count)[:, None], np.arange(OTHER_TIMINGS)), 1)
    return Timings(rows.times_s - BIN_S / 2, duration_s, chosen)


def p_value(
    whitener: Whitener,
    blocks: Sequence[Window],
    others: Timings,
    nuisance: Floats,
    templates: Floats,
    delays_s: Sequence[float],
) -> float:
    """The share of timings that fit as well as the true one. `templates` is (template, column): what to look for."""
    rows = whitener.calibration
    rank, (values,) = remove(nuisance, rows.values)
    precision = np.linalg.inv(whitener.prior_scatter + values.T @ values)
    strength = ((templates @ precision) * templates).sum(axis=1)[:, None]
    worth, scores = ROW_WORTH * (len(rows) - rank), []
    for delay_s in delays_s:
        by_onset = rows.after(rows.times_s[:, None] - others.onsets_s, others.duration_s, delay_s)
        random = rows.weights[:, None] * (by_onset @ others.chosen)
        _, (regressors,) = remove(nuisance, np.column_stack([rows.regressor(blocks, delay_s), random]))
        products = values.T @ regressors
        solved = precision @ products
        unexplained = (regressors**2).sum(axis=0) - (products * solved).sum(axis=0)
        along = templates @ solved
        curvature = along**2 + strength * unexplained
        size = (worth * along + SIZE_DOUBT**-2) / (worth * curvature + SIZE_DOUBT**-2)
        left = np.maximum(1 - 2 * along * size + curvature * size**2, 1e-12)
        cost = ((size - 1) / SIZE_DOUBT) ** 2 + np.log1p(worth * curvature * SIZE_DOUBT**2)
        scores.append(-(worth * np.log(left) + cost) / 2)  # each template's log odds against no response
    overall = scipy.special.logsumexp(np.concatenate(scores), axis=0)
    return float(np.mean(overall >= overall[0]))
