"""What one day passes on to the next: the sums of its examples, in units free of either day's noise.

Each day has noise of its own, which another day's spatial filter would not cancel. So the sums are those of the
response that was found, and the strongest patterns of the noise go with them.
"""

from dataclasses import replace

import numpy as np
import scipy

from nirspeak.decoding.common.recall import by_site, in_columns, learnt_from
from nirspeak.decoding.common.whitening import Whitener
from nirspeak.decoding.intent.calibration import Calibration
from nirspeak.decoding.intent.courses import DELAYS_S, EVERY_DELAY, USUAL, lone_effort
from nirspeak.decoding.intent.search import Sums
from nirspeak.model.answer import Learnt, Table, TaskSums
from nirspeak.model.arrays import Floats

MOST_STRENGTH = 250.0  # in standard errors squared. A cap never sits twice alike, so other days count for no more
LEAST_KNOWN = 0.3
PATTERN_EFFORTS = 8.0  # what a pattern that was stored without its sums is taken to rest on
NOISE_MODES, NOISE_ROWS = 8, 60.0  # how many of the noise's patterns are kept, and how many rows they count as


def main_patterns(calibration: Calibration) -> dict[str, Floats]:
    """Each task's largest part, (column,), turned so that it is positive where it is largest."""
    shape, whitener = calibration.shape, calibration.whitener
    patterns = {}
    for task, part in zip(shape.tasks, shape.main_parts, strict=True):
        merit = by_site(whitener, shape.patterns[:, part]) @ whitener.conversion.signs
        patterns[task] = shape.patterns[:, part] * np.sign(merit[np.abs(merit).argmax()])
    return patterns


def remembered(calibration: Calibration) -> Learnt:
    """All that has been learnt, other days included."""
    whitener, stored = calibration.whitener, {}
    for task, sums, found in zip(calibration.examples.tasks, calibration.sums, calibration.found, strict=True):
        products = sums.energy @ found.response / max(found.known, LEAST_KNOWN)  # without the priors' shrinkage
        stored[task] = TaskSums(DELAYS_S, tuple(map(tuple, sums.energy.tolist())), _tables(whitener, products))
    learnt, noise = learnt_from(whitener, main_patterns(calibration)), _tables(whitener, _noise_modes(calibration))
    return replace(learnt, sums=stored, noise=noise, pace=calibration.pace)


def recalled(calibration: Calibration, earlier: Learnt) -> Calibration | None:
    """The calibration with what other days add to it. None if the tasks or the cap were others."""
    prior_scatter = calibration.prior_scatter
    for table in earlier.noise:
        if (mode := in_columns(calibration.whitener, earlier, table)) is not None:
            prior_scatter = prior_scatter + NOISE_ROWS * np.outer(mode, mode)
    calibration, by_task = replace(calibration, prior_scatter=prior_scatter), []
    for task in calibration.examples.tasks:
        if not (sums := _sums(calibration, earlier, task)):
            return None
        by_task.append(sums * min(1.0, MOST_STRENGTH / max(calibration.search.find(sums).strength, 1.0)))
    return replace(calibration, earlier=by_task)


def _sums(calibration: Calibration, earlier: Learnt, task: str) -> Sums | None:
    whitener, stored = calibration.whitener, earlier.sums.get(task)
    if stored and stored.delays_s == DELAYS_S and _is_whole(stored):
        products = [in_columns(whitener, earlier, each) for each in stored.products]
        return None if any(each is None for each in products) else Sums(np.array(stored.energy), np.array(products))
    if (pattern := in_columns(whitener, earlier, earlier.patterns.get(task, ()))) is None:
        return None
    standard = lone_effort(calibration.examples.rows.taps, EVERY_DELAY)
    energy = PATTERN_EFFORTS * standard.T @ standard
    return Sums(energy, energy @ USUAL * pattern)


def _is_whole(stored: TaskSums) -> bool:
    return {len(each) for each in (stored.products, stored.energy, *stored.energy)} == {len(stored.delays_s)}


def _noise_modes(calibration: Calibration) -> Floats:
    """(mode, column): what the sites share most, beside their own noise, each as large as it is in one row."""
    covariance = calibration.search.root @ calibration.search.root.T
    own = calibration.whitener.prior_scatter
    variances, weights = scipy.linalg.eigh(covariance, own)
    return np.asarray((own @ weights * np.sqrt(np.maximum(variances - variances[0], 0))).T[-NOISE_MODES:])


def _tables(whitener: Whitener, patterns: Floats) -> tuple[Table, ...]:
    """(pattern, column) as (pattern, site, signal), in the signals' own units and with no more digits than matter."""
    tables = (by_site(whitener, pattern * whitener.scale) for pattern in patterns)
    return tuple(tuple(tuple(float(f"{value:.5g}") for value in row) for row in table) for table in tables)
