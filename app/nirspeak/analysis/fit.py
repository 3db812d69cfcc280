"""How well the cap fits, from the last few seconds of signal."""

from dataclasses import dataclass

import numpy as np

from nirspeak.model.arrays import Bools, Floats
from nirspeak.model.recording import Stream
from nirspeak.processing.density import Frames
from nirspeak.processing.quality import (
    LEAST_COUPLING,
    Reseat,
    cv_percent,
    optodes_to_reseat,
    scalp_coupling,
    usable_pairs,
)

FIT_SPAN_S = 15.0


@dataclass(frozen=True, eq=False)
class Fit:
    """`light` is (pair, wavelength), and NaN if the device sends no light levels. The other arrays are (pair,)."""

    light: Floats
    cv_percent: Floats
    coupling: Floats
    good: Bools
    reseat: tuple[Reseat, ...]


def assess_fit(frames: Frames, baseline: Floats, stream: Stream) -> Fit:
    """`baseline` is the attenuation that the frames are relative to."""
    coupling = scalp_coupling(frames, stream)
    good = usable_pairs(frames, stream) & ~(coupling < LEAST_COUPLING)
    light = np.full(stream.sample_shape, np.nan)
    if stream.kind.is_light:
        light = np.exp(-baseline - frames.density.mean(axis=0))
    return Fit(light, cv_percent(frames, stream), coupling, good, tuple(optodes_to_reseat(stream.montage, good)))
