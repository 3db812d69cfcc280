"""Did the participant respond during calibration?

The blocks' true timing is scored against the same number of blocks at random times. The data keep their own
autocorrelation, and each random timing gets the same search over places and delays, so neither can flatter the result.
"""

from dataclasses import replace

import numpy as np
import scipy

from nirspeak.decoding.base import Localizer
from nirspeak.decoding.default.calibration import LEAST_BLOCKS, Calibration
from nirspeak.decoding.default.parts import Parts
from nirspeak.decoding.default.patterns import ROW_WORTH, SIZE_DOUBT
from nirspeak.decoding.default.recall import best_pairs, learnt_from, recalled_patterns
from nirspeak.decoding.default.spare import spare_optodes
from nirspeak.decoding.default.whitening import BIN_S, remove
from nirspeak.model.answer import Learnt, Obstacle, Readiness, Verdict
from nirspeak.model.arrays import Floats

RANDOM_TIMINGS = 999
SEARCHED_DELAYS_S = (5.0, 6.5, 8.0)
READY_P, WEAK_P, ENOUGH_P = 0.01, 0.05, 0.001
READY_SEPARATION, ENOUGH_SEPARATION = 2.0, 5.0
RECALL_P, LEAST_RECALL_BLOCKS = 0.003, 4
LEAST_DATA_S = 45.0


def calibrate(localizer: Localizer, parts: Parts, earlier: Learnt | None = None) -> tuple[Verdict, Calibration | None]:
    """The calibration is None if there was too little to learn from.

    An `earlier` day's pattern is used only if it follows today's cues too, judged on today's blocks alone.
    """
    blocks = min((len(localizer.blocks_of(task)) for task in localizer.tasks), default=0)
    if blocks < 2 or len(localizer.frames) < LEAST_DATA_S * localizer.history.stream.rate_hz:
        return Verdict(Readiness.NONE, 1.0, blocks, obstacle=Obstacle.TOO_SHORT), None
    names = localizer.history.stream.montage.names
    excluded = tuple(names[k] for k in np.flatnonzero(~localizer.usable))
    if not localizer.long.any():
        return Verdict(Readiness.NONE, 1.0, blocks, excluded_pairs=excluded, obstacle=Obstacle.NO_SIGNAL), None
    calibration = Calibration(localizer, parts)
    patterns = recalled_patterns(calibration.whitener, earlier, localizer.tasks) if earlier else None
    p_value = max(timing_p_value(calibration, task, patterns[task][None]) for task in patterns) if patterns else 1.0
    if recalled := p_value <= RECALL_P and blocks >= LEAST_RECALL_BLOCKS:
        calibration = Calibration(localizer, parts, patterns)
    else:
        p_value = max(timing_p_value(calibration, task, calibration.focal.means) for task in localizer.tasks)
    separation = min(task.separation for task in calibration.tasks.values())
    if p_value > WEAK_P or blocks < LEAST_BLOCKS:
        readiness = Readiness.NONE
    else:
        readiness = Readiness.READY if p_value <= READY_P and separation >= READY_SEPARATION else Readiness.WEAK
    enough = readiness is Readiness.READY and (recalled or p_value <= ENOUGH_P) and separation >= ENOUGH_SEPARATION
    verdict = Verdict(readiness, p_value, blocks, enough, excluded, recalled=recalled if earlier else None)
    if readiness is Readiness.READY:
        verdict = replace(
            verdict,
            spare_optodes=spare_optodes(calibration),
            best_pairs=best_pairs(calibration),
            learnt=learnt_from(calibration),
        )
    return verdict, calibration


def timing_p_value(calibration: Calibration, task: str, templates: Floats) -> float:
    """`templates` is (template, column): the patterns to look for."""
    rows, blocks = calibration.rows, calibration.localizer.blocks_of(task)
    duration_s = float(np.median([block.duration_s for block in blocks]))
    onsets_s = rows.times_s - BIN_S / 2
    timings = random_timings(len(rows), len(blocks), round(duration_s / BIN_S), np.random.default_rng(0))
    nuisance = calibration.nuisance(rows, task)
    rank, (values,) = remove(nuisance, rows.values)
    precision = np.linalg.inv(calibration.whitener.prior_scatter + values.T @ values)
    strength = ((templates @ precision) * templates).sum(axis=1)[:, None]
    worth, scores = ROW_WORTH * (len(rows) - rank), []
    for delay_s in SEARCHED_DELAYS_S:
        random = rows.weights[:, None] * (rows.after(rows.times_s[:, None] - onsets_s, duration_s, delay_s) @ timings)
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


def random_timings(rows: int, blocks: int, length: int, rng: np.random.Generator) -> Floats:
    """(row, timing): 1 where a block of `length` rows begins. Blocks do not overlap where there is room."""
    length = min(length, rows // (blocks + 1))
    starts = np.sort(rng.integers(rows - blocks * length, size=(blocks, RANDOM_TIMINGS)), axis=0)
    timings = np.zeros((rows, RANDOM_TIMINGS))
    np.add.at(timings, (starts + length * np.arange(blocks)[:, None], np.arange(RANDOM_TIMINGS)), 1)
    return timings
