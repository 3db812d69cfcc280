"""The participant's own signal as one figure, for feedback in a practice. No decoder uses it."""

import numpy as np

from nirspeak.live.figures.responses import Curve
from nirspeak.model.arrays import Floats

RECENT_S, USUAL_S = 2.0, 90.0
SPREADS = 2.0  # standard deviations from the middle of the gauge to either end
STEPS = 40


def own_level(trace: Curve, signs: Floats) -> float:
    """From 0 to 1: how the last seconds stand against the last minute and a half, which is at a half.

    `signs` says which way each of the trace's signals goes in a response.
    """
    response = trace.signals @ signs
    ago_s = trace.times_s[-1] - trace.times_s
    usual = response[ago_s <= USUAL_S]
    if not (np.isfinite(usual).all() and usual.std() > 0):
        return 0.5
    standing = (response[ago_s <= RECENT_S].mean() - usual.mean()) / (SPREADS * usual.std())
    return round(STEPS * float(np.clip(0.5 + standing / 2, 0, 1))) / STEPS
