"""Did the participant respond during calibration, and was it by will?

The true cues are scored against cues that could as well have been given. With told words, those are other choices of
the told windows in each run, so a response that every word evokes cannot pass. Without, they are blocks at random
times, and the verdict cannot tell a will from a reaction to the cue.
"""

from dataclasses import replace

import numpy as np

from nirspeak.decoding.base import TAIL_S, Asked, Localizer
from nirspeak.decoding.common.chance import OTHER_TIMINGS, Timings, obstructed, p_value, random_timings
from nirspeak.decoding.common.recall import best_pairs, learnt_from, recalled_patterns
from nirspeak.decoding.common.spare import spare_optodes
from nirspeak.decoding.default.calibration import Calibration
from nirspeak.decoding.default.lens import lens
from nirspeak.decoding.default.sizes import measure_sizes
from nirspeak.decoding.default.weighing import BARS, weigh_sizes
from nirspeak.model import events as ev
from nirspeak.model.answer import HeldOut, Readiness, Verdict
from nirspeak.model.arrays import Floats
from nirspeak.model.schedule import Role, Window, told_places
from nirspeak.model.settings import Caution

SEARCHED_DELAYS_S = (5.0, 7.0, 9.5)
READY_P, WEAK_P = 0.01, 0.02
ENOUGH_P, RECALL_P = 0.001, 0.003  # looks are many, so each has a higher bar
LEAST_BLOCKS, LEAST_RECALL_BLOCKS = 3, 4
READY_SEPARATION = 1.8
ENOUGH_STANDARD_ERRORS = 6.5  # of the response, over all held-out blocks together


def calibrate(localizer: Localizer, began: ev.CalibrationBegan) -> tuple[Verdict, Calibration | None]:
    """The calibration is None if there was nothing to learn from.

    An earlier day's pattern is used only if it follows today's cues too, judged on today's blocks alone. Each attempt
    that failed just before this one was another chance for luck, so the p value is multiplied by their number.
    """
    if verdict := obstructed(localizer):
        return replace(verdict, told=localizer.told), None
    calibration, blocks = Calibration(localizer), localizer.fewest_blocks
    earlier = recalled_patterns(calibration.whitener, began.earlier, localizer.tasks) if began.earlier else None
    chance = max(_p_value(calibration, task, pattern[None]) for task, pattern in earlier.items()) if earlier else 1.0
    if recalled := chance <= RECALL_P and blocks >= LEAST_RECALL_BLOCKS:
        calibration.recalled = earlier
    else:
        chance = max(_p_value(calibration, task, calibration.focal.means) for task in localizer.tasks)
    clear = recalled or chance <= ENOUGH_P
    chance = min(chance * began.attempt, 1.0)
    verdict = Verdict(
        Readiness.NONE,
        chance,
        blocks,
        excluded_pairs=localizer.excluded_pairs,
        recalled=recalled if began.earlier else None,
        told=localizer.told,
        attempt=began.attempt,
    )
    if chance > WEAK_P or blocks < LEAST_BLOCKS:
        return verdict, calibration
    enough = clear and calibration.separation * np.sqrt(blocks) >= ENOUGH_STANDARD_ERRORS
    verdict = replace(verdict, readiness=Readiness.WEAK, enough=bool(enough), held_out=_held_out(calibration))
    if chance > READY_P or calibration.separation < READY_SEPARATION:
        return verdict, calibration
    patterns, whitener = dict(zip(localizer.tasks, calibration.person.patterns.T, strict=True)), calibration.whitener
    verdict = replace(
        verdict,
        readiness=Readiness.READY,
        spare_optodes=spare_optodes(localizer, whitener, patterns),
        best_pairs=best_pairs(localizer, whitener, patterns),
        learnt=learnt_from(whitener, patterns),
    )
    return verdict, calibration


def _p_value(calibration: Calibration, task: str, templates: Floats) -> float:
    localizer, rows = calibration.localizer, calibration.rows
    blocks = localizer.blocks_of(task)
    timings = _other_tellings(localizer) if localizer.told else random_timings(rows, blocks)
    nuisance = calibration.nuisance(rows, task)
    return p_value(calibration.whitener, blocks, timings, nuisance, templates, SEARCHED_DELAYS_S)


def _other_tellings(localizer: Localizer) -> Timings:
    """The told word's places are drawn again, in the way in which the true ones were."""
    rng = np.random.default_rng(0)
    chosen = []
    for run in localizer.told_runs:
        count = sum(window.role is Role.LOCALIZER for window in run)
        told = np.zeros((len(run), OTHER_TIMINGS))
        for timing in range(OTHER_TIMINGS):
            told[told_places(len(run), count, rng), timing] = 1
        chosen.append(told)
    windows = [window for run in localizer.told_runs for window in run]
    duration_s = float(np.median([window.duration_s for window in windows]))
    return Timings(np.array([window.onset_s for window in windows]), duration_s, np.vstack(chosen))


def _held_out(calibration: Calibration) -> HeldOut | None:
    """Each run is a question with a known answer, for a decoder that has learnt from the other runs alone."""
    runs = calibration.localizer.told_runs
    if not runs:
        return None
    right = sum(_picks_the_told_word(calibration, run, number) for number, run in enumerate(runs))
    return HeldOut(right, len(runs), len({window.option for window in runs[0]}))


def _picks_the_told_word(calibration: Calibration, run: list[Window], number: int) -> bool:
    _, person = calibration.folds[number]
    times_s = calibration.rows.times_s
    rows = calibration.rows[(times_s > run[0].onset_s - 4) & (times_s < run[-1].end_s + TAIL_S / 2)]
    offered = tuple(replace(window, role=Role.OPTION) for window in run)
    others = tuple(window for window in calibration.localizer.windows if window not in run)
    asked = Asked({str(window.option): window.task for window in run}, offered, others, over=True)
    sizes = measure_sizes(person, rows, rows.values @ lens(person.scatter, person.patterns), asked)
    leading = weigh_sizes(sizes, asked, BARS[Caution.STANDARD]).leading
    return any(window.option == leading and window.role is Role.LOCALIZER for window in run)
