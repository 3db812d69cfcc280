"""Each pair's GLM statistics, for haystack plots."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nirspeak.decoding.base import TAIL_S
from nirspeak.decoding.published.glm import BAND_HZ, fit_glm
from nirspeak.model.arrays import Bools, Floats
from nirspeak.model.recording import Marker
from nirspeak.processing.filters import CausalFilter
from nirspeak.processing.haemoglobin import Conversion
from nirspeak.processing.history import History
from nirspeak.processing.response import block_response
from nirspeak.processing.scalp import Scalp, fit_scalp

LEAD_S = 30.0
BIN_S = 2.0


@dataclass(frozen=True, eq=False)
class Activation:
    """The arrays are (pair, signal). `t` has each condition against rest, and `contrasts` each against each later
    one, named like `left − right`. `scalp` is what was taken from each pair before the fit.
    """

    t: dict[str, Floats]
    contrasts: dict[str, Floats]
    r_squared: Floats
    model_p: Floats
    freedom: int
    scalp: Scalp


def activation(history: History, conversion: Conversion, cues: Sequence[Marker], usable: Bools) -> Activation | None:
    """After superficial regression, as in Anaya 2023. None until there is enough to fit."""
    cues = [cue for cue in cues if cue.onset_s + cue.duration_s <= history.now_s]
    if not cues:
        return None
    bins = history.binned(cues[0].onset_s - LEAD_S, cues[-1].onset_s + cues[-1].duration_s + TAIL_S, BIN_S)
    names = sorted({cue.name for cue in cues})
    predictors: Floats = np.zeros((len(bins.times_s), len(names)))
    for cue in cues:
        predictors[:, names.index(cue.name)] += block_response(bins.times_s, cue.onset_s, cue.duration_s)
    slowest_hz = min(BAND_HZ[0], 0.1 / max(cue.duration_s for cue in cues))
    signals, predictors = (CausalFilter(1 / BIN_S, slowest_hz)(each) for each in (conversion(bins.density), predictors))
    scalp = fit_scalp(signals, history.stream.montage, usable)
    signals = scalp.removed_from(signals)
    if not (glm := fit_glm(signals.reshape(len(signals), -1), bins.times_s, predictors)):
        return None
    each, shape = dict(zip(names, np.eye(len(names)), strict=True)), signals.shape[1:]
    return Activation(
        {name: glm.t(weights).reshape(shape) for name, weights in each.items()},
        {
            f"{a} − {b}": glm.t(each[a] - each[b]).reshape(shape)
            for k, a in enumerate(names[:6])
            for b in names[k + 1 : 6]
        },
        glm.r_squared.reshape(shape),
        glm.model_p.reshape(shape),
        glm.freedom,
        scalp,
    )
