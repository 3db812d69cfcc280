"""What follows a session without a say in it, such as the markers that go out over LSL."""

import json
from typing import Protocol

from nirspeak.conversation.wording import results as wording
from nirspeak.devices.catalogue import kind_of
from nirspeak.devices.lsl.markers import MarkerOutlets
from nirspeak.language import in_english
from nirspeak.model import events as ev
from nirspeak.model.cue import IDLE, Cue
from nirspeak.model.record.transcript import Transcript


class Follower(Protocol):
    """It is told of each cue as it is shown, and of each event with the transcript so far. It must not wait."""

    def cue(self, cue: Cue) -> None: ...

    def event(self, event: ev.Event, transcript: Transcript) -> None: ...

    def close(self) -> None: ...


class Markers:
    """Sends cues over LSL, except those of a private run. With `answers`, it sends each answer with its trust."""

    def __init__(self, answers: bool = False) -> None:
        self._outlets = MarkerOutlets(answers)
        self._private = False

    def cue(self, cue: Cue) -> None:
        if cue == IDLE or not self._private:
            self._outlets.send_cue(cue)

    def event(self, event: ev.Event, transcript: Transcript) -> None:
        if isinstance(event, ev.RunBegan):
            self._private = event.kind.private
        if isinstance(event, ev.Answered) and (entry := transcript.known.get(event.question)):
            answer = event.answer
            with in_english():
                line = {
                    "question": answer.question,
                    "answer": answer.answer,
                    "confidence": answer.confidence,
                    "reason": answer.reason and answer.reason.text,
                    "reason_code": answer.reason,
                    "vouched": entry.trust.vouched,
                    "caveat": wording.caveat(entry),
                }
            self._outlets.send_answer(json.dumps(line))

    def close(self) -> None:
        self._outlets.close()


def usual_followers(spec: str) -> list[Follower]:
    """A device that comes over LSL is sent markers, so that its own recording has the cues."""
    kind = kind_of(spec)
    return [Markers()] if kind and kind.over_lsl else []
