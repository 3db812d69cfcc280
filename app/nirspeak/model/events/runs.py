"""How runs begin and end, and what is known of their questions. No decoder is given any of this."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

from nirspeak.model.events.base import Happening


class RunKind(StrEnum):
    """What the operator has started."""

    PRACTICE = "practice"
    CALIBRATION = "calibration"
    COMMAND_TEST = "command_test"
    QUESTION = "question"
    CHECK = "check"
    STUDY = "study"
    MESSAGE = "message"
    STAND_BY = "stand_by"

    @property
    def private(self) -> bool:
        """Whether its cues give away what the participant says, even without words: each follows from the last."""
        return self in (RunKind.MESSAGE, RunKind.STAND_BY)


@dataclass(frozen=True)
class RunBegan(Happening):
    """Every event up to the `RunEnded` with the same `run` belongs to this run."""

    kind: RunKind
    event: Literal["run_began"] = "run_began"


@dataclass(frozen=True)
class RunEnded(Happening):
    """The run's cues are over. It is not `complete` if it was stopped, and its last results may then still follow."""

    complete: bool
    event: Literal["run_ended"] = "run_ended"


@dataclass(frozen=True)
class ProtocolChosen(Happening):
    """The whole text of the run's protocol, and the seed of its random order."""

    name: str
    toml: str
    seed: int = 0
    event: Literal["protocol"] = "protocol"


@dataclass(frozen=True)
class CheckBegan(Happening):
    """A known-answer check, whose length is fixed before its first question."""

    check: int
    questions: int
    seed: int | None = None
    event: Literal["check_began"] = "check_began"


@dataclass(frozen=True)
class Expected(Happening):
    """A question's known answer. `check` numbers the known-answer check that it belongs to, if any.

    If it is `told`, the participant is told it.
    """

    question: str
    option: str
    check: int | None = None
    told: bool = False
    event: Literal["expected"] = "expected"


@dataclass(frozen=True)
class Intended(Happening):
    """What a simulated participant meant; None if it meant no single option."""

    question: str
    option: str | None
    event: Literal["intended"] = "intended"


@dataclass(frozen=True)
class Confirming(Happening):
    """`question` asks `original` again, through neutral words."""

    question: str
    original: str
    event: Literal["confirming"] = "confirming"


@dataclass(frozen=True)
class Retested(Happening):
    """A told run that began at `since_s` was passed, so the calibration still held then."""

    since_s: float
    event: Literal["retested"] = "retested"


RunEvent = RunBegan | RunEnded | ProtocolChosen | CheckBegan | Expected | Intended | Confirming | Retested
