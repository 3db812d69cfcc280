"""One Kalman filter per signal, as in Ortega-Martinez 2022, Eqs. 2 to 7: 40 response weights, a drift, and the
weights of the tCCA regressors.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from nirspeak.decoding.kalman.groups import GROUP, aligned_zeros, grouped, share_out
from nirspeak.model.arrays import Bools, Floats, Ints

GAUSSIANS, WIDTH_S = 40, 0.5
CENTRES_S = WIDTH_S * (np.arange(GAUSSIANS) - 1)
NEAR = 12  # the Gaussians around a moment; any other is over six widths away, and below 2e-8 there


def basis(elapsed_s: Floats) -> Floats:
    """(sample, 40): Gaussians of unit area, at these times after an onset."""
    return np.asarray(np.exp(-0.5 * ((elapsed_s[:, None] - CENTRES_S) / WIDTH_S) ** 2) / (WIDTH_S * np.sqrt(2 * np.pi)))


@dataclass(frozen=True, eq=False)
class Tuning:
    """`r` is (signal,). `q` and `start` are (signal, 1 + regressors), the drift first.

    `response_p` is the response weights' prior covariance: a variance, or a (40, 40) matrix.
    """

    r: Floats
    q: Floats
    start: Floats
    response_p: float | Floats


class KalmanBank:
    """Filters many signals side by side, and carries their state from one block of samples to the next.

    With `whole` false, only the Gaussians near the present are kept: later ones are at their prior, and earlier ones no
    longer touch the output. Each takes the slot of the one that has just left. That needs a diagonal prior, and a reset
    at each onset.
    """

    def __init__(self, tuning: Tuning, whole: bool = False) -> None:
        self._signals, others = tuning.q.shape
        diagonal = np.ndim(tuning.response_p) == 0
        self._slots = slots = NEAR if diagonal and not whole else GAUSSIANS
        prior = tuning.response_p * np.eye(slots) if diagonal else np.asarray(tuning.response_p, float)
        self._r = grouped(tuning.r[:, None], fill=1.0)[:, 0]
        self._q = grouped(tuning.q)
        self._x = grouped(np.pad(tuning.start, ((0, 0), (slots, 0))))
        row, column = np.triu_indices(slots + others)  # the covariance's cells, in the order that they are kept
        self._response_prior = np.pad(prior, (0, others))[row, column][row < slots]
        self._p = aligned_zeros(len(self._x), len(row), GROUP)
        self._p[:, (row == column) & (row >= slots)] = self._q
        self.reset_response()

    @property
    def states(self) -> Floats:
        """(signal, state). The response weights mean something only if the bank is `whole`."""
        states = self._x.transpose(0, 2, 1).reshape(-1, self._x.shape[1])[: self._signals]
        return np.pad(states, ((0, 0), (GAUSSIANS - self._slots, 0)))

    def reset_response(self) -> None:
        """Forgets the response, for a new trial. The drift and the regressors' weights are kept."""
        self._held: Ints = np.arange(self._slots)  # the Gaussian in each slot
        self._x[:, : self._slots] = 0
        self._p[:, : len(self._response_prior)] = np.repeat(self._response_prior[:, None], GROUP, axis=1)

    def run(self, signals: Floats, elapsed_s: Floats, regressors: Floats) -> Floats:
        """The estimated response, (sample, signal). `elapsed_s` is infinite before the first onset."""
        from nirspeak.decoding.kalman.kernel import filter_groups  # numba is slow to load

        samples, groups, states = len(signals), len(self._x), self._x.shape[1]
        values = np.zeros((samples, groups * GROUP))
        values[:, : self._signals] = signals
        rows, fresh, lowest = self._advance(elapsed_s, regressors)
        if rows.shape != (samples, states):  # the compiled loop checks no bounds
            raise ValueError(f"Expected {samples} samples of {states} states, not {rows.shape}.")
        model = (self._x, self._p, self._q, self._r)
        prior = self._response_prior[0]

        def work(first: int, end: int) -> None:
            scratch = aligned_zeros(3, states, GROUP)
            filter_groups(values.reshape(-1, GROUP), rows, fresh, lowest, prior, model, scratch, first, end)

        if values.size:
            share_out(work, groups, samples)
        return values[:, : self._signals]

    def _advance(self, elapsed_s: Floats, regressors: Floats) -> tuple[Floats, Bools, Ints]:
        """For each sample: its row of the model, which slots take a new Gaussian, and the first state that matters."""
        slots = self._slots
        behind = np.where(np.isfinite(elapsed_s), elapsed_s - CENTRES_S[0], 0) // WIDTH_S
        first = np.clip(behind - (slots // 2 - 1), 0, GAUSSIANS - slots).astype(int)[:, None]
        held = np.vstack([self._held, first + (np.arange(slots) - first) % slots])
        self._held = held[-1]
        gaussians = np.take_along_axis(basis(elapsed_s), held[1:], axis=1)
        rows = np.ascontiguousarray(np.column_stack([gaussians, np.ones(len(elapsed_s)), regressors]))
        over = elapsed_s > CENTRES_S[-1] + NEAR * WIDTH_S / 2
        return rows, held[1:] != held[:-1], np.where(over, slots if slots == NEAR else 0, 0)


@cache
def compile_ahead() -> None:
    """The first run after installing compiles the filter, which takes a few seconds."""
    one = np.ones((1, 1))
    KalmanBank(Tuning(one[0], one, one, 1.0)).run(one, one[0], one[:, :0])
