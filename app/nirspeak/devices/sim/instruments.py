"""How much light simulated instruments see, and how noisily."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Instrument:
    """Levels are in `unit`. A sample's noise is the floor, together with `shot` times the root of the level."""

    unit: str
    level_at_8_mm: float
    falloff_per_mm: float
    saturation: float
    noise_floor: float
    shot: float
    battery_s: float = 0.0  # how long a wearable runs


BENCHTOP = Instrument("V", 0.8, 0.13, 2.5, 4e-7, 2e-5)
PATCH = Instrument("counts", 40_000, 0.13, 4095, 0.5, 0.02, 50 * 3600)
# Anaya 2023: tissue of 0.02 and 1 per mm, about 51 pW at 30 mm, and 17.7 fW/√Hz, which is 44 fW a sample.
SPOTLIGHT = Instrument("W", 3.1e-7, 0.245, 2e-6, 4.4e-14, 1e-8)
