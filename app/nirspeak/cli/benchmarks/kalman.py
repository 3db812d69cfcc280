"""The Kalman bank that the app uses, beside a plain loop and filterpy."""

import time
from collections.abc import Callable, Iterator
from importlib.util import find_spec

import numpy as np

from nirspeak.cli.benchmarks.figures import Measurement
from nirspeak.decoding.kalman.bank import GAUSSIANS, KalmanBank, Tuning, basis, compile_ahead
from nirspeak.model.arrays import Floats

SIGNALS, RATE_HZ, TRIAL_S, TICK = 6396, 6.1, 20.0, 12
REPEATS, LOOPED = 5, 40


def plain_loop(signal: Floats, rows: Floats, tuning: Tuning, k: int) -> Floats:
    """One signal's response, with all the states, as the paper writes it."""
    q = np.diag(np.pad(tuning.q[k], (GAUSSIANS, 0)))
    x, p, response = (
        np.pad(tuning.start[k], (GAUSSIANS, 0)),
        q + tuning.response_p * np.diag(np.arange(len(q)) < GAUSSIANS),
        [],
    )
    for value, c in zip(signal, rows, strict=True):
        gain = p @ c / (c @ p @ c + tuning.r[k])
        x, p = x + gain * (value - c @ x), p - np.outer(gain, c @ p) + q
        response.append(c[:GAUSSIANS] @ x[:GAUSSIANS])
    return np.array(response)


def _filterpy(signal: Floats, rows: Floats, tuning: Tuning, k: int) -> None:
    from filterpy.kalman import KalmanFilter

    kalman = KalmanFilter(rows.shape[1], 1)
    kalman.Q, kalman.R = np.diag(np.pad(tuning.q[k], (GAUSSIANS, 0))), tuning.r[k]
    for value, c in zip(signal, rows, strict=True):
        kalman.update(value, H=c[None])
        kalman.predict()


def _best_s(work: Callable[[], object]) -> float:
    times_s = []
    for _ in range(REPEATS):
        began_s = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - began_s)
    return min(times_s)


def figures() -> Iterator[Measurement]:
    """One whole trial, in which every sample meets the response's basis, fed two seconds at a time."""
    rng, elapsed_s = np.random.default_rng(0), np.arange(0, TRIAL_S, 1 / RATE_HZ)
    signals, regressors = rng.normal(size=(len(elapsed_s), SIGNALS)), rng.normal(size=(len(elapsed_s), 2))
    tuning = Tuning(
        rng.uniform(0.5, 2, SIGNALS), rng.uniform(1e-4, 1e-2, (SIGNALS, 3)), rng.normal(size=(SIGNALS, 3)), 1.0
    )
    rows, bank = np.column_stack([basis(elapsed_s), np.ones(len(elapsed_s)), regressors]), KalmanBank(tuning)
    compile_ahead()

    def trial() -> Floats:
        bank.reset_response()
        ticks = (slice(first, first + TICK) for first in range(0, len(rows), TICK))
        return np.concatenate([bank.run(signals[tick], elapsed_s[tick], regressors[tick]) for tick in ticks])

    def looped(way: Callable[[Floats, Floats, Tuning, int], object]) -> list[object]:
        return [way(signals[:, k], rows, tuning, k) for k in range(LOOPED)]

    difference = np.abs(trial()[:, :LOOPED].T - np.array(looped(plain_loop))).max() / signals.std()
    fast, plain = signals.size / _best_s(trial), LOOPED * len(rows) / _best_s(lambda: looped(plain_loop))
    other = LOOPED * len(rows) / _best_s(lambda: looped(_filterpy)) if find_spec("filterpy") else None
    for name, rate in (("the bank", fast), ("a numpy loop", plain), ("filterpy, if installed", other)):
        yield Measurement(f"Kalman: {name}", rate, "signal-samples/s")
    yield Measurement("Kalman: the bank over the loop", fast / plain, "times", at_least=200)
    yield Measurement("Kalman: largest difference", float(difference), "of the signal's scale", at_most=1e-6)
