"""Gathering a time-domain file's or stream's columns into each channel's counts, and its curve or moments."""

from collections.abc import Sequence

import numpy as np

from nirspeak.model.arrays import Floats, Ints
from nirspeak.model.errors import InputError
from nirspeak.model.flight import Flight
from nirspeak.model.stream import Block, Stream

PS_PER_UNIT = (1.0, 1e3, 1e6, 1e9, 1e12)


def ps_per_unit(times: Floats) -> float:
    """Files disagree with their own declared unit, but light takes about a nanosecond to cross a head."""
    size = np.abs(times[np.isfinite(times) & (times != 0)])
    return min(PS_PER_UNIT, key=lambda unit: abs(np.log10(unit * np.median(size) / 1000))) if len(size) else 1.0


def by_slot(columns: Ints, slots: Sequence[int], size: int) -> tuple[Ints, Ints]:
    """The distinct channels, and (channel, slot): the column that holds each gate or moment of each."""
    channels, channel_of = np.unique(columns, axis=0, return_inverse=True)
    if len(columns) != len(channels) * size or not all(0 <= slot < size for slot in slots):
        raise InputError(f"Not every channel has all its {size} gates or moments. Export the recording again.")
    places = np.full((len(channels), size), -1)
    places[channel_of.ravel(), slots] = np.arange(len(columns))
    if (places < 0).any():
        raise InputError("Two columns describe the same gate or moment. Correct the channel list.")
    return channels, places


def gates_of(starts_ps: Floats, widths_ps: Floats) -> tuple[Flight, Ints]:
    """With each listed gate's place in rising order of time."""
    widths_ps = np.broadcast_to(widths_ps, starts_ps.shape)
    if not (np.isfinite(starts_ps).all() and (widths_ps > 0).all()):
        raise InputError("A gate has no delay or no width. Export the recording again.")
    order = np.argsort(starts_ps + widths_ps / 2, kind="stable")
    return Flight((starts_ps + widths_ps / 2)[order], widths_ps[order].astype(float)), np.argsort(order)


def with_counts(cube: Floats, flight: Flight) -> Floats:
    """(..., slot) with the total counts first. Moments have them already."""
    return np.concatenate([cube.sum(axis=-1, keepdims=True), cube], axis=-1) if flight.gated else cube


def optical_table(block: Block, stream: Stream) -> Floats:
    """(sample, column), as files and streams have it: a column for each gate or moment, if there are any."""
    if stream.flight and block.flight is not None:
        cube = block.flight if stream.flight.gated else np.concatenate([block.values[..., None], block.flight], axis=-1)
        return cube.reshape(len(block), -1)
    return block.values.reshape(len(block), -1)
