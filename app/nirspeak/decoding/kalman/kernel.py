"""The Kalman bank's compiled loop. It runs without the interpreter's lock. Importing it loads numba, which is slow.

A group's covariance `p` holds only the upper triangle, row after row. `c` is a sample's row of the observation model,
which all signals share. Every other array has one column for each signal of the group.
"""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

from nirspeak.decoding.kalman.lanes import load, spread, store
from nirspeak.model.arrays import Bools, Floats, Ints

Function = TypeVar("Function", bound=Callable[..., object])


def _compiled(function: Function) -> Function:
    return cast(Function, numba.njit(function, cache=True, nogil=True, error_model="numpy"))


def _inlined(function: Function) -> Function:
    return cast(Function, numba.njit(function, error_model="numpy", forceinline=True))


@_inlined
def _cell(i: int, j: int, states: int) -> int:
    """Where row `i` and column `j` of the covariance lie, for `i <= j`."""
    return i * states - i * (i + 1) // 2 + j


@_inlined
def _renew(slot: int, prior: float, x: Floats, p: Floats, pc: Floats, gain: Floats) -> None:
    """Puts one state back at its prior, and drops its part of the update that is still to be made."""
    zero = spread(0.0)
    for other in range(len(x)):
        store(p, _cell(min(slot, other), max(slot, other), len(x)), zero)
    store(p, _cell(slot, slot, len(x)), spread(prior))
    store(x, slot, zero)
    store(pc, slot, zero)
    store(gain, slot, zero)


@_inlined
def _sweep(c: Floats, low: int, p: Floats, pc: Floats, gain: Floats, coming: Floats) -> None:
    """In one pass over `p`, finishes the last sample's update (P −= K Pcᵀ) and sets `coming` to P c for the next."""
    states = len(c)
    for i in range(low, states):
        store(coming, i, spread(0.0))
    for i in range(low, states):
        row, c_i, gain_i = _cell(i, 0, states), spread(c[i]), load(gain, i)
        variance = load(p, row + i) - gain_i * load(pc, i)
        store(p, row + i, variance)
        total = load(coming, i) + variance * c_i
        for j in range(i + 1, states):
            covariance = load(p, row + j) - gain_i * load(pc, j)
            store(p, row + j, covariance)
            total = total + covariance * spread(c[j])
            store(coming, j, load(coming, j) + covariance * c_i)
        store(coming, i, total)


@_compiled
def filter_groups(
    values: Floats,
    rows: Floats,
    fresh: Bools,
    lowest: Ints,
    prior: float,
    model: tuple[Floats, Floats, Floats, Floats],
    scratch: Floats,
    first: int,
    end: int,
) -> None:
    """Replaces `values`, (sample × group, signal), by the response, for the groups from `first` to before `end`.

    At each sample, states below `lowest` are passed over, and a `fresh` slot starts anew. There must be a sample.
    """
    all_x, all_p, all_q, all_r = model
    samples, states = rows.shape
    slots = fresh.shape[1]
    pc, gain, coming = scratch[0], scratch[1], scratch[2]
    for group in range(first, end):
        x, p, q = all_x[group], all_p[group], all_q[group]
        for i in range(states):
            store(pc, i, spread(0.0))
            store(gain, i, spread(0.0))
        for n in range(samples):
            c, low = rows[n], min(lowest[max(n - 1, 0)], lowest[n])
            for slot in range(slots):
                if fresh[n, slot]:
                    _renew(slot, prior, x, p, pc, gain)
            _sweep(c, low, p, pc, gain, coming)

            place = n * len(all_x) + group
            variance, innovation = load(all_r, group), load(values, place)
            for i in range(low, states):
                variance = variance + spread(c[i]) * load(coming, i)
                innovation = innovation - spread(c[i]) * load(x, i)

            precision, response = spread(1.0) / variance, spread(0.0)
            for i in range(low, states):
                pc_i = load(coming, i)
                gain_i = pc_i * precision
                x_i = load(x, i) + gain_i * innovation
                store(pc, i, pc_i)
                store(gain, i, gain_i)
                store(x, i, x_i)
                if i < slots:
                    response = response + spread(c[i]) * x_i
                else:
                    diagonal = _cell(i, i, states)
                    store(p, diagonal, load(p, diagonal) + load(q, i - slots))
            store(values, place, response)
        _sweep(rows[-1], lowest[-1], p, pc, gain, coming)
