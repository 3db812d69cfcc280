"""Stand-by: a lone cue now and then, and after any sign of an effort, a test that only a will can pass."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nirspeak.conversation.choosing import Offer
from nirspeak.conversation.commands.base import Command, Run
from nirspeak.conversation.context import Context
from nirspeak.conversation.phrasing import calling
from nirspeak.conversation.retest import retesting
from nirspeak.conversation.sources.base import CueSource
from nirspeak.conversation.sources.fixed import FixedCues
from nirspeak.conversation.sources.picks import INTERRUPTIONS, OrderedPickCues
from nirspeak.conversation.status import Phase
from nirspeak.model import events as ev
from nirspeak.model.answer import Stakes
from nirspeak.model.record.trust import lapsed
from nirspeak.protocol.spec import Protocol
from nirspeak.protocol.steps import Trial, rest

QUIET_S = (18.0, 30.0)  # between lone cues; it varies, so that no slow wave can keep in step with them
TEST_ROUNDS = 8
RETRY_S = 30.0  # the rest before it looks again for a heartbeat, or tries another told run


@dataclass(frozen=True)
class StandBy(Command):
    """Listen for a call, for as long as it takes."""

    seed: int = 0

    def run(self, context: Context) -> Run:
        sources = _standing_by(context, context.require_speaking(), self.seed + len(context.transcript.runs))
        return Run.of(ev.RunKind.STAND_BY, Phase.STANDING_BY, sources)


def _standing_by(context: Context, protocol: Protocol, seed: int) -> Iterator[CueSource]:
    """It ends only with a call. The lone cue decides nothing, since hearing a word evokes a response by itself.

    The test is judged on its own windows. It gives the call and a neutral word equally often, in a random order, so
    what both evoke cancels out.
    """
    ledger, rng = context.ledger, np.random.default_rng(seed)
    phrased = calling(protocol.language)
    call, neutral = phrased.question.options
    explain = True
    while True:
        if lapsed(ledger.transcript):
            explain = True
            if (yield from retesting(context)):
                yield FixedCues(ledger, protocol, context.sense(), [Trial(0, rest(protocol, RETRY_S))])
            continue
        quiet_s = 0.0 if explain else rng.uniform(*QUIET_S)
        yield OrderedPickCues(context, phrased, Stakes.HINT, [(call,)], quiet_s, read=explain)
        if (pick := ledger.transcript.pick) and pick.choice == call:
            order = _test_order(call, neutral, rng)
            yield OrderedPickCues(context, phrased, Stakes.CALL, order, 0.0, read=False)
            if (pick := ledger.transcript.pick) and pick.choice == call:
                ledger.log(ev.Called())
                return
        explain = not pick or pick.reason in INTERRUPTIONS


def _test_order(call: str, neutral: str, rng: np.random.Generator) -> list[Offer]:
    """Rounds of the call, the neutral word and a rest, each in a new order. No cue comes twice running."""
    offers: list[Offer] = [(call,), (neutral,), ()]
    order: list[Offer] = []
    while len(order) < TEST_ROUNDS * len(offers):
        drawn = [offers[place] for place in rng.permutation(len(offers))]
        if drawn[0] != (order[-1] if order else ()):
            order += drawn
    return order
