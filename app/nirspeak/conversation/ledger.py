"""The one order of a conversation's samples and events, and what it asks of the world outside."""

from collections import deque
from dataclasses import dataclass, replace

from nirspeak.model import events as ev
from nirspeak.model.cue import Cue
from nirspeak.model.record.fold import after
from nirspeak.model.record.transcript import Transcript
from nirspeak.model.stream import Block

BEFORE_SAMPLES_S = -1.0

Item = Block | ev.Event


@dataclass(frozen=True)
class Present:
    """Present this cue, and report it by its number. `planned_s` is None for a cue that is not on a schedule."""

    number: int
    cue: Cue
    planned_s: float | None = None


@dataclass(frozen=True)
class Update:
    """The cue that is up stays up, with this new prompt or hint."""

    cue: Cue


@dataclass(frozen=True)
class Prepare:
    """These cues may come soon, so have their sounds ready."""

    cues: tuple[Cue, ...]


Request = Present | Update | Prepare


class Ledger:
    """Every sample and event passes through here once.

    Each goes into `unrecorded`, and if a decoder needs it, into `undecoded`. Cues go into `requests`. Whoever drives
    the conversation empties all three. `now_s` is the time that the driver last gave, and `run` the run in hand.
    """

    def __init__(self) -> None:
        self.transcript = Transcript()
        self.unrecorded: deque[Item] = deque()
        self.undecoded: deque[Block | ev.DecoderEvent] = deque()
        self.requests: deque[Request] = deque()
        self.now_s = 0.0
        self.sampled_s = BEFORE_SAMPLES_S
        self.run: int | None = None

    def feed(self, block: Block) -> None:
        self.sampled_s = float(block.times_s[-1])
        self.unrecorded.append(block)
        self.undecoded.append(block)

    def log(self, event: ev.Event) -> None:
        """Enter an event as of now."""
        self.enter(replace(event, at_s=self.now_s))

    def enter(self, event: ev.Event) -> None:
        """Enter an event that has its own time. One for the decoder gets that of the last sample instead."""
        if event.run is None and not isinstance(event, ev.Result):
            event = replace(event, run=self.run)
        if isinstance(event, ev.DecoderEvent):
            event = replace(event, at_s=self.sampled_s)
            self.undecoded.append(event)
        self.unrecorded.append(event)
        self.transcript = after(self.transcript, event)

    def next_question(self) -> str:
        """A name that no question has had."""
        numbers = (int(name[1:]) for name in self.transcript.known if name[1:].isdecimal())
        return f"q{max(numbers, default=0) + 1}"

    def next_pick(self) -> str:
        """A name that no pick has had."""
        pick = self.transcript.pick
        return f"pick{pick.number + 1 if pick else 1}"
