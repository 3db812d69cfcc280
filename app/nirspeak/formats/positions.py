"""Template positions of the 10-5 system."""

from functools import cache

import numpy as np

from nirspeak.model.arrays import Floats
from nirspeak.system.shipped import RESOURCES


@cache
def template_positions_mm() -> dict[str, Floats]:
    """By label, in lower case."""
    lines = (RESOURCES / "positions-10-5.tsv").read_text(encoding="utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return {label.lower(): np.array(xyz, float) for label, *xyz in rows}
