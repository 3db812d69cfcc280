"""Working out a file's units of time and length, and saying so when they had to be inferred."""

import numpy as np

from nirspeak.model.arrays import Floats
from nirspeak.model.errors import InputError

MM_PER_UNIT = {"mm": 1.0, "cm": 10.0, "m": 1000.0}
SECONDS_PER_UNIT = {"s": 1.0, "ms": 1e-3, "us": 1e-6}
# The typical long pair of any cap lies in this range. It spans a factor of ten, so only one unit can fit.
PLAUSIBLE_MM = (7.0, 70.0)
FARTHEST_MM = 300.0
LONGEST_PERIOD_S = 9.0


def seconds_per_unit(times: Floats, declared: str, notes: list[str]) -> float:
    period = float(np.nanmedian(np.diff(times)))
    scale = SECONDS_PER_UNIT.get(declared.strip().lower())
    if scale is not None and period * scale <= LONGEST_PERIOD_S:
        return scale
    unit = "s" if period <= LONGEST_PERIOD_S else "ms"
    notes.append(f"The time unit is {_stated(declared)}; a step of {period:g} between samples was taken as {unit}.")
    return SECONDS_PER_UNIT[unit]


def mm_per_unit(distances: Floats, declared: str, notes: list[str]) -> float:
    """A declared unit is kept or refused; only a missing one is inferred."""
    typical = float(np.percentile(distances, 75))
    fitting = [unit for unit, scale in MM_PER_UNIT.items() if PLAUSIBLE_MM[0] <= typical * scale < PLAUSIBLE_MM[1]]
    unit = declared.strip().lower()
    if unit not in MM_PER_UNIT and fitting:
        unit = fitting[0]
        notes.append(f"The length unit is {_stated(declared)}; distances near {typical:.3g} were taken as {unit}.")
    if unit not in MM_PER_UNIT or not PLAUSIBLE_MM[0] <= typical * MM_PER_UNIT[unit] <= FARTHEST_MM / 2:
        mend = (
            f"If the positions are in {fitting[0]}, add --length-unit {fitting[0]}, or correct"
            if fitting
            else "Correct"
        )
        raise InputError(
            f"Source-detector distances near {typical:.3g} {unit if unit in MM_PER_UNIT else 'units'} are implausible "
            f"on a head. {mend} the file's optode positions and length unit."
        )
    if distances.max() * MM_PER_UNIT[unit] > FARTHEST_MM:
        raise InputError(
            f"One source-detector distance is {distances.max():.4g} {unit}, which is implausible on a head. "
            "Correct the file's optode positions."
        )
    return MM_PER_UNIT[unit]


def _stated(declared: str) -> str:
    return f"given as “{declared}”" if declared else "not given"
