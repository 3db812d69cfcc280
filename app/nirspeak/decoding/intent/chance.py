"""Could a calibration's response be luck?

The true cues are scored against cues that could as well have been given. With told words, those are other choices of
the told windows in each run, so a response that every word evokes cannot pass. Without, they are blocks at random
times, which cannot tell a will from a reaction to the cue. Every timing gets the same search.
"""

from functools import lru_cache

import numpy as np
import scipy

from nirspeak.decoding.base import Localizer
from nirspeak.decoding.common.chance import OTHER_TIMINGS, random_timings
from nirspeak.decoding.common.whitening import remove
from nirspeak.decoding.intent.calibration import Calibration
from nirspeak.decoding.intent.courses import EVERY_DELAY, effort_at, responses
from nirspeak.decoding.intent.search import Search
from nirspeak.model.arrays import Floats
from nirspeak.model.schedule import Role, Window, told_places

TIMINGS_AT_ONCE = 100  # to bound the memory on a dense cap
PRIOR_SHARE = 0.25  # the search scores the very rows that the noise is measured on, so it needs less shrinkage


class PermutationTest:
    """One task's true timing, which comes first, and the others. Nothing here depends on which is the true one."""

    def __init__(self, localizer: Localizer, calibration: Calibration, task: int) -> None:
        examples = calibration.examples
        self._calibration = calibration
        windows, self._chosen = _tellings(localizer) if localizer.told else _blocks(calibration, task)
        each = responses(examples.rows, windows, EVERY_DELAY)
        _, (flat, values) = remove(examples.nuisance(task), each.reshape(len(each), -1), examples.rows.values)
        self._each = flat.reshape(each.shape)  # (row, window, delay)
        self._values = values

    def p_of_any(self) -> float:
        """The share of timings that show some response as well as the true one does."""
        calibration = self._calibration
        scatter = PRIOR_SHARE * calibration.prior_scatter + self._values.T @ self._values
        regressors = np.ascontiguousarray(self._each.transpose(2, 0, 1)) @ self._chosen  # (delay, row, timing)
        energies = (regressors**2).sum(axis=1) + 1e-12
        usual = energies.mean(axis=1)
        products = self._values.T @ regressors * np.sqrt(usual[:, None] / energies)[:, None]  # (delay, column, timing)
        spread = np.mean(np.linalg.inv(scatter) @ products * products / usual[:, None, None])
        search = Search(calibration.families, max(spread, 1e-9) * scatter, calibration.examples.rows.taps)
        batches = np.array_split(products, products.shape[2] // TIMINGS_AT_ONCE, axis=2)
        return _share_as_high(np.concatenate([search.log_odds(usual, batch) for batch in batches]))

    def p_of(self, response: Floats) -> float:
        """The same for one response, (delay, column), that is known from other data."""
        scatter = self._calibration.prior_scatter + self._values.T @ self._values
        weights = scipy.linalg.solve(scatter, response.T, assume_a="pos")
        fits = np.einsum("rwd,rd->w", self._each, self._values @ weights) @ self._chosen
        energies = np.tensordot(self._each @ (response @ weights), self._each, ([0, 2], [0, 2]))
        return _share_as_high(fits / np.sqrt((self._chosen * (energies @ self._chosen)).sum(axis=0) + 1e-300))


def _share_as_high(scores: Floats) -> float:
    return float(np.mean(scores >= scores[0] - 1e-9 * abs(scores[0])))


def _tellings(localizer: Localizer) -> tuple[list[Window], Floats]:
    """The words' windows, and (window, timing): 1 where one is told."""
    chosen = []
    for number, run in enumerate(localizer.told_runs):
        told = [window.role is Role.LOCALIZER for window in run]
        chosen.append(np.column_stack([told, _other_places(number, len(run), sum(told))]))
    return [window for run in localizer.told_runs for window in run], np.vstack(chosen)


@lru_cache(maxsize=256)
def _other_places(run: int, windows: int, told: int) -> Floats:
    """(window, timing): the told word's places in one run, drawn again in the way in which the true ones were."""
    rng, chosen = np.random.default_rng(run), np.zeros((windows, OTHER_TIMINGS))
    for timing in range(OTHER_TIMINGS):
        chosen[told_places(windows, told, rng), timing] = 1
    return chosen


def _blocks(calibration: Calibration, task: int) -> tuple[list[Window], Floats]:
    """The true blocks and one at each row, and (window, timing): 1 where a timing has that block."""
    examples = calibration.examples
    blocks = examples.efforts(examples.tasks[task])
    others = random_timings(examples.rows, blocks)
    windows = [*blocks, *(effort_at(onset_s, others.duration_s) for onset_s in others.onsets_s)]
    return windows, scipy.linalg.block_diag(np.ones((len(blocks), 1)), others.chosen)
