"""How large the response was in each window of a question, over and above what every cue evokes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from nirspeak.decoding.base import Asked
from nirspeak.decoding.common.whitening import Rows, remove
from nirspeak.decoding.intent.examples import near
from nirspeak.decoding.intent.filters import whitened
from nirspeak.decoding.intent.person import Person
from nirspeak.decoding.intent.unrelated import Sinusoids, sinusoids
from nirspeak.model.arrays import Bools, Floats, Ints
from nirspeak.model.schedule import REST, Window

# Sizes are shares of a typical effort. Each doubt is a standard deviation.
EVERY_CUE_DOUBT = 0.2  # of what all of a question's cues evoke alike
WORD_DOUBT = 0.03  # of what one word evokes more than another; it grows with the passive response
PASSIVE_SPREAD = 0.25
EARLIER_SIZE, EARLIER_DOUBT = 0.2, 0.4  # of a window that is not this question's
UNSEEN_SIZE, UNSEEN_DOUBT = 0.5, 5.0  # of a window whose response has not yet begun: it favours neither case
DRIFT = 0.03  # in one row, beside a size of 1
CALIBRATION_ROWS = 10.0  # the calibration's noise counts as this many rows against the question's own
RISEN_AFTER_S = 1.0  # beyond its delay. Before that, a small and quick passive response looks like a large effort
LEAST_NOISE_SHARE = 0.45
STIRRED_BEFORE_S = 4.0  # the question itself may set off unrelated activity, so calm before it proves nothing


@dataclass(frozen=True)
class Slot:
    """One chance to do a task: a window, with all the options that it offers for that task."""

    window: Window
    options: frozenset[str]


@dataclass(frozen=True, eq=False)
class Restless:
    """The sizes, (sort, slot), and their errors, (sort, slot, slot), under each sort of unrelated activity.

    `log_odds` is (sort,): how far the signals speak for that activity, whatever the sizes were.
    """

    values: Floats
    errors: Floats
    log_odds: Floats


@dataclass(frozen=True, eq=False)
class Sizes:
    """Each slot's size as a share of a typical effort, (slot,), and two (slot, slot) covariances of its error.

    `noise` is from the signal, and `passive` from what cues evoke by themselves. `separation` is a whole window's
    typical effort, in standard errors. `risen` is (slot,): whether its response has had the time to rise.
    """

    slots: list[Slot]
    values: Floats
    noise: Floats
    passive: Floats
    separation: float
    risen: Bools
    restless: Restless

    @property
    def unseen(self) -> float:
        """How many windows' worth of the sizes are still no more than a guess."""
        return float(np.trace(self.noise)) / UNSEEN_DOUBT**2


def slots_of(asked: Asked) -> list[Slot]:
    """In time order. Resting is no chance to do anything."""
    together: dict[tuple[float, str], list[Window]] = defaultdict(list)
    for window in asked.windows:
        if window.task != REST:
            together[window.onset_s, window.task].append(window)
    return [Slot(group[0], frozenset(str(window.option) for window in group)) for group in together.values()]


def measure_sizes(person: Person, rows: Rows, signals: Floats, asked: Asked) -> Sizes:
    """From the question's rows, and their signals, (row, signal)."""
    slots, names = slots_of(asked), person.shape.tasks
    windows = [slot.window for slot in slots]
    tasks = np.array([names.index(window.task) for window in windows])
    by_task = np.array([person.regressors(rows, windows, task) for task in range(len(names))])
    own = by_task[tasks, :, np.arange(len(slots))].T
    earlier = _earlier(person, rows, asked.others)
    observed = person.observed(signals)
    share = _noise_share(person, rows, observed, np.hstack([own, earlier]))

    passive_mean, passive_factors = _passive(person, slots, tasks)
    expected = own @ (passive_mean + UNSEEN_SIZE) + EARLIER_SIZE / len(names) * earlier.sum(axis=1)
    design = np.hstack([UNSEEN_DOUBT * own, EARLIER_DOUBT * earlier])
    fit = _Fit(design, observed - expected, share * person.slow_noise, len(slots))
    onsets_s = np.array([window.onset_s for window in windows])
    risen = onsets_s + person.delays_s[tasks] + RISEN_AFTER_S <= rows.times_s[-1]
    separation = person.separation(int(tasks[0]), windows[0].duration_s) / np.sqrt(share)
    restless = fit.with_activity(sinusoids(person, rows, asked.start_s - STIRRED_BEFORE_S))
    passive = passive_factors @ passive_factors.T
    return Sizes(slots, fit.values, fit.errors, passive, float(separation), risen, restless)


def restless_log_odds(person: Person, rows: Rows, signals: Floats, windows: Sequence[Window]) -> Floats:
    """(sort,): how far these rows speak for unrelated activity, whatever the response in any window was."""
    cued, observed = _earlier(person, rows, windows), person.observed(signals)
    fit = _Fit(cued, observed, _noise_share(person, rows, observed, cued) * person.slow_noise, 0)
    return fit.with_activity(sinusoids(person, rows)).log_odds


class _Fit:
    """Bayesian regression in which each column of `design` has a standard normal weight. The slots' come first."""

    def __init__(self, design: Floats, observed: Floats, noise: float, slots: int) -> None:
        self._deviation = np.sqrt(noise)
        self._design = design / self._deviation
        self._observed = observed / self._deviation
        covariance = np.linalg.inv(self._design.T @ self._design + np.eye(design.shape[1]))
        self._solver = covariance @ self._design.T
        self._to_sizes = UNSEEN_DOUBT * self._solver[:slots]
        self.values = UNSEEN_SIZE + self._to_sizes @ self._observed
        self.errors = UNSEEN_DOUBT**2 * covariance[:slots, :slots]

    def with_activity(self, activity: Sinusoids) -> Restless:
        regressors = activity.regressors / self._deviation
        unexplained = regressors - self._design @ (self._solver @ regressors)
        energy, products, leaks = unexplained.T @ regressors, self._observed @ unexplained, self._to_sizes @ regressors
        targets = np.vstack([leaks, products]).T
        moments, costs = [], []
        for doubts in activity.doubts:
            used = np.flatnonzero(doubts)
            root = scipy.linalg.lapack.dpotrf(energy[used][:, used] + np.diag(doubts[used] ** -2.0), lower=True)[0]
            solved = scipy.linalg.lapack.dtrtrs(root, targets[used], lower=True)[0]
            moments.append(solved.T @ solved)
            costs.append(np.log(root.diagonal() * doubts[used]).sum())
        by_sort = np.array(moments)  # (sort, slot or signal, slot or signal)
        log_odds = by_sort[:, -1, -1] / 2 - costs
        return Restless(self.values - by_sort[:, -1, :-1], self.errors + by_sort[:, :-1, :-1], log_odds)


def _earlier(person: Person, rows: Rows, windows: Sequence[Window]) -> Floats:
    """(row and signal, regressor): an effort at any task in any of these windows, and a drift in each signal."""
    reaching = near(windows, rows)
    efforts = [person.regressors(rows, reaching, task) for task in range(len(person.shape.tasks))]
    drift = np.kron(whitened(person.taps, rows.weights)[:, None], DRIFT * person.unmix @ person.gains)
    return np.hstack([*efforts, drift])


def _noise_share(person: Person, rows: Rows, observed: Floats, regressors: Floats) -> float:
    """How many times the calibration's noise these rows have, judged by what no response can explain."""
    sound_rows = int(np.count_nonzero(whitened(person.taps, rows.weights))) * len(person.noise)
    rank, (left,) = remove(regressors, observed)
    share = (CALIBRATION_ROWS + float(left @ left)) / (CALIBRATION_ROWS + max(sound_rows - rank, 0))
    return max(share, LEAST_NOISE_SHARE)


def _passive(person: Person, slots: Sequence[Slot], tasks: Ints) -> tuple[Floats, Floats]:
    """What the cues evoke by themselves: its mean, (slot,), and the square root of its covariance, (slot, factor)."""
    mean = person.passive[tasks]
    spread = PASSIVE_SPREAD * np.abs(mean)
    alike = np.full(len(slots), EVERY_CUE_DOUBT)
    options = sorted({option for slot in slots for option in slot.options})
    by_word = [(WORD_DOUBT + spread) * [option in slot.options for slot in slots] for option in options]
    return mean, np.column_stack([alike, *by_word, np.diag(spread)])
