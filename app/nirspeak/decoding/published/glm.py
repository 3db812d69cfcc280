"""The general linear model, as the thesis uses it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from nirspeak.decoding.base import LEAD_S, TAIL_S, Localizer
from nirspeak.model.arrays import Floats
from nirspeak.model.schedule import REST, Window
from nirspeak.processing.history import History
from nirspeak.processing.response import predictor
from nirspeak.processing.scalp import ScalpRegression

BIN_S = 1.0
BAND_HZ = (0.01, 0.25)


@dataclass(frozen=True, eq=False)
class Glm:
    """`weights` is (signal, predictor), and `covariance` (signal, predictor, predictor)."""

    weights: Floats
    covariance: Floats
    freedom: int

    def t(self, contrast: Floats) -> Floats:
        variance = np.einsum("i,sij,j->s", contrast, self.covariance, contrast)
        return np.asarray(self.weights @ contrast / np.sqrt(np.maximum(variance, 1e-30)))

    @cached_property
    def _wald(self) -> Floats:
        covariance = self.covariance + 1e-30 * np.eye(self.weights.shape[1])
        return np.asarray((self.weights * np.linalg.solve(covariance, self.weights[:, :, None])[:, :, 0]).sum(axis=1))

    @property
    def r_squared(self) -> Floats:
        """The share of the prewhitened variance that the predictors explain, beyond the drift."""
        return self._wald / (self._wald + self.freedom)

    @property
    def model_p(self) -> Floats:
        return np.asarray(scipy.special.fdtrc(self.weights.shape[1], self.freedom, self._wald / self.weights.shape[1]))


def fit_glm(signals: Floats, times_s: Floats, predictors: Floats) -> Glm | None:
    """The predictors beside an offset and a linear drift. None if there is too little to fit.

    `signals` is (sample, signal) and `predictors` (sample, predictor). Each signal gets its own first-order
    prewhitening, in Cochrane and Orcutt's way.
    """
    design, count = np.column_stack([predictors, np.ones(len(times_s)), times_s - times_s[:1]]), predictors.shape[1]
    freedom = len(times_s) - 1 - design.shape[1]
    if freedom < 2 or not (np.ptp(predictors, axis=0) > 1e-6).all():
        return None
    residuals = signals - design @ (np.linalg.pinv(design) @ signals)
    rho = (residuals[1:] * residuals[:-1]).sum(axis=0) / np.maximum((residuals**2).sum(axis=0), 1e-30)
    now, before, white = design[1:], design[:-1], signals[1:] - rho * signals[:-1]
    r = rho[:, None, None]
    gram = now.T @ now - r * (now.T @ before + before.T @ now) + r**2 * (before.T @ before)
    inverse = np.linalg.inv(gram + 1e-9 * np.eye(design.shape[1]))
    products = (now.T @ white - rho * (before.T @ white)).T
    weights = np.einsum("sij,sj->si", inverse, products)
    variance = np.maximum((white**2).sum(axis=0) - (weights * products).sum(axis=1), 0) / freedom
    return Glm(weights[:, :count], variance[:, None, None] * inverse[:, :count, :count], freedom)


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
        glm = fit_glm(self.flat, self.times_s, predictor(self.times_s, windows)[:, None])
        return glm.t(np.ones(1)).reshape(self.signals.shape[1:]) if glm else np.zeros(self.signals.shape[1:])


class Tracer:
    """Makes `Traces` of the long pairs that calibration found usable."""

    def __init__(self, localizer: Localizer, scalp_regression: bool = False) -> None:
        self._localizer, self._scalp_regression = localizer, scalp_regression
        self.pairs = np.flatnonzero(localizer.long)
        self.calibration = self._traces(localizer.history, localizer.start_s, localizer.end_s)

    def since(self, history: History, start_s: float) -> Traces:
        return self._traces(history, start_s - LEAD_S, np.inf)

    def _traces(self, history: History, start_s: float, end_s: float) -> Traces:
        localizer, bins = self._localizer, history.binned(start_s, end_s, BIN_S)
        signals: Floats = localizer.conversion(bins.density) * localizer.conversion.signs
        if len(signals) > 1:  # both ways, so that the response is not shifted; the history holds only the past
            band = scipy.signal.butter(1, BAND_HZ, "bandpass", fs=1 / BIN_S, output="sos")
            signals = scipy.signal.sosfiltfilt(band, signals, axis=0, padtype="even", padlen=min(len(signals) - 1, 30))
        if self._scalp_regression:
            signals = ScalpRegression(history.stream.montage, 1 / BIN_S, localizer.usable)(signals)
        return Traces(bins.times_s, signals[:, self.pairs])


def training_trials(localizer: Localizer, after_s: float) -> list[Window]:
    """The tasks' blocks, then examples of doing nothing: the localizer's own, or for a lone task, windows placed
    `after_s` after each block ends.
    """
    tasks = [block for block in localizer.blocks if block.task != REST]
    placed = [Window(block.end_s + after_s, block.duration_s, block.role, REST) for block in localizer.blocks]
    return tasks + (localizer.blocks_of(REST) or placed * (len(localizer.tasks) == 1))
