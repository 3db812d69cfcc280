"""Which answers are as good as known, so that the decoder may learn from them.

An answer by itself never is: a decoder that learnt from it would grow surer of its own mistakes. Each function gives
the option that was meant, by question.
"""

from collections.abc import Sequence

from nirspeak.conversation.transcript import Transcript
from nirspeak.model.answer import Reason


def confirmed(transcript: Transcript, first: str) -> dict[str, str]:
    """The askings of a question, if the latest has borne out all the others."""
    latest, askings = transcript.entries[-1], transcript.askings(transcript.known[first])
    if not latest.said or len(askings) < 2 or transcript.contradicted(latest):
        return {}
    return dict.fromkeys((entry.name for entry in askings), latest.said)


def checked(transcript: Transcript, number: int, told: Sequence[bool]) -> dict[str, str]:
    """The questions of a check without a wrong answer, but for those in which the participant took no part.

    `told` says which were told words. Unless the check passed, only those count: a statement needs no will.
    """
    check = next(check for check in transcript.checks if check.number == number)
    entries = [entry for entry in transcript.entries if entry.check == number]
    return {
        entry.name: entry.expected
        for entry, was_told in zip(entries, told, strict=True)
        if entry.expected and entry.answer and entry.answer.reason in (None, Reason.UNSURE)
        if check.passed or (was_told and not check.score.wrong)
    }
