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

    @property
    def code(self) -> int:
        """For trigger lines: 1 idle, 2 rest, 3 task, 4 question, and 11 to 16 for the options."""
        if self.kind is CueKind.OPTION:
            return 11 + self.options.index(str(self.offers[0][0]))
        return 1 + list(CueKind).index(self.kind)


IDLE = Cue(CueKind.IDLE, "")
