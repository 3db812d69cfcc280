"""What the participant begins: messages and calls. These events reveal the message, and no decoder is given them."""

from dataclasses import dataclass
from typing import Literal

from nirspeak.model.events.base import Happening

Weighing = tuple[tuple[tuple[str, ...], ...], tuple[float, ...]]
"""One selection's evidence: the meanings of each option, and the likelihood of each."""


@dataclass(frozen=True)
class Draft:
    """An unfinished message: all its evidence, and the text that this adds up to."""

    language: str
    weighings: tuple[Weighing, ...] = ()
    text: str = ""

    def goes_on_from(self, other: "Draft") -> bool:
        """Whether it holds all of another's evidence, and perhaps more."""
        return bool(other.weighings) and self.weighings[: len(other.weighings)] == other.weighings


@dataclass(frozen=True)
class MessageBegan(Happening):
    """Spelling begins, or goes on if the `draft` has evidence. With `offered`, a saved phrase is only read back."""

    draft: Draft
    offered: bool = False
    event: Literal["message_began"] = "message_began"


@dataclass(frozen=True)
class Spelt(Happening):
    """One more selection counts, and the text so far is now `text`."""

    weighing: Weighing
    text: str
    event: Literal["spelt"] = "spelt"


@dataclass(frozen=True)
class MessageConfirmed(Happening):
    """The participant has said yes to this whole message."""

    text: str
    event: Literal["message"] = "message"


@dataclass(frozen=True)
class Called(Happening):
    """On stand-by, the participant has called."""

    event: Literal["called"] = "called"


SpeakingEvent = MessageBegan | Spelt | MessageConfirmed | Called
