"""A probability for each option and for no response, renewed as samples arrive."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import scipy

from nirspeak.decoding.base import Asked, Decoder, undecided
from nirspeak.decoding.common.whitening import BIN_S, Rows
from nirspeak.decoding.kalman_glm.calibration import Calibration
from nirspeak.decoding.kalman_glm.likelihood import SizeSums, log_odds
from nirspeak.model.answer import Evidence
from nirspeak.model.arrays import Bools, Floats
from nirspeak.model.schedule import REST, Role, Window
from nirspeak.model.settings import Caution
from nirspeak.processing.history import History
from nirspeak.processing.response import RESPONSE_OVER_S

# To end a question early, and to answer it when its trials have run out. Early looks are many, so their bar is higher.
SURE_ENOUGH = {Caution.CAUTIOUS: (0.998, 0.99), Caution.STANDARD: (0.985, 0.95), Caution.FAST: (0.95, 0.9)}
NO_RESPONSE_PRIOR = 0.15
MEMORY_S = 600.0  # how long noise from after the calibration is remembered
LEAST_SOUND_SHARE = 0.5


class KalmanGlm(Decoder):
    def __init__(self, calibration: Calibration) -> None:
        self._calibration = calibration
        self._early_bar, self._last_bar = SURE_ENOUGH[calibration.localizer.settings.caution]
        self._seen_s = float(calibration.rows.times_s[-1])
        self._later = calibration.rows[np.zeros(0, int)]

    def observe(self, history: History, windows: Sequence[Window]) -> None:
        fresh = self._calibration.whitener.after(history, self._seen_s)
        if len(fresh):
            self._seen_s = float(fresh.times_s[-1])
            latest = windows[-1].question
            since_s = min(window.onset_s for window in windows if window.question == latest) if latest else np.inf
            since_s = since_s if self._seen_s < windows[-1].end_s + MEMORY_S else np.inf
            self._later = self._later[self._later.times_s > min(self._seen_s - MEMORY_S, since_s - 10)] + fresh

    def weigh(self, history: History, asked: Asked) -> Evidence:
        later = self._later
        if not self._calibration.parts.noise_learning:
            later = later[later.times_s > asked.start_s]
        during = later[later.times_s > asked.start_s]
        columns = np.asarray(during.valid[during.weights > 0].all(axis=0))
        if columns.mean() < LEAST_SOUND_SHARE:
            return undecided(list(asked.tasks), poor_signal=True)
        rows = self._calibration.rows + later[np.asarray(later.valid[:, columns].all(axis=1))]
        odds = self._log_odds(rows[rows.weights > 0], columns, asked)
        poor = float(during.weights @ during.weights) < LEAST_SOUND_SHARE * len(during)
        return self._evidence(odds, asked, poor)

    def _log_odds(self, rows: Rows, columns: Bools, asked: Asked) -> Floats:
        """(option,): against no response. Doing nothing looks the same as no response, so its log odds are 0."""
        regressors: list[Floats] = []
        numbers = {}
        for option, name in asked.tasks.items():
            windows = [window for window in asked.windows_of(option) if window.onset_s < rows.times_s[-1] + BIN_S]
            if name != REST and windows:
                delays_s = self._calibration.tasks[name].response.delays_s
                numbers[option] = len(regressors) + np.arange(len(delays_s) * len(windows)).reshape(len(delays_s), -1)
                regressors += [rows.regressor([window], delay_s) for delay_s in delays_s for window in windows]
        odds = dict.fromkeys(asked.tasks, 0.0)
        if regressors:
            scatter = self._calibration.whitener.prior_scatter[np.ix_(columns, columns)]
            sums = SizeSums(rows.values[:, columns], np.column_stack(regressors), self._nuisance(rows, asked), scatter)
            for option, own in numbers.items():
                task = self._calibration.tasks[asked.tasks[option]]
                score, curvature = sums.along(task.response.patterns[:, columns], own)
                by_delay = log_odds(score, curvature, sums.rows / task.noise, task.effort)
                odds[option] = float(np.logaddexp.reduce(by_delay + np.log(task.response.probabilities + 1e-300)))
        return np.array(list(odds.values()))

    def _nuisance(self, rows: Rows, asked: Asked) -> Floats:
        """Responses to the localizer and to other questions' windows, of whatever size, count for nothing."""
        since_s = float(self._later.times_s[0]) - RESPONSE_OVER_S if len(self._later) else 0.0
        groups: dict[tuple[Role, str | None, str], list[Window]] = defaultdict(list)
        for window in (*self._calibration.localizer.windows, *(w for w in asked.others if w.end_s > since_s)):
            if window.task != REST and window not in groups[key := (window.role, window.question, window.label)]:
                groups[key].append(window)
        blocks = [group for (role, *_), group in groups.items() if role is Role.LOCALIZER]
        single = [rows.regressor(group, 6.5) for (role, *_), group in groups.items() if role is not Role.LOCALIZER]
        return np.column_stack([rows.nuisance(blocks), *single])

    def _evidence(self, odds: Floats, asked: Asked, poor: bool) -> Evidence:
        silence = 0.0 if REST in asked.tasks.values() else NO_RESPONSE_PRIOR
        priors = np.append(np.full(len(odds), (1 - silence) / len(odds)), max(silence, 1e-300))
        *options, no_response = scipy.special.softmax(np.append(odds, 0.0) + np.log(priors)).tolist()
        probabilities = dict(zip(asked.tasks, options, strict=True))
        leading = max(probabilities, key=probabilities.__getitem__)
        sure = probabilities[leading] >= (self._last_bar if asked.over else self._early_bar) and not poor
        return Evidence(probabilities, no_response if silence else 0.0, leading if sure else None, poor)
