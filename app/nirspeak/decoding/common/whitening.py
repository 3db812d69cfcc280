"""Slow haemoglobin, made white in time and safe from outliers, so that each row is a fresh observation."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from nirspeak.decoding.base import Localizer
from nirspeak.decoding.common.parts import Parts
from nirspeak.decoding.common.pooling import pool
from nirspeak.model.arrays import Bools, Floats, Ints
from nirspeak.model.schedule import Window
from nirspeak.processing.history import Bins, History
from nirspeak.processing.response import RESPONSE_OVER_S, block_response, predictor

BIN_S = 2.0
ORDER = 3
CLIP_DEVIATIONS = 5.0
# The covariance is shrunk as if by this many rows of the noise that each column shares with no other.
PRIOR_ROWS = 100.0
# A row this many times stranger than a typical calibration row starts to lose weight. Rows that the covariance
# was not fitted to look stranger, so they get more room.
STRANGE_IN_CALIBRATION, STRANGE_LATER = 1.5, 2.5
TYPICAL_DELAY_S = 6.0


def robust_deviation(values: Floats) -> Floats:
    """Along the first axis. It falls back on the plain deviation where most values are equal."""
    deviation = 1.4826 * np.median(np.abs(values - np.median(values, axis=0)), axis=0)
    return np.asarray(np.where(deviation > 0, deviation, values.std(axis=0) + 1e-12))


@lru_cache(maxsize=256)
def _kernel(taps: tuple[float, ...], duration_s: float, delay_s: float) -> tuple[Floats, Floats]:
    lags_s = np.arange(0, duration_s + RESPONSE_OVER_S + len(taps) * BIN_S, 0.25)
    return lags_s, np.array(taps) @ [block_response(lags_s, k * BIN_S, duration_s, delay_s) for k in range(len(taps))]


@dataclass(frozen=True, eq=False)
class Rows:
    """`values` is (row, column), already multiplied by `weights`. `valid` has the same shape."""

    times_s: Floats
    values: Floats
    weights: Floats
    valid: Bools
    taps: tuple[float, ...]

    def __len__(self) -> int:
        return len(self.times_s)

    def __getitem__(self, keep: Bools | Ints) -> "Rows":
        return Rows(self.times_s[keep], self.values[keep], self.weights[keep], self.valid[keep], self.taps)

    def __add__(self, later: "Rows") -> "Rows":
        times_s, values, weights, valid = (
            np.concatenate([getattr(self, name), getattr(later, name)])
            for name in ("times_s", "values", "weights", "valid")
        )
        return Rows(times_s, values, weights, valid, self.taps)

    def regressor(self, windows: Iterable[Window], delay_s: float = TYPICAL_DELAY_S) -> Floats:
        """The response to these windows, whitened and weighted as the values are."""
        total = np.zeros(len(self))
        for window in windows:
            total += self.after(self.times_s - window.onset_s, window.duration_s, delay_s)
        return total * self.weights

    def after(self, elapsed_s: Floats, duration_s: float, delay_s: float) -> Floats:
        """The whitened response at these times after an onset."""
        return np.interp(elapsed_s, *_kernel(self.taps, round(duration_s, 1), delay_s), left=0, right=0)

    def nuisance(self, groups: Iterable[Iterable[Window]]) -> Floats:
        """(row, column): a drift, and early and late responses to each group of windows."""
        responses = [self.regressor(group, delay_s) for group in groups for delay_s in (5.5, 7.5)]
        return np.column_stack([self.weights, *responses])


def remove(nuisance: Floats, *targets: Floats, least: float = 1e-3) -> tuple[int, list[Floats]]:
    """The rank of `nuisance`, and each target less what least squares on `nuisance` explains.

    A blend of its columns counts if it is `least` times as large as the largest.
    """
    basis, sizes, _ = np.linalg.svd(nuisance, full_matrices=False)
    basis = basis[:, sizes > least * sizes.max(initial=0)]
    return basis.shape[1], [target - basis @ (basis.T @ target) for target in targets]


class Whitener:
    """Fitted to a calibration. Its columns are each site's signals in turn, then the accelerometer's axes.

    Without the part `whitening`, the differences pass through the filter `taps`, and not through a fitted one.
    """

    def __init__(self, localizer: Localizer, parts: Parts, taps: tuple[float, ...] = (1.0,)) -> None:
        history, self._parts, self.conversion = localizer.history, parts, localizer.conversion
        montage = history.stream.montage
        bins = history.binned(localizer.start_s, localizer.end_s, BIN_S)
        signals = self.conversion(bins.density)
        usable = localizer.usable if parts.short_pairs else localizer.long
        self.sites = pool(montage, usable, robust_deviation(np.diff(signals[:, :, 0], axis=0)))
        self._axes = [k for k in history.stream.accelerometer if np.ptp(bins.aux[:, k]) > 0]
        levels, _ = self._levels(bins)
        self._step_scale = robust_deviation(np.diff(levels, axis=0))
        self.swing = self._typical_swing(self.sites(signals))
        tasks = np.column_stack([predictor(bins.times_s, localizer.blocks_of(task)) for task in localizer.tasks])
        _, (noise,) = remove(np.diff(tasks, axis=0), self._steps(levels))
        self._ar = _autoregression(noise) if parts.whitening else np.array(taps)
        self._white_scale = robust_deviation(scipy.signal.lfilter(self._ar, 1, self._steps(levels), axis=0))
        white = self._white(levels)
        covariance = white.T @ white / len(white)
        variances = np.diag(np.diag(covariance) + 0.02)
        self._own_noise = 1 / np.diag(np.linalg.inv(covariance + 0.01 * variances))
        self._judge = np.linalg.inv(covariance + 0.3 * variances)
        self._typical = max(float(np.median(self._strangeness(white))), 1e-12)
        self.calibration = self._rows(bins, STRANGE_IN_CALIBRATION)

    @property
    def scale(self) -> Floats:
        """(column,): what each column was divided by."""
        return self._step_scale * self._white_scale

    @property
    def prior_scatter(self) -> Floats:
        return PRIOR_ROWS * np.diag(self._own_noise)

    def in_columns(self, optical: Floats) -> Floats:
        """(..., site and signal, any), in the signals' own units, to (..., column, any)."""
        missing = [(0, 0)] * optical.ndim
        missing[-2] = 0, len(self.scale) - optical.shape[-2]
        return np.asarray(np.pad(optical, missing) / self.scale[:, None])

    def after(self, history: History, time_s: float) -> Rows:
        """The rows later than `time_s`, up to the present."""
        rows = self._rows(history.binned(time_s - (ORDER + 2) * BIN_S, np.inf, BIN_S), STRANGE_LATER)
        return rows[rows.times_s > time_s]

    def _typical_swing(self, signals: Floats) -> float:
        """How far the first signal of a long pair wanders in ten seconds: the prior's guess at a response's size."""
        long = signals[:, self.sites.distances_mm > 15, 0]
        return float(np.median(robust_deviation(long[5:] - long[:-5])))

    def _levels(self, bins: Bins) -> tuple[Floats, Bools]:
        signals = self.sites(self.conversion(bins.density))
        valid = np.repeat(self.sites(bins.valid.astype(float)) > 0.7, signals.shape[2], axis=1)
        levels = np.column_stack([signals.reshape(valid.shape), bins.aux[:, self._axes]])
        valid[1:] &= np.diff(levels, axis=0)[:, : valid.shape[1]] != 0  # a stuck channel
        return levels, np.column_stack([valid, np.ones((len(valid), len(self._axes)), bool)])

    def _clip(self, values: Floats, deviations: float) -> Floats:
        return np.clip(values, -deviations, deviations) if self._parts.outliers else values

    def _steps(self, levels: Floats) -> Floats:
        return self._clip(np.diff(levels, axis=0) / self._step_scale, 1.5 * CLIP_DEVIATIONS)

    def _white(self, levels: Floats) -> Floats:
        steps = self._steps(levels)
        white = sum(tap * steps[ORDER - k : max(len(steps) - k, 0)] for k, tap in enumerate(self._ar))
        return self._clip(white / self._white_scale, CLIP_DEVIATIONS)

    def _strangeness(self, white: Floats) -> Floats:
        return np.asarray(((white @ self._judge) * white).sum(axis=1))

    def _rows(self, bins: Bins, strange: float) -> Rows:
        levels, valid = self._levels(bins)
        white = self._white(levels)
        valid = np.all([valid[k : k + len(white)] for k in range(ORDER + 2)], axis=0)
        white = white * valid
        excess = self._strangeness(white) / (self._typical * strange) if self._parts.outliers else np.zeros(len(white))
        weights = (valid.mean(axis=1) > 0.5) / np.sqrt(np.maximum(excess, 1))
        taps = tuple(np.convolve(self._ar, [1, -1]).tolist())
        return Rows(bins.times_s[ORDER + 1 :], white * weights[:, None], weights, valid, taps)


def _autoregression(noise: Floats) -> Floats:
    """One whitening filter for all columns, fitted with large errors held back."""
    past = np.column_stack([noise[ORDER - lag : len(noise) - lag].ravel() for lag in range(1, ORDER + 1)])
    present = noise[ORDER:].ravel()
    weights = np.ones(len(present))
    for _ in range(2):
        coefficients = np.linalg.lstsq(past * weights[:, None], present * weights)[0]
        errors = present - past @ coefficients
        weights = 1 / np.maximum(1, np.abs(errors) / (3 * robust_deviation(errors)))
    return np.concatenate([[1.0], -coefficients])
