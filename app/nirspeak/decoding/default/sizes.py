"""How large the response was in each window of a question, over and above what every cue evokes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nirspeak.decoding.base import Asked
from nirspeak.decoding.common.whitening import BIN_S, Rows, remove
from nirspeak.decoding.default.lens import ORDER, each_regressor, whitened
from nirspeak.decoding.default.person import Person
from nirspeak.model.arrays import Bools, Floats, Ints
from nirspeak.model.schedule import REST, Role, Window
from nirspeak.processing.response import RESPONSE_OVER_S

# Sizes are shares of a typical effort. Each doubt is a standard deviation.
EVERY_CUE_DOUBT = 0.2  # of what all of a question's cues evoke alike
WORD_DOUBT = 0.03  # of what one word evokes more than another; it grows with the passive response
PASSIVE_SPREAD = 0.25
EARLIER_SIZE, EARLIER_DOUBT = 0.2, 0.4  # of a window that is not this question's
UNSEEN_SIZE, UNSEEN_DOUBT = 0.5, 5.0  # of a window whose response has not yet begun: it favours neither case
DRIFT = 0.03  # in one row, beside a size of 1
CALIBRATION_ROWS = 10.0  # the calibration's noise counts as this many rows against the question's own
RISEN_AFTER_S = 1.5  # beyond its delay. Before that, a small and quick passive response looks like a large effort
LEAST_NOISE_SHARE = 0.45


@dataclass(frozen=True)
class Slot:
    """One chance to do a task: a window, with all the options that it offers for that task."""

    window: Window
    options: frozenset[str]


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


def other_windows(windows: Sequence[Window], rows: Rows) -> list[Window]:
    """One for each onset whose response may reach into these rows."""
    if not len(rows):
        return []
    since_s, until_s = rows.times_s[0] - RESPONSE_OVER_S, rows.times_s[-1]
    near = (w for w in windows if w.role is not Role.REST and w.end_s > since_s and w.onset_s < until_s)
    return list({window.onset_s: window for window in near}.values())


def measure_sizes(person: Person, rows: Rows, signals: Floats, asked: Asked) -> Sizes:
    """From the question's rows, and their signals, (row, task)."""
    slots = slots_of(asked)
    tasks = np.array([person.tasks.index(slot.window.task) for slot in slots])
    unmix = np.linalg.inv(np.linalg.cholesky(person.noise))  # it makes the signals' noises independent, and of size 1
    directions = (unmix @ person.gains).T  # (task, signal)

    courses = [rows.regressor([slot.window], person.delays_s[task]) for slot, task in zip(slots, tasks, strict=True)]
    own = _along(person, np.column_stack(courses), directions[tasks])
    others = each_regressor(rows, other_windows(asked.others, rows), float(person.delays_s.mean()))
    others = np.column_stack([others, DRIFT * rows.weights])
    earlier = np.hstack([_along(person, others, np.tile(each, (others.shape[1], 1))) for each in directions])
    observed = (whitened(person.taps, signals) @ unmix.T).ravel()
    sound_rows = int(np.count_nonzero(whitened(person.taps, rows.weights))) * len(directions)
    noise = _noise_share(observed, np.hstack([own, earlier]), sound_rows)

    passive_mean, passive_factors = _passive(person, slots, tasks)
    expected = own @ (passive_mean + UNSEEN_SIZE) + EARLIER_SIZE / len(directions) * earlier.sum(axis=1)
    design = np.hstack([UNSEEN_DOUBT * own, EARLIER_DOUBT * earlier])
    covariance = np.linalg.inv(design.T @ design / noise + np.eye(design.shape[1]))[: len(slots)]
    values = UNSEEN_SIZE + UNSEEN_DOUBT * covariance @ design.T @ (observed - expected) / noise
    onsets_s = np.array([slot.window.onset_s for slot in slots])
    risen = onsets_s + person.delays_s[tasks] + RISEN_AFTER_S <= rows.times_s[-1]
    errors = UNSEEN_DOUBT**2 * covariance[:, : len(slots)]
    separation = _separation(person, rows, slots[0], noise)
    return Sizes(slots, values, errors, passive_factors @ passive_factors.T, separation, risen)


def _along(person: Person, regressors: Floats, directions: Floats) -> Floats:
    """(row, regressor) and (regressor, signal) to (row and signal, regressor), whitened in time."""
    spread = np.einsum("tr,rs->tsr", whitened(person.taps, regressors), directions)
    return np.asarray(spread.reshape(-1, len(directions)))


def _noise_share(observed: Floats, regressors: Floats, sound_rows: int) -> float:
    """How many times the calibration's noise this question has, judged by what no response can explain."""
    rank, (left,) = remove(regressors, observed)
    share = (CALIBRATION_ROWS + float(left @ left)) / (CALIBRATION_ROWS + max(sound_rows - rank, 0))
    return max(share, LEAST_NOISE_SHARE)


def _passive(person: Person, slots: Sequence[Slot], tasks: Ints) -> tuple[Floats, Floats]:
    """What the cues evoke by themselves: its mean, (slot,), and the square root of its covariance, (slot, factor)."""
    mean = np.zeros(len(slots)) if person.passive is None else person.passive[tasks]
    spread = PASSIVE_SPREAD * np.abs(mean)
    alike = np.full(len(slots), EVERY_CUE_DOUBT)
    options = sorted({option for slot in slots for option in slot.options})
    by_word = [(WORD_DOUBT + spread) * [option in slot.options for slot in slots] for option in options]
    return mean, np.column_stack([alike, *by_word, np.diag(spread)])


def _separation(person: Person, rows: Rows, slot: Slot, noise: float) -> float:
    task, window = person.tasks.index(slot.window.task), slot.window
    elapsed_s = np.arange(-(ORDER + 1) * BIN_S, window.duration_s + RESPONSE_OVER_S, BIN_S)
    course = whitened(person.taps, rows.after(elapsed_s, window.duration_s, person.delays_s[task]))
    return float(person.gains[task, task] * np.sqrt(course @ course / (noise * person.noise[task, task])))
