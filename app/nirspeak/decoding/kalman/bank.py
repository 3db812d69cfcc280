"""One Kalman filter per signal, as in Ortega-Martinez 2022, Eqs. 2 to 7: 40 response weights, a drift, and the
weights of the tCCA regressors.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from nirspeak.model.arrays import Bools, Floats, Ints

GAUSSIANS, WIDTH_S = 40, 0.5
CENTRES_S = WIDTH_S * (np.arange(GAUSSIANS) - 1)
NEAR = 12  # the Gaussians around a moment; any other is over six widths away, and below 2e-8 there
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
    """With `whole` false, only the Gaussians near the present are kept: later ones are at their prior, and earlier
    ones no longer touch the output. Each takes the slot of the one that has just left. That needs a diagonal prior,
    and a reset at each onset.
    """

    def __init__(self, tuning: Tuning, whole: bool = False) -> None:
        self._signals, others = tuning.q.shape
        diagonal = np.ndim(tuning.response_p) == 0
        self._slots = slots = NEAR if diagonal and not whole else GAUSSIANS
        self._prior = np.asarray(tuning.response_p * np.eye(slots) if diagonal else tuning.response_p, float)
        self._r = self._grouped(tuning.r[:, None], fill=1.0)[:, 0].copy()
        self._q = self._grouped(tuning.q)
        self._x = self._grouped(np.pad(tuning.start, ((0, 0), (slots, 0))))
        states = slots + others
        self._p = np.zeros((len(self._x), states, states, GROUP))  # only the upper triangle is kept
        self._p[:, range(slots, states), range(slots, states)] = self._q
        self.reset_response()

    @property
    def states(self) -> Floats:
        """(signal, state). The response weights mean something only if the bank is `whole`."""
        states = self._x.transpose(0, 2, 1).reshape(-1, self._x.shape[1])[: self._signals]
        return np.pad(states, ((0, 0), (GAUSSIANS - self._slots, 0)))

    def reset_response(self) -> None:
        slots = self._slots
        self._held: Ints = np.arange(slots)  # the Gaussian in each slot
        self._x[:, :slots] = 0
        self._p[:, :slots, slots:] = 0
        self._p[:, :slots, :slots] = self._prior[:, :, None]

    def run(self, signals: Floats, elapsed_s: Floats, regressors: Floats) -> Floats:
        """The estimated response, (sample, signal). `elapsed_s` is infinite before the first onset."""
        slots, behind = self._slots, np.where(np.isfinite(elapsed_s), elapsed_s - CENTRES_S[0], 0) // WIDTH_S
        first = np.clip(behind - (slots // 2 - 1), 0, GAUSSIANS - slots).astype(int)[:, None]
        held = np.vstack([self._held, first + (np.arange(slots) - first) % slots])
        rows = np.column_stack(
            [np.take_along_axis(basis(elapsed_s), held[1:], axis=1), np.ones(len(signals)), regressors]
        )
        lowest = np.where(elapsed_s > CENTRES_S[-1] + NEAR * WIDTH_S / 2, slots * (slots == NEAR), 0)
        values, self._held = self._grouped(signals.T), held[-1]
        _compiled()(values, rows, held[1:] != held[:-1], lowest, self._prior[0, 0], self._x, self._p, self._q, self._r)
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

    compiled: Callable[..., None] = numba.njit(
        _filter, cache=True, nogil=True, error_model="numpy", fastmath={"contract"}
    )
    return compiled


def _filter(
    values: Floats, rows: Floats, fresh: Bools, lowest: Ints, prior: float, x: Floats, p: Floats, q: Floats, r: Floats
) -> None:
    """Replaces `values` by the response. States below `lowest` are passed over, and a `fresh` slot starts anew.

    One sweep of the covariance both finishes a sample's update and multiplies it by the next sample's row. The
    innermost loops run over signals, so the compiler can vectorise them.
    """
    samples, states, slots = len(rows), rows.shape[1], fresh.shape[1]
    pc, gain, coming = np.empty((states, GROUP)), np.empty((states, GROUP)), np.empty((states, GROUP))
    total, innovation, response = np.empty(GROUP), np.empty(GROUP), np.empty(GROUP)
    for g in range(len(values) if samples else 0):
        own = p[g]
        pc[:], gain[:] = 0.0, 0.0
        for n in range(samples + 1):
            c, low = rows[min(n, samples - 1)], min(lowest[max(n - 1, 0)], lowest[min(n, samples - 1)])
            for i in range(slots if n < samples else 0):
                if fresh[n, i]:
                    for j in range(states):
                        for s in range(GROUP):
                            own[min(i, j), max(i, j), s] = prior if i == j else 0.0
                    for s in range(GROUP):
                        x[g, i, s] = pc[i, s] = gain[i, s] = 0.0
            coming[:] = 0.0
            for i in range(low, states):
                c_i = c[i]
                for s in range(GROUP):
                    own[i, i, s] -= gain[i, s] * pc[i, s]
                    total[s] = coming[i, s] + own[i, i, s] * c_i
                for j in range(i + 1, states):
                    c_j = c[j]
                    for s in range(GROUP):
                        cell = own[i, j, s] - gain[i, s] * pc[j, s]
                        own[i, j, s] = cell
                        total[s] += cell * c_j
                        coming[j, s] += cell * c_i
                for s in range(GROUP):
                    coming[i, s] = total[s]
            if n == samples:
                break
            for s in range(GROUP):
                total[s], innovation[s], response[s] = r[g, s], values[g, n, s], 0.0
            for i in range(low, states):
                c_i = c[i]
                for s in range(GROUP):
                    total[s] += c_i * coming[i, s]
                    innovation[s] -= c_i * x[g, i, s]
            for s in range(GROUP):
                total[s] = 1 / total[s]
            for i in range(low, states):
                c_i = c[i] if i < slots else 0.0
                for s in range(GROUP):
                    pc[i, s] = coming[i, s]
                    gain[i, s] = coming[i, s] * total[s]
                    x[g, i, s] += gain[i, s] * innovation[s]
                    response[s] += c_i * x[g, i, s]
            for i in range(slots, states):
                for s in range(GROUP):
                    own[i, i, s] += q[g, i - slots, s]
            for s in range(GROUP):
                values[g, n, s] = response[s]
