"""The interface of every source of cues."""

from abc import ABC, abstractmethod
from dataclasses import replace

from nirspeak.conversation.ledger import Ledger
from nirspeak.conversation.status import RunProgress
from nirspeak.model import events as ev
from nirspeak.model.cue import Cue, Sense
from nirspeak.model.schedule import VoidReason
from nirspeak.protocol.spec import Protocol
from nirspeak.protocol.steps import Step, paused_cue, rest_cue

SETTLE_S = 15.0  # for the response to a task to fade


class CueSource(ABC):
    """The cues of one calibration, question, practice or study, through one `sense` or with None through all.

    It is `over` once it has no more cues to give. `question` names the question that it asks, if it asks just one.
    """

    question: str | None = None

    def __init__(self, ledger: Ledger, protocol: Protocol, sense: Sense | None) -> None:
        self.ledger = ledger
        self.protocol = protocol
        self.sense = sense
        self.over = False

    @property
    def rest_cue(self) -> Cue:
        return replace(rest_cue(self.protocol), sense=self.sense)

    @property
    def paused_cue(self) -> Cue:
        return replace(paused_cue(self.protocol), sense=self.sense)

    @property
    def cues(self) -> tuple[Cue, ...]:
        """What it may present, each once, so that outputs can get ready or refuse."""
        return tuple(dict.fromkeys((*(step.cue for step in self.steps), self.rest_cue, self.paused_cue)))

    @property
    @abstractmethod
    def steps(self) -> list[Step]:
        """Every step that it may give."""

    @property
    @abstractmethod
    def settle_s(self) -> float:
        """How long after an earlier task its first cue may come."""

    @property
    @abstractmethod
    def coming(self) -> Step | None:
        """The next step, if that is known yet."""

    @property
    @abstractmethod
    def progress(self) -> RunProgress: ...

    @abstractmethod
    def begin(self) -> None:
        """Enter the events that open it."""

    def choose(self) -> None:  # noqa: B027 - optional
        """Settle on the next step now, so that it can be shown ahead."""

    @abstractmethod
    def next_step(self) -> Step | None:
        """The step that is due. None if there are no more."""

    @abstractmethod
    def shown(self, step: Step, at_s: float) -> None:
        """The step's cue has reached the participant."""

    @abstractmethod
    def interrupt(self, reason: VoidReason, in_task: bool, unshown: Step | None) -> bool:
        """Void what a pause or a repeat has spoilt, and take back a step that was handed out but never shown.

        Returns whether it starts a trial again.
        """

    def hear(self, result: ev.Result) -> None:
        """A result may end it early."""
        if isinstance(result, ev.Answered) and result.question == self.question:
            self.over = True

    def feedback(self, result: ev.Result) -> str | None:
        """A hint for the rest that is up, if this result is to be shown to the participant."""
        return None
