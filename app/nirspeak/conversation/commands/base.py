"""A command is a value that the machine takes, and makes a run of."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import ClassVar

from nirspeak.conversation.context import Context
from nirspeak.conversation.sources.base import CueSource
from nirspeak.conversation.status import Phase
from nirspeak.model import events as ev


@dataclass(frozen=True)
class Run:
    """What a command starts. `opens` is entered as it does.

    The runner takes the next of its `sources` once the one before has all its results, so a generator can let each
    question depend on the last answer. The outputs prepare the cues of `first` before the run starts.
    """

    kind: ev.RunKind
    phase: Phase
    sources: Iterator[CueSource]
    first: CueSource
    opens: tuple[ev.Event, ...] = ()

    @staticmethod
    def of(kind: ev.RunKind, phase: Phase, sources: CueSource | Iterator[CueSource], *opens: ev.Event) -> "Run":
        """With one source of cues, or with several. The first of those is taken now."""
        sources = iter([sources]) if isinstance(sources, CueSource) else sources
        first = next(sources)
        return Run(kind, phase, chain([first], sources), first, opens)


class Command(ABC):
    """Something that an operator asks for."""

    slow_to_load: ClassVar[bool] = False

    def load(self, language: str) -> None:  # noqa: B027 - optional
        """Do the slow part ahead, so that a driver with threads need not do it in its turn at the machine."""

    @abstractmethod
    def run(self, context: Context) -> Run:
        """Its run, or `InputError` if there can be none now. This changes nothing: only starting the run does."""
