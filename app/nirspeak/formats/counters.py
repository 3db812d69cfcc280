"""Noticing a frame counter or a clock that has been taken for a measurement, which means that columns are shifted."""

import numpy as np

from nirspeak.model.arrays import Bools, Floats
from nirspeak.model.stream import Block, Stream

FEWEST_SAMPLES, MOST_SAMPLES = 5, 200
SAME_STEP = 0.01  # a share of the usual step
EVEN_SHARE = 0.75  # of all steps; the rest may be lost frames, or a counter that wraps


def counter_notes(stream: Stream, samples: Block) -> tuple[str, ...]:
    """A warning if any channel or movement signal only counts up, in the first of these samples."""
    first = samples[:MOST_SAMPLES]
    if len(first) < FEWEST_SAMPLES:
        return ()
    names = [stream.montage.names[pair] for pair in np.flatnonzero(_counts_up(first.values).any(axis=1))]
    names += [stream.aux_names[k] for k in stream.accelerometer if _counts_up(first.aux[:, k])]
    if not names:
        return ()
    return (
        f"A column of {', '.join(names[:3])} only counts up, so it is a counter or a clock and not a measurement. "
        "The other columns may be shifted too. Check which column is which.",
    )


def _counts_up(values: Floats) -> Bools:
    """For each signal along the first axis: whether it rises by one and the same step, as nothing measured does."""
    with np.errstate(invalid="ignore"):
        steps = np.diff(values.astype(float), axis=0)
        usual = np.median(steps, axis=0)
        even = np.abs(steps - usual) <= SAME_STEP * usual
    return np.asarray((usual > 0) & (even.mean(axis=0) >= EVEN_SHARE))
