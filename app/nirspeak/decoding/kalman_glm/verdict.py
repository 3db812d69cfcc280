"""The verdict on a calibration, for `kalman-glm` and the published decoders."""

from dataclasses import replace

from nirspeak.decoding.base import Localizer
from nirspeak.decoding.common import chance
from nirspeak.decoding.common.chance import obstructed, random_timings
from nirspeak.decoding.common.parts import Parts
from nirspeak.decoding.common.recall import best_pairs, learnt_from, recalled_patterns
from nirspeak.decoding.common.spare import spare_optodes
from nirspeak.decoding.kalman_glm.calibration import LEAST_BLOCKS, Calibration
from nirspeak.model.answer import Learnt, Readiness, Verdict
from nirspeak.model.arrays import Floats

SEARCHED_DELAYS_S = (5.0, 6.5, 8.0)
READY_P, WEAK_P, ENOUGH_P = 0.01, 0.05, 0.001
READY_SEPARATION, ENOUGH_SEPARATION = 2.0, 5.0
RECALL_P, LEAST_RECALL_BLOCKS = 0.003, 4


def calibrate(localizer: Localizer, parts: Parts, earlier: Learnt | None = None) -> tuple[Verdict, Calibration | None]:
    """The calibration is None if there was too little to learn from.

    An `earlier` day's pattern is used only if it follows today's cues too, judged on today's blocks alone.
    """
    if verdict := obstructed(localizer):
        return verdict, None
    blocks, excluded = localizer.fewest_blocks, localizer.excluded_pairs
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
        whitener = calibration.whitener
        learnt = {name: t.response.probabilities @ t.response.patterns for name, t in calibration.tasks.items()}
        verdict = replace(
            verdict,
            spare_optodes=spare_optodes(localizer, whitener, learnt),
            best_pairs=best_pairs(localizer, whitener, learnt),
            learnt=learnt_from(whitener, learnt),
        )
    return verdict, calibration


def timing_p_value(calibration: Calibration, task: str, templates: Floats) -> float:
    """`templates` is (template, column): the patterns to look for."""
    rows, blocks = calibration.rows, calibration.localizer.blocks_of(task)
    timings, nuisance = random_timings(rows, blocks), calibration.nuisance(rows, task)
    return chance.p_value(calibration.whitener, blocks, timings, nuisance, templates, SEARCHED_DELAYS_S)
