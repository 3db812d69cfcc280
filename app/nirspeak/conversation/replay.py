"""Driving a conversation from a recording: its cues are given, so only the results are worked out."""

from collections.abc import Iterable, Iterator

import numpy as np

from nirspeak.conversation.machine import Machine
from nirspeak.model import events as ev
from nirspeak.model.record.transcript import Transcript
from nirspeak.model.stream import Block, Stream


def run_through(stream: Stream, blocks: Iterable[Block], events: Iterable[ev.Event]) -> Transcript:
    """Decode a whole recording. A question that runs past its end gets no answer."""
    machine = Machine(stream, watched=False)
    replay(machine, blocks, events)
    machine.finish()
    return machine.transcript


def replay(machine: Machine, blocks: Iterable[Block], events: Iterable[ev.Event]) -> None:
    """Pass samples and events through the machine in their order.

    Results among the `events` are left out. Only the cues reach the decoder: the rest is for the transcript.
    """
    ledger, samples = machine.ledger, _Samples(blocks)

    def catch_up() -> None:
        machine.decode()
        ledger.unrecorded.clear()

    def feed_until(time_s: float) -> None:
        for block in samples.until(time_s):
            ledger.feed(block)
            catch_up()

    for event in events:
        if isinstance(event, ev.DecoderEvent):
            feed_until(event.at_s)
        if not isinstance(event, ev.Result):
            ledger.enter(event)
            catch_up()
    feed_until(np.inf)


class _Samples:
    """Blocks that can be taken up to any time."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        self._blocks = (block for block in blocks if len(block))
        self._next = next(self._blocks, None)

    def until(self, time_s: float) -> Iterator[Block]:
        while (block := self._next) is not None and block.times_s[0] <= time_s:
            upto = int(np.searchsorted(block.times_s, time_s, "right"))
            self._next = block[upto:] if upto < len(block) else next(self._blocks, None)
            yield block[:upto]
