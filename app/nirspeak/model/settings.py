"""The choices that decide how samples become answers. A session stores them."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

from nirspeak.language import later

DEFAULT_DECODER = "intent"
SLOW_MHZ = 2.2
HARMONIC_MHZ = 3e6 / 12_700  # the third of the usual code: 236.22 MHz
EXPORTED_DATA = {
    "raw": later("As recorded"),
    "density": later("Optical density"),
    "haemoglobin": later("HbO and HbR"),
    "moments": later("Moments of flight"),
}
CLEANING_STEPS = {  # in the order in which they are applied
    "pca": "PCA during movement",
    "spline": "Spline and Savitzky-Golay",
    "motion": "Bridging of movement",
    "wavelet": "Wavelet outliers",
    "tddr": "TDDR",
    "cbsi": "Correlation of HbO and HbR",
}


class Caution(StrEnum):
    CAUTIOUS = "cautious"
    STANDARD = "standard"
    FAST = "fast"


@dataclass(frozen=True)
class Pathlength:
    """How the differential path-length factor is found. `value` is the factor if fixed, and years if by age."""

    rule: Literal["fixed", "age", "diffusion"] = "fixed"
    value: float = 6.0


@dataclass(frozen=True)
class Gates:
    """Where the early and the late time gate begin."""

    early_ps: float = 700.0
    late_ps: float = 1500.0
    width_ps: float = 300.0


@dataclass(frozen=True)
class Settings:
    """How questions are asked and decoded.

    With `gates`, the decoder is given the late gate's light over the early one's, and not all the light. With
    `fixed_order`, options come in their order even where the protocol would choose them live.
    """

    decoder: str = DEFAULT_DECODER
    caution: Caution = Caution.STANDARD
    pathlength: Pathlength = Pathlength()
    gates: Gates | None = None
    fixed_order: bool = False
