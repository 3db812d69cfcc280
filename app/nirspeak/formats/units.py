"""Working out a file's units of time, length and concentration, and saying so when they had to be inferred."""

import re

import numpy as np

from nirspeak.model.arrays import Floats
from nirspeak.model.errors import InputError

MM_PER_UNIT = {"mm": 1.0, "cm": 10.0, "m": 1000.0}
SECONDS_PER_UNIT = {"s": 1.0, "ms": 1e-3, "us": 1e-6}
# The typical long pair of any cap lies in this range. It spans a factor of ten, so only one unit can fit.
PLAUSIBLE_MM = (7.0, 70.0)
FARTHEST_MM = 300.0
LONGEST_PERIOD_S = 9.0
DENSE_PAIRS = 50
UM_PER_UNIT = {"m": 1e6, "mm": 1e3, "um": 1.0, "nm": 1e-3}
USUAL_PATH_MM = 180.0  # 30 mm at a pathlength factor of 6
PREFIXES = {"milli": "m", "centi": "c", "micro": "u", "µ": "u", "μ": "u", "nano": "n"}


def unit_named(declared: str) -> str:
    """The symbol, in lower case, of a unit that may be spelt out: “Millimetres” is mm, and so is “mmol/L”."""
    unit = declared.strip(" []()").lower()
    for prefix, symbol in PREFIXES.items():
        unit = unit.replace(prefix, symbol)
    unit = re.sub(r"met(er|re)s?$|mol(ar|es?)?( ?(/|per) ?l(iter|itre)?)?$", "m", unit)
    return re.sub(r"sec(ond)?s?$", "s", unit).replace(" ", "")


def um_per_unit(values: Floats, declared: str, notes: list[str]) -> float:
    """What turns haemoglobin into µM. An unknown unit is inferred from the size of the changes."""
    amount, *length = map(unit_named, re.split(r"\s*[*·×.]\s*|\s+(?=[mc]m$)", declared.strip(), maxsplit=1))
    if amount in UM_PER_UNIT and not length:
        return UM_PER_UNIT[amount]
    if amount in UM_PER_UNIT and length[0] in MM_PER_UNIT:
        notes.append(
            f"Haemoglobin is given times its path, in “{declared}”. A path of {USUAL_PATH_MM:g} mm is assumed."
        )
        return UM_PER_UNIT[amount] * MM_PER_UNIT[length[0]] / USUAL_PATH_MM
    changes = np.ma.masked_invalid(values).std(axis=0).compressed()
    usual = float(np.median(changes[changes > 0])) if changes.any() else 1.0
    name, scale = ("M", 1e6) if usual < 2e-5 else ("mM", 1e3) if usual < 5e-3 else ("µM", 1.0)
    notes.append(f"The haemoglobin unit is {_stated(declared)}; by their size, the values were taken as {name}.")
    return scale


def seconds_per_unit(times: Floats, declared: str, notes: list[str]) -> float:
    """A declared unit is kept, unless it puts the samples implausibly far apart."""
    period = float(np.nanmedian(np.diff(times)))
    scale = SECONDS_PER_UNIT.get(unit_named(declared))
    if scale is not None and period * scale <= LONGEST_PERIOD_S:
        return scale
    unit = "s" if period <= LONGEST_PERIOD_S else "ms"
    notes.append(f"The time unit is {_stated(declared)}; a step of {period:g} between samples was taken as {unit}.")
    return SECONDS_PER_UNIT[unit]


def mm_per_unit(distances: Floats, declared: str, notes: list[str]) -> float:
    """A declared unit is kept or refused; only a missing one is inferred."""
    typical = float(np.percentile(distances, 75))
    fitting = [unit for unit, scale in MM_PER_UNIT.items() if PLAUSIBLE_MM[0] <= typical * scale < PLAUSIBLE_MM[1]]
    dense = [unit for unit, scale in MM_PER_UNIT.items() if _is_whole_head(distances * scale)]
    unit, fitting = unit_named(declared), dense or fitting
    if unit not in MM_PER_UNIT and fitting:
        unit = fitting[0]
        notes.append(f"The length unit is {_stated(declared)}; distances near {typical:.3g} were taken as {unit}.")
    if unit in dense:
        return MM_PER_UNIT[unit]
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


def _is_whole_head(distances_mm: Floats) -> bool:
    """Whether these are a dense cap's pairs of every source with every detector, most of which lie far apart."""
    if len(distances_mm) < DENSE_PAIRS:
        return False
    nearest_mm, near_mm, typical_mm = np.percentile(distances_mm, [2, 25, 75])
    spread_out = typical_mm > 1.3 * near_mm and typical_mm >= PLAUSIBLE_MM[1]
    return bool(spread_out and nearest_mm < PLAUSIBLE_MM[1] and distances_mm.max() <= FARTHEST_MM)


def _stated(declared: str) -> str:
    return f"given as “{declared}”" if declared else "not given"
