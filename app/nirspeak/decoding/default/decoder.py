"""The default decoder: it keeps the rows as they arrive, and weighs a question on them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nirspeak.decoding.base import Asked, Decoder, undecided
from nirspeak.decoding.common.whitening import Rows
from nirspeak.decoding.default.calibration import Calibration
from nirspeak.decoding.default.lens import ORDER, each_regressor, lens, noise_scatter
from nirspeak.decoding.default.sizes import measure_sizes, other_windows, slots_of
from nirspeak.decoding.default.weighing import BARS, PUBLISHED_PRIORS, QUICK_PRIORS, weigh_sizes
from nirspeak.model.answer import Evidence
from nirspeak.model.arrays import Bools, Floats
from nirspeak.model.schedule import Window
from nirspeak.processing.history import History

BEFORE_S = 14.0  # a question's rows begin this long before its first window
MEMORY_S = 600.0  # noise from this long before that helps to set the lens
KEPT_S = 3600.0
LEAST_SOUND_SHARE = 0.5


class Intent(Decoder):
    """The noise goes on being learnt, but the pattern never does, so a mistake cannot feed on itself."""

    def __init__(self, calibration: Calibration) -> None:
        self._whitener = calibration.whitener
        self._person = calibration.person
        self._bars = BARS[calibration.localizer.settings.caution]
        self._priors = QUICK_PRIORS if calibration.localizer.told else PUBLISHED_PRIORS
        self._rows = calibration.rows
        self._calibrated_s = float(calibration.rows.times_s[-1])
        self._past: tuple[object, Floats] = None, np.zeros(0)

    def observe(self, history: History, windows: Sequence[Window]) -> None:
        fresh = self._whitener.after(history, float(self._rows.times_s[-1]))
        if len(fresh):
            if self._rows.times_s[0] < history.now_s - KEPT_S - MEMORY_S:
                self._rows = self._rows[self._rows.times_s > history.now_s - KEPT_S]
            self._rows = self._rows + fresh

    def weigh(self, history: History, asked: Asked) -> Evidence:
        options, since_s = list(asked.tasks), asked.start_s - BEFORE_S
        rows = self._rows[self._rows.times_s > since_s]
        during = rows[rows.times_s > asked.start_s]
        if not slots_of(asked) or len(rows) <= ORDER or not len(during):
            return undecided(options)
        columns = np.asarray(during.valid[during.weights > 0].all(axis=0))
        if columns.mean() < LEAST_SOUND_SHARE:
            return undecided(options, poor_signal=True)
        person, windows = self._person, (*asked.others, *asked.windows)
        scatter = person.scatter + self._past_scatter(since_s, windows, columns) + self._scatter(rows, windows)
        weights = lens(scatter[np.ix_(columns, columns)], person.patterns[columns])
        if not columns.all():
            person = replace(person, noise=person.noise * self._loss(scatter, weights, columns))
        sizes = measure_sizes(person, rows, rows.values[:, columns] @ weights, asked)
        evidence = weigh_sizes(sizes, asked, self._bars, self._priors)
        if float(during.weights @ during.weights) < LEAST_SOUND_SHARE * len(during):
            return replace(evidence, choice=None, poor_signal=True)
        return evidence

    def _scatter(self, rows: Rows, windows: Sequence[Window]) -> Floats:
        """Of the noise alone: whatever may have been a response to any window is taken out."""
        delay_s = float(self._person.delays_s.mean())
        return noise_scatter(rows, each_regressor(rows, other_windows(windows, rows), delay_s))

    def _past_scatter(self, until_s: float, windows: Sequence[Window], columns: Bools) -> Floats:
        """Of the noise between calibration and this question. It is worked out once for each question."""
        times_s = self._rows.times_s
        wanted = (times_s > max(self._calibrated_s, until_s - MEMORY_S)) & (times_s <= until_s)
        key = until_s, int(wanted.sum()), columns.tobytes()
        if key != self._past[0]:
            rows = self._rows[wanted]
            self._past = key, self._scatter(rows[np.asarray(rows.valid[:, columns].all(axis=1))], windows)
        return self._past[1]

    def _loss(self, scatter: Floats, weights: Floats, columns: Bools) -> float:
        """How many times more noise gets through, now that some columns are dead."""
        whole = lens(scatter, self._person.patterns)
        through = np.diag(weights.T @ scatter[np.ix_(columns, columns)] @ weights)
        return float((through / np.diag(whole.T @ scatter @ whole)).max())
