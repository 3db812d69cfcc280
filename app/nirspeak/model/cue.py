"""What the participant is shown at one moment."""

from dataclasses import dataclass
from enum import StrEnum


class CueKind(StrEnum):
    IDLE = "idle"
    REST = "rest"
    TASK = "task"
    QUESTION = "question"
    OPTION = "option"


@dataclass(frozen=True)
class Cue:
    """`offers` holds (option, task): whoever means the option does the task now. Option None is for everyone."""

    kind: CueKind
    text: str
    hint: str = ""
    question: str = ""
    options: tuple[str, ...] = ()
    offers: tuple[tuple[str | None, str], ...] = ()


IDLE = Cue(CueKind.IDLE, "")
