"""One Kalman filter per signal, as in Ortega-Martinez 2022, Eqs. 2 to 7: 40 response weights, a drift, and the
weights of the tCCA regressors.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from nirspeak.model.arrays import Floats, Ints

GAUSSIANS, WIDTH_S = 40, 0.5
CENTRES_S = WIDTH_S * (np.arange(GAUSSIANS) - 1)
NEGLIGIBLE = 1e-13
GROUP = 32  # signals worked on together, few enough for their covariances to stay in the processor's cache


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
    """With `whole` false, only the Gaussians that touch a sample are updated. That leaves the output as it is,
    provided that the prior is diagonal and that each onset resets the response.
    """

    def __init__(self, tuning: Tuning, whole: bool = False) -> None:
        self._signals, others = tuning.q.shape
        self._whole = whole or np.ndim(tuning.response_p) > 0
        self._prior = tuning.response_p * np.eye(GAUSSIANS) if np.ndim(tuning.response_p) == 0 else tuning.response_p
        self._r = self._grouped(tuning.r[:, None], fill=1.0)[:, 0].copy()
        self._q = self._grouped(tuning.q)
        self._x = self._grouped(np.pad(tuning.start, ((0, 0), (GAUSSIANS, 0))))
        states = GAUSSIANS + others
        self._p = np.zeros((len(self._x), states, states, GROUP))  # only the upper triangle is kept
        self._p[:, range(GAUSSIANS, states), range(GAUSSIANS, states)] = self._q
        self.reset_response()

    @property
    def states(self) -> Floats:
        """(signal, state). The response weights are final only if the bank is `whole`."""
        return np.asarray(self._x.transpose(0, 2, 1).reshape(-1, self._x.shape[1])[: self._signals])

    def reset_response(self) -> None:
        self._x[:, :GAUSSIANS] = 0
        self._p[:, :GAUSSIANS] = 0
        self._p[:, :GAUSSIANS, :GAUSSIANS] = np.asarray(self._prior)[:, :, None]

    def run(self, signals: Floats, elapsed_s: Floats, regressors: Floats) -> Floats:
        """The estimated response, (sample, signal). `elapsed_s` is infinite before the first onset."""
        gaussians = basis(elapsed_s)
        rows = np.column_stack([gaussians, np.ones(len(signals)), regressors])
        touched = np.column_stack([gaussians > NEGLIGIBLE, np.zeros(len(rows), bool)])
        first = touched.argmax(axis=1)
        spans = (
            np.tile([0, GAUSSIANS], (len(rows), 1))
            if self._whole
            else np.column_stack([first, first + touched.sum(axis=1)])
        )
        values = self._grouped(signals.T)
        _compiled()(values, rows, spans, self._x, self._p, self._q, self._r)
        return np.asarray(values.transpose(1, 0, 2).reshape(len(signals), len(values) * GROUP)[:, : self._signals])

    def _grouped(self, values: Floats, fill: float = 0.0) -> Floats:
        """(signal, n) to (group, n, signal in group)."""
        padded = np.pad(np.asarray(values, float), ((0, -self._signals % GROUP), (0, 0)), constant_values=fill)
        return padded.reshape(len(padded) // GROUP, GROUP, values.shape[1]).transpose(0, 2, 1).copy()


@cache
def compile_ahead() -> None:
    """The first run after installing compiles the filter, which takes a few seconds."""
    one = np.ones((1, 1))
    KalmanBank(Tuning(one[0], one, one, 1.0)).run(one, one[0], one[:, :0])


@cache
def _compiled() -> Callable[..., None]:
    import numba

    compiled: Callable[..., None] = numba.njit(_filter, cache=True, nogil=True, error_model="numpy")
    return compiled


def _filter(values: Floats, rows: Floats, spans: Ints, x: Floats, p: Floats, q: Floats, r: Floats) -> None:
    """Replaces `values` by the response. The innermost loops run over signals, so the compiler can vectorise them."""
    states = rows.shape[1]
    active = np.empty(states, np.int64)
    pc, gain = np.empty((states, GROUP)), np.empty(GROUP)
    variance, innovation, response = np.empty(GROUP), np.empty(GROUP), np.empty(GROUP)
    for g in range(len(values)):
        for n in range(len(rows)):
            c, count = rows[n], 0
            for i in range(states):
                if i >= GAUSSIANS or spans[n, 0] <= i < spans[n, 1]:
                    active[count] = i
                    count += 1
            for s in range(GROUP):
                variance[s], innovation[s], response[s] = r[g, s], values[g, n, s], 0.0
            for a in range(count):
                i = active[a]
                for s in range(GROUP):
                    pc[a, s] = 0.0
                for b in range(count):
                    j = active[b]
                    cell, weight = p[g, min(i, j), max(i, j)], c[j]
                    for s in range(GROUP):
                        pc[a, s] += cell[s] * weight
                for s in range(GROUP):
                    variance[s] += c[i] * pc[a, s]
                    innovation[s] -= c[i] * x[g, i, s]
            for a in range(count):
                i = active[a]
                for s in range(GROUP):
                    gain[s] = pc[a, s] / variance[s]
                    x[g, i, s] += gain[s] * innovation[s]
                for b in range(a, count):
                    cell = p[g, i, active[b]]
                    for s in range(GROUP):
                        cell[s] -= gain[s] * pc[b, s]
                for s in range(GROUP):
                    if i < GAUSSIANS:
                        response[s] += c[i] * x[g, i, s]
                    else:
                        p[g, i, i, s] += q[g, i - GAUSSIANS, s]
            for s in range(GROUP):
                values[g, n, s] = response[s]
