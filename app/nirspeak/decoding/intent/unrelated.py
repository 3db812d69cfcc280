"""Activity that has nothing to do with the cues: thoughts of one's own, or the slow waves of sleep.

It looks like effort, but comes at its own times. Each sort is a random process with its own spectrum.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from nirspeak.decoding.common.whitening import Rows
from nirspeak.decoding.intent.courses import LAGS_S, STEP_S, step_responses
from nirspeak.decoding.intent.filters import whitened
from nirspeak.decoding.intent.person import Person
from nirspeak.model.arrays import Floats

# Activity is counted as a share of a typical effort. Each doubt is a standard deviation.
THOUGHT_DOUBT, THOUGHT_S = 0.4, 5.0  # and how long a thought lasts
WAVE_DOUBT = 0.45
WAVE_CYCLES_S = np.geomspace(10.0, 30.0, 7)
WAVE_WIDTH = 0.08  # of a wave's band, as a share of its frequency
THOUGHT_SHARE = 0.35  # of all unrelated activity. The waves share the rest
SHARES = np.append(THOUGHT_SHARE, np.full(len(WAVE_CYCLES_S), (1 - THOUGHT_SHARE) / len(WAVE_CYCLES_S)))
HIGHEST_HZ = 0.13  # the blood follows nothing faster
MARGIN_S = 40.0  # the sinusoids repeat only after the rows' span and at least this


@dataclass(frozen=True, eq=False)
class Sinusoids:
    """`regressors` is (row and signal, sinusoid), and `doubts` is (sort, sinusoid): how large each may be."""

    regressors: Floats
    doubts: Floats


def sinusoids(person: Person, rows: Rows, since_s: float = -np.inf) -> Sinusoids:
    """What activity at each frequency adds to the observed signals, if it begins at `since_s`.

    With several tasks, it is like the first.
    """
    period_s = MARGIN_S * (np.ceil((rows.times_s[-1] - rows.times_s[0]) / MARGIN_S) + 1)
    rates_hz, transfer, doubts = _spectra(rows.taps, float(period_s))
    present = rows.weights * (rows.times_s > since_s)
    turning = present[:, None] * np.exp(2j * np.pi * np.outer(rows.times_s - rows.times_s[0], rates_hz))
    seen = whitened(person.taps, turning)[:, None] * (transfer @ person.courses(0)).T
    seen = seen.reshape(-1, len(rates_hz))
    return Sinusoids(np.hstack([seen.real, seen.imag]), np.hstack([doubts, doubts]))


@lru_cache(maxsize=32)
def _spectra(taps: tuple[float, ...], period_s: float) -> tuple[Floats, Floats, Floats]:
    """The frequencies; each standard response's complex gain, (frequency, delay); and (sort, frequency) doubts."""
    rates_hz = np.arange(1, HIGHEST_HZ * period_s) / period_s
    impulses = np.diff(step_responses(taps), axis=0)
    transfer = np.exp(-2j * np.pi * np.outer(rates_hz, LAGS_S[1:] - STEP_S / 2)) @ impulses
    thoughts = THOUGHT_DOUBT**2 * 4 * THOUGHT_S / (1 + (2 * np.pi * rates_hz * THOUGHT_S) ** 2) / period_s
    centres_hz = 1 / WAVE_CYCLES_S[:, None]
    waves = np.exp(-0.5 * ((rates_hz - centres_hz) / np.maximum(WAVE_WIDTH * centres_hz, 0.4 / period_s)) ** 2)
    waves = np.where(waves > 0.01 * waves.max(axis=1, keepdims=True), waves, 0)
    return rates_hz, transfer, np.sqrt(np.vstack([thoughts, WAVE_DOUBT**2 * waves / waves.sum(axis=1, keepdims=True)]))
