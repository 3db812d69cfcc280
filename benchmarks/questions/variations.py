"""Ways in which the simulated person can be harder than usual. Each is off unless it is asked for."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Habits:
    """The usual person, unless a field is changed."""

    slip: float = 0.02  # the chance of acting on a wrong cue
    start_s: tuple[float, float] = (0.4, 1.5)  # the least and most delay from a cue to the task
    faded_to: float = 1.0  # what is left of the willed response after ten minutes, and from then on
    shift_mm: float = 0.0  # how far the brain's sites move under the cap once calibration is over
    slips_at_first: bool = False  # in each question, it acts on the first cue that offers only wrong options


VARIATIONS = {
    "slips": {"slip": 0.10},
    "late": {"start_s": (2.5, 4.0)},
    "fading": {"faded_to": 0.5},
    "shifted": {"shift_mm": 10.0},
    "first-slip": {"slips_at_first": True},
}


def habits_with(variations: Iterable[str]) -> Habits:
    """The person who has all of these variations at once."""
    return Habits(**{field: value for name in variations for field, value in VARIATIONS[name].items()})
