"""A question whose cues are chosen one by one, from the evidence so far."""

import math
from collections.abc import Sequence

from nirspeak.conversation.choosing import Offer, next_offer
from nirspeak.conversation.context import Context
from nirspeak.conversation.sources.base import CueSource
from nirspeak.conversation.status import RunProgress
from nirspeak.model import events as ev
from nirspeak.model.answer import Evidence
from nirspeak.model.cue import CueKind
from nirspeak.model.question import Question
from nirspeak.model.schedule import VoidReason
from nirspeak.protocol.steps import ANNOUNCE_S, Step, offer_step, reading_step

SETTLE_S = 0.0  # the reading is rest enough, since the decoder allows for what is left of an earlier response


class LiveCues(CueSource):
    """Reads the question, then offers options until it is answered or its windows have run out.

    A round is as many windows as there are options. After a pause or a repeat, the question is read again.
    """

    def __init__(self, context: Context, question: Question, name: str, opens: Sequence[ev.Event]) -> None:
        protocol, sense = context.require_protocol(), context.sense()
        super().__init__(context.ledger, protocol, sense)
        self.question = self._name = name
        self._asked = question
        self._opens = opens
        self._context = context
        self._reading = reading_step(protocol, name, question).through(sense)
        self._round = len(question.options)
        self._window_s = protocol.asking.window_s
        self._rest_s = protocol.asking.rest_window_s or self._window_s
        self._shown: list[tuple[Offer, float]] = []  # each window that counts, with its onset
        self._chosen: Step | None = self._reading

    @property
    def steps(self) -> list[Step]:
        return [self._reading, *(self._step((option,)) for option in self._asked.options)]

    @property
    def settle_s(self) -> float:
        return SETTLE_S

    @property
    def coming(self) -> Step | None:
        return self._chosen

    @property
    def progress(self) -> RunProgress:
        round_now = math.ceil(len(self._shown) / self._round)
        rounds = math.ceil(self._longest_s / self._window_s / self._round)
        return RunProgress(round_now, rounds, max(self._left_s, 0), self._reading.duration_s + self._longest_s)

    def begin(self) -> None:
        for event in self._opens:
            self.ledger.log(event)

    def choose(self) -> None:
        if not self._chosen and self._has_more:
            self._chosen = self._step(self._next_offer())

    def next_step(self) -> Step | None:
        self.choose()
        step, self._chosen = self._chosen, None
        if not step:
            self.ledger.log(ev.OffersEnded(self._name))
        return step

    def shown(self, step: Step, at_s: float) -> None:
        if step.cue.kind is not CueKind.QUESTION:
            self._shown.append((tuple(str(window.option) for window in step.windows), at_s))

    def interrupt(self, reason: VoidReason, in_task: bool, unshown: Step | None) -> bool:
        """A disturbance spoils the responses that were still on their way, so the last round's windows go."""
        if spoilt := self._shown[-self._round :]:
            self.ledger.log(ev.TrialVoided(spoilt[0][1], reason, self._name))
            del self._shown[-self._round :]
        self._chosen = self._reading
        return True

    @property
    def _longest_s(self) -> float:
        """A response is harder to hear under a cap that has moved."""
        plan, evidence = self.protocol.asking, self._evidence
        moved = evidence is not None and evidence.cap_moved
        return ((moved and plan.most_windows_if_moved) or plan.most_windows) * self._window_s

    @property
    def _left_s(self) -> float:
        return self._longest_s - sum(self._window_s if offer else self._rest_s for offer, _ in self._shown)

    @property
    def _has_more(self) -> bool:
        return self._left_s > self._window_s / 2

    @property
    def _evidence(self) -> Evidence | None:
        return self.ledger.transcript.known[self._name].evidence

    def _next_offer(self) -> Offer:
        offered = [offer for offer, _ in self._shown]
        together = self.protocol.asking.together if self._context.offers_two else 1  # the senses can change
        return next_offer(self._asked.options, offered, self._evidence, together)

    def _step(self, offer: Offer) -> Step:
        if not offer:
            return Step(self._rest_s, self.rest_cue, announce_s=ANNOUNCE_S)
        trial = len(self._shown) // self._round + 1
        return offer_step(self.protocol, self._name, self._asked, offer, trial, lively=True).through(self.sense)
