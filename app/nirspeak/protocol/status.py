"""Where a run stands."""

from dataclasses import dataclass
from enum import StrEnum

from nirspeak.model.cue import IDLE, Cue


class Phase(StrEnum):
    IDLE = "idle"
    PRACTISING = "practising"
    CALIBRATING = "calibrating"
    ASKING = "asking"
    STUDYING = "studying"


@dataclass(frozen=True)
class RunStatus:
    """`left_s` is the time left at full length. `waiting` counts the questions queued behind this one.

    `next_cue` comes in `next_in_s`, unless the run is paused or in a self-paced break.
    """

    phase: Phase = Phase.IDLE
    paused: bool = False
    cue: Cue = IDLE
    question: str | None = None
    trial: int = 0
    trials: int = 0
    left_s: float = 0.0
    length_s: float = 0.0
    waiting: int = 0
    title: str = ""
    in_break: bool = False
    next_cue: Cue | None = None
    next_in_s: float = 0.0
