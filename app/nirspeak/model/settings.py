"""The choices that decide how samples become answers. A session stores them."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

DEFAULT_DECODER = "kalman-glm"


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
class Settings:
    decoder: str = DEFAULT_DECODER
    caution: Caution = Caution.STANDARD
    pathlength: Pathlength = Pathlength()
