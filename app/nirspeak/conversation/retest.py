"""After a long absence or a lost heartbeat, one told run must show that the calibration still holds."""

from collections.abc import Generator

import numpy as np

from nirspeak.conversation.confirming import asking_rng
from nirspeak.conversation.context import Context
from nirspeak.conversation.phrasing import Phrased
from nirspeak.conversation.sources.picks import INTERRUPTIONS, PickCues
from nirspeak.model import events as ev
from nirspeak.model.answer import Reason, Stakes
from nirspeak.model.record.trust import lapsed
from nirspeak.protocol.neutral_words import neutral_words
from nirspeak.protocol.told import told_question

WORDS = 3


def retesting(context: Context) -> Generator[PickCues, None, Reason | None]:
    """A told run if one is needed, again after each interruption. Returns why the calibration cannot be used, if so."""
    ledger = context.ledger
    while not ledger.transcript.heartbeat_gone:
        if not lapsed(ledger.transcript):
            return None
        since_s, (phrased, told) = ledger.now_s, _told_run(context)
        yield PickCues(context, phrased, Stakes.FULL)
        pick = ledger.transcript.pick
        if pick and pick.choice == told:
            ledger.log(ev.Retested(since_s))
            ledger.log(ev.Taught({pick.name: told}))
        elif pick and pick.reason not in INTERRUPTIONS and not ledger.transcript.heartbeat_gone:
            return Reason.LAPSED
    return Reason.NO_HEARTBEAT


def _told_run(context: Context) -> tuple[Phrased, str]:
    protocol, transcript = context.require_protocol(), context.transcript
    rng, count = asking_rng(transcript), int(np.clip(WORDS, *protocol.asking.options))
    words = neutral_words(protocol.language, count, transcript.askings_begun, rng)
    told = words[rng.integers(count)]
    question = told_question(protocol, words, told)
    return Phrased(question, (question.text,)), told
