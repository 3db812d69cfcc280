"""Something that the operator has started."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from nirspeak.conversation.sources.base import CueSource
from nirspeak.model import events as ev


@dataclass(frozen=True)
class Run:
    """A calibration, question, check, practice, study, message or stand-by, ready to start.

    Each of its `sources` is drawn once the one before has all its results, so a generator can let the next question
    depend on the last answer. `first` stands for them all when the outputs get ready. `opens` is entered as it starts.
    If `first` asks a question, that gets its line even if the run is stopped before its turn.
    """

    kind: ev.RunKind
    sources: Iterator[CueSource]
    first: CueSource
    opens: tuple[ev.Event, ...] = ()

    @staticmethod
    def of(kind: ev.RunKind, source: CueSource, *opens: ev.Event) -> "Run":
        """A run with one source of cues."""
        return Run(kind, iter([source]), source, opens)

    @staticmethod
    def drawn(kind: ev.RunKind, sources: Iterator[CueSource], *opens: ev.Event) -> "Run":
        """A run whose first source is drawn now. Drawing it must change nothing."""
        first = next(sources)
        return Run(kind, chain([first], sources), first, opens)
