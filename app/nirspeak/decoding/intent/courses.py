"""A response's course in time, as a weighted sum of standard responses that peak early and late."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from nirspeak.decoding.common.whitening import BIN_S, Rows
from nirspeak.model.arrays import Floats, Ints
from nirspeak.model.schedule import Role, Window
from nirspeak.processing.response import block_response

DELAYS_S = (3.0, 4.5, 6.0, 7.5, 9.5, 12.0, 15.0, 19.0)
EVERY_DELAY = np.eye(len(DELAYS_S))  # (delay, course): each standard response by itself
USUAL = EVERY_DELAY[:, DELAYS_S.index(6.0), None]
USUAL_EFFORT_S = 6.0
STEP_S = 0.1
LAGS_S = np.arange(0, 64, STEP_S)  # by the last, even the slowest response is steady


@cache
def step_responses(taps: tuple[float, ...]) -> Floats:
    """(lag, delay): what rows with this filter show of an effort that begins and goes on."""
    lagged_s = LAGS_S - BIN_S * np.arange(len(taps))[:, None]
    return np.column_stack([np.array(taps) @ block_response(lagged_s, 0, np.inf, delay_s) for delay_s in DELAYS_S])


def responses(rows: Rows, windows: Sequence[Window], courses: Floats) -> Floats:
    """(row, window, course): the response to an effort in each window. `courses` is (delay, course)."""
    steps = step_responses(rows.taps) @ courses
    onsets_s, ends_s = np.reshape([(window.onset_s, window.end_s) for window in windows], (-1, 2)).T
    change = steps[_lags(rows.times_s, onsets_s)] - steps[_lags(rows.times_s, ends_s)]
    return np.asarray(rows.weights[:, None, None] * change)


def lone_effort(taps: tuple[float, ...], courses: Floats, effort_s: float = USUAL_EFFORT_S) -> Floats:
    """(row, course): the whole response to one effort, with a few rows before it."""
    return responses(blank_rows(taps, -8.0, effort_s + 48.0), [effort_at(0.0, effort_s)], courses)[:, 0]


def blank_rows(taps: tuple[float, ...], start_s: float, end_s: float) -> Rows:
    """Rows without data, for working out what a response would look like."""
    times_s = np.arange(start_s, end_s, BIN_S) + BIN_S / 2
    return Rows(times_s, np.zeros((len(times_s), 0)), np.ones(len(times_s)), np.zeros((len(times_s), 0), bool), taps)


def effort_at(onset_s: float, duration_s: float) -> Window:
    return Window(onset_s, duration_s, Role.LOCALIZER, "")


def _lags(times_s: Floats, since_s: Floats) -> Ints:
    steps = np.rint((times_s[:, None] - since_s) / STEP_S)
    return np.asarray(np.clip(steps, 0, len(LAGS_S) - 1).astype(int))
