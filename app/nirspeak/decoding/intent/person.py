"""What has been learnt of one person under one cap."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nirspeak.decoding.common.whitening import Rows
from nirspeak.decoding.intent.courses import LAGS_S, lone_effort, responses, step_responses
from nirspeak.decoding.intent.filters import whitened
from nirspeak.model.arrays import Floats, Ints
from nirspeak.model.schedule import Window


@dataclass(frozen=True, eq=False)
class Shape:
    """The response to each task, in one to three parts, the largest first.

    A part has a column in `patterns`, (column, part), a column in `courses`, (delay, part), and the number of its
    task in `owners`, (part,). `scatter` is the noise's (column, column).
    """

    tasks: tuple[str, ...]
    patterns: Floats
    courses: Floats
    owners: Ints
    scatter: Floats

    @property
    def main_parts(self) -> Ints:
        """(task,): the number of each task's largest part."""
        return np.searchsorted(self.owners, np.arange(len(self.tasks)))

    def response(self, task: int) -> Floats:
        """(delay, column)."""
        own = self.owners == task
        return np.asarray(self.courses[:, own] @ self.patterns[:, own].T)


@dataclass(frozen=True, eq=False)
class Person:
    """There is one signal for each part of the `shape`: the rows, seen through that part's spatial filter.

    `gains` is (signal, part): what each part of a typical effort adds to each signal. `passive` is (task,): what any
    cue evokes by itself, as a share of such an effort. `row_taps` are the rows' filter, `taps` whiten a signal further,
    and `noise` is then the signals' (signal, signal) covariance. `slow_noise` is how many times more of it gets
    through a filter that is matched to an effort, than if it were truly white.
    """

    shape: Shape
    gains: Floats
    passive: Floats
    row_taps: tuple[float, ...]
    taps: Floats
    noise: Floats
    slow_noise: float = 1.0

    @cached_property
    def unmix(self) -> Floats:
        """(signal, signal): it makes the signals' noises independent, and of size 1."""
        return np.asarray(np.linalg.inv(np.linalg.cholesky(self.noise)))

    def courses(self, task: int) -> Floats:
        """(delay, signal): a typical effort in the unmixed signals."""
        own = self.shape.owners == task
        return np.asarray(self.shape.courses[:, own] @ (self.unmix @ self.gains[:, own]).T)

    def observed(self, signals: Floats) -> Floats:
        """(row, signal) to (row and signal,), in which the noise is white and of size 1."""
        return (whitened(self.taps, signals) @ self.unmix.T).ravel()

    def regressors(self, rows: Rows, windows: Sequence[Window], task: int) -> Floats:
        """(row and signal, window): what an effort in each window adds to what is `observed`."""
        by_row = whitened(self.taps, responses(rows, windows, self.courses(task))).transpose(0, 2, 1)
        return by_row.reshape(by_row.shape[0] * by_row.shape[1], len(windows))

    def separation(self, task: int, effort_s: float) -> float:
        """One effort among rests, in standard errors."""
        response = whitened(self.taps, lone_effort(self.row_taps, self.courses(task), effort_s))
        return float(np.linalg.norm(response) / np.sqrt(self.slow_noise))

    @cached_property
    def delays_s(self) -> Floats:
        """(task,): how long after an effort's start half of the evidence of that start has come."""
        steps = (step_responses(self.row_taps) @ self.courses(task) for task in range(len(self.shape.tasks)))
        energies = [(step**2).sum(axis=1).cumsum() for step in steps]
        return LAGS_S[[np.searchsorted(energy, energy[-1] / 2) for energy in energies]]
