"""Learning a person from a calibration.

The pattern comes from all of it. How large the response is, and how noisy, comes from parts that the pattern was
not fitted to.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from nirspeak.decoding.base import Localizer
from nirspeak.decoding.common.parts import Parts
from nirspeak.decoding.common.patterns import learn_response, near, pattern_prior
from nirspeak.decoding.common.whitening import Rows, Whitener, remove
from nirspeak.decoding.default.lens import each_regressor, lens, noise_scatter, whitened, whitening_taps
from nirspeak.decoding.default.person import Person
from nirspeak.model.arrays import Bools, Floats
from nirspeak.model.schedule import Role, Window

DELAYS_S = (4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 11.0)  # up to those of someone who starts late
FOLD_DELAYS_S = (4.5, 6.5, 8.5, 10.5)
PASSIVE_DELAY_S = 6.0
FOLDS = 5
PRIOR_ROWS = 40.0
GAIN_DOUBT = 0.3  # how far a held-out response may lie from the pattern's own size
PASSIVE_DOUBT = 0.4


class Calibration:
    """`recalled` holds each task's pattern from another day, which becomes one more guess at today's.

    In a calibration with told words, the response is what told windows have over and above the others.
    """

    def __init__(self, localizer: Localizer) -> None:
        self.localizer = localizer
        self.whitener = Whitener(localizer, Parts(whitening=False), PRIOR_ROWS)  # that comes after the lens
        self.rows = self.whitener.calibration
        self.focal, self._smooth = pattern_prior(self.whitener)
        self.recalled: Mapping[str, Floats] | None = None

    @cached_property
    def person(self) -> Person:
        person = self._fitted(self.rows, DELAYS_S)
        signals = np.zeros((len(self.rows), len(person.tasks)))
        for held_out, without in self.folds:
            signals[held_out] = self.rows.values[held_out] @ lens(without.scatter, without.patterns)
        return self._measured(person, self.rows, signals)

    @cached_property
    def folds(self) -> list[tuple[Bools, Person]]:
        """Each fold's rows, and the person as learnt without them. A run of told words is a fold of its own."""
        starts_s, numbers = self._fold_starts()
        fold_of_row = np.array(numbers)[np.maximum(np.searchsorted(starts_s, self.rows.times_s) - 1, 0)]
        masks = [fold_of_row == number for number in sorted(set(numbers))]
        return [(mask, self._fitted(self.rows[~mask], FOLD_DELAYS_S)) for mask in masks]

    @cached_property
    def separation(self) -> float:
        """The response in one held-out window, in standard errors, for the weakest task."""
        person, separations = self.person, []
        for k, task in enumerate(person.tasks):
            regressors = each_regressor(self.rows, self.localizer.blocks_of(task), person.delays_s[k])
            energy = float(np.median((whitened(person.taps, regressors) ** 2).sum(axis=0)))
            separations.append(person.gains[k, k] * np.sqrt(energy / person.noise[k, k]))
        return float(min(separations))

    def nuisance(self, rows: Rows, task: str) -> Floats:
        """A drift, and every response that is not to being asked for this task."""
        localizer = self.localizer
        others = [localizer.blocks_of(other) for other in localizer.tasks if other != task]
        return np.column_stack([rows.nuisance(others), self._passive(rows)])

    def _passive(self, rows: Rows) -> Floats:
        """(row, regressor): what each word evokes whether told or not, what readings do, and each voided window."""
        groups: dict[object, list[Window]] = defaultdict(list)
        for window in self.localizer.windows:
            if window.role is Role.VOID:
                groups[window.onset_s].append(window)
            elif window.role is Role.READING:
                groups[Role.READING].append(window)
            elif self.localizer.told and window.role in (Role.LOCALIZER, Role.UNTOLD):
                groups[window.option].append(window)
        columns = [rows.regressor(group, PASSIVE_DELAY_S) for group in groups.values()]
        return np.column_stack(columns) if columns else np.zeros((len(rows), 0))

    def _fold_starts(self) -> tuple[list[float], list[int]]:
        if runs := self.localizer.told_runs:
            return [run[0].onset_s for run in runs], list(range(len(runs)))
        seen: Counter[str] = Counter()
        numbers = []
        for block in self.localizer.blocks:
            numbers.append(seen[block.task] % FOLDS)
            seen[block.task] += 1
        return [block.onset_s for block in self.localizer.blocks], numbers

    def _fitted(self, rows: Rows, delays_s: tuple[float, ...]) -> Person:
        """From these rows alone, and so with a size and a noise that flatter."""
        tasks, prior_scatter = self.localizer.tasks, self.whitener.prior_scatter
        patterns, delays = [], []
        for task in tasks:
            families = [self.focal, self._smooth, *([near(self.recalled[task], self._smooth)] if self.recalled else [])]
            blocks = self.localizer.blocks_of(task)
            response = learn_response(rows, blocks, self.nuisance(rows, task), families, prior_scatter, delays_s)
            patterns.append(response.probabilities @ response.patterns)
            delays.append(float(response.probabilities @ response.delays_s))
        by_task = np.column_stack(patterns)
        responses = np.column_stack([self._willed(rows, delays), self._passive(rows)])
        scatter: Floats = np.add(prior_scatter, noise_scatter(rows, responses))
        weights = lens(scatter, by_task)
        nothing = np.zeros(0)
        person = Person(tasks, by_task, np.array(delays), scatter, weights.T @ by_task, None, nothing, nothing)
        return self._measured(person, rows, rows.values @ weights)

    def _willed(self, rows: Rows, delays_s: Floats | list[float]) -> Floats:
        """(row, task): the response to all of each task's blocks."""
        pairs = zip(self.localizer.tasks, delays_s, strict=True)
        return np.column_stack([rows.regressor(self.localizer.blocks_of(task), delay_s) for task, delay_s in pairs])

    def _measured(self, person: Person, rows: Rows, signals: Floats) -> Person:
        """The person, with the sizes and the noise that these signals, (row, task), show."""
        willed = self._willed(rows, person.delays_s)
        nuisance = np.column_stack([rows.weights, self._passive(rows)])
        _, (left,) = remove(np.column_stack([nuisance, willed]), signals)
        taps = whitening_taps(left)
        signals, willed, nuisance = (whitened(taps, each) for each in (signals, willed, nuisance))
        every_block = whitened(taps, each_regressor(rows, self.localizer.blocks, float(person.delays_s.mean())))
        rank, (left,) = remove(np.column_stack([nuisance, willed, every_block]), signals)
        noise = left.T @ left / max(int(np.count_nonzero(rows.weights)) - len(taps) - rank, 1)
        noise += np.diag(1e-3 * np.diag(noise) + 1e-12)
        _, (own, own_signals) = remove(nuisance, willed, signals)
        gains = np.array([_shrunk(own, own_signals[:, k], noise[k, k], person.gains[k]) for k in range(len(noise))])
        person = replace(person, gains=gains, taps=taps, noise=noise)
        if not self.localizer.told:
            return person
        return replace(person, passive=self._passive_share(person, rows, signals - willed @ gains.T))

    def _passive_share(self, person: Person, rows: Rows, unwilled: Floats) -> Floats:
        """(task,): what is left in a word's window, told or not, as a share of an effort."""
        words = [window for run in self.localizer.told_runs for window in run]
        regressor = whitened(person.taps, rows.regressor(words, PASSIVE_DELAY_S))
        sizes = regressor @ unwilled / (regressor @ regressor + np.diag(person.noise) / PASSIVE_DOUBT**2)
        return np.asarray(sizes / np.maximum(np.diag(person.gains), GAIN_DOUBT))


def _shrunk(regressors: Floats, signal: Floats, noise: float, expected: Floats) -> Floats:
    """Least squares, held towards what was expected."""
    pull = noise / GAIN_DOUBT**2
    information = regressors.T @ regressors + pull * np.eye(len(expected))
    return np.linalg.solve(information, regressors.T @ signal + pull * expected)
