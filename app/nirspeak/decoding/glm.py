"""The general linear model, as the thesis uses it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nirspeak.decoding.base import LEAD_S, TAIL_S, Localizer
from nirspeak.model.arrays import Floats
from nirspeak.model.schedule import REST, Window
from nirspeak.processing.filters import CausalFilter
from nirspeak.processing.history import History
from nirspeak.processing.response import predictor
from nirspeak.processing.scalp import ScalpRegression

BIN_S = 1.0
BAND_HZ = (0.01, 0.25)


def t_values(signals: Floats, times_s: Floats, predictors: Floats) -> Floats:
    """(signal,): t of the first predictor, beside the others, an offset and a linear drift.

    `signals` is (sample, signal) and `predictors` (sample, predictor). Each signal gets its own first-order
    prewhitening, in Cochrane and Orcutt's way.
    """
    design = np.column_stack([predictors, np.ones(len(times_s)), times_s - times_s[:1]])
    freedom = len(times_s) - 1 - design.shape[1]
    if freedom < 2 or not np.ptp(design[:, 0]) > 1e-6:
        return np.zeros(signals.shape[1])
    residuals = signals - design @ np.linalg.lstsq(design, signals)[0]
    rho = (residuals[1:] * residuals[:-1]).sum(axis=0) / np.maximum((residuals**2).sum(axis=0), 1e-30)
    now, before, white = design[1:], design[:-1], signals[1:] - rho * signals[:-1]
    r = rho[:, None, None]
    inverse = np.linalg.pinv(now.T @ now - r * (now.T @ before + before.T @ now) + r**2 * (before.T @ before))
    products = (now.T @ white - rho * (before.T @ white)).T
    weights = np.einsum("sij,sj->si", inverse, products)
    variance = ((white**2).sum(axis=0) - (weights * products).sum(axis=1)) / freedom
    return np.asarray(weights[:, 0] / np.sqrt(np.maximum(variance * inverse[:, 0, 0], 1e-30)))


@dataclass(frozen=True, eq=False)
class Traces:
    """Band-passed signals, (sample, pair, signal), turned so that activation is positive in all of them."""

    times_s: Floats
    signals: Floats

    def between(self, start_s: float, end_s: float) -> "Traces":
        inside = (self.times_s >= start_s) & (self.times_s < end_s)
        return Traces(self.times_s[inside], self.signals[inside])

    def around(self, windows: Sequence[Window], before_s: float = 10.0) -> "Traces":
        return self.between(windows[0].onset_s - before_s, max(window.end_s for window in windows) + TAIL_S)

    @property
    def flat(self) -> Floats:
        return self.signals.reshape(len(self.signals), self.signals.shape[1] * self.signals.shape[2])

    def t_values(self, windows: Sequence[Window]) -> Floats:
        """(pair, signal): task against rest."""
        task = predictor(self.times_s, windows)[:, None]
        return t_values(self.flat, self.times_s, task).reshape(self.signals.shape[1:])


class Tracer:
    """Makes `Traces` of the long pairs that calibration found usable."""

    def __init__(self, localizer: Localizer, scalp_regression: bool = False) -> None:
        self._localizer, self._scalp_regression = localizer, scalp_regression
        self.calibration = self._traces(localizer.history, localizer.start_s, localizer.end_s)

    def since(self, history: History, start_s: float) -> Traces:
        return self._traces(history, start_s - LEAD_S, np.inf)

    def _traces(self, history: History, start_s: float, end_s: float) -> Traces:
        localizer, bins = self._localizer, history.binned(start_s, end_s, BIN_S)
        signals = CausalFilter(1 / BIN_S, *BAND_HZ)(localizer.conversion(bins.density) * localizer.conversion.signs)
        if self._scalp_regression:
            signals = ScalpRegression(history.stream.montage, 1 / BIN_S, localizer.usable)(signals)
        return Traces(bins.times_s, signals[:, localizer.long])


def rest_trials(localizer: Localizer, after_s: float) -> list[Window]:
    """Examples of doing nothing: the localizer's own, or else windows placed `after_s` after each block ends."""
    placed = [Window(block.end_s + after_s, block.duration_s, block.role, REST) for block in localizer.blocks]
    return localizer.blocks_of(REST) or placed
