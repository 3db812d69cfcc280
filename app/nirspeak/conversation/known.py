"""Which answers are as good as known, so that the decoder may learn from them.

An answer by itself never is: a decoder that learnt from it would grow surer of its own mistakes. Each function gives
the option that was meant, by question.
"""

from nirspeak.conversation.transcript import Transcript
from nirspeak.model.answer import Reason


def confirmed(transcript: Transcript, first: str) -> dict[str, str]:
    """The askings of a question, if the latest has borne out all the others, and nothing speaks against it."""
    latest, askings = transcript.entries[-1], transcript.askings(transcript.known[first])
    if not latest.statement or latest.statement.discredited or len(askings) < 2:
        return {}
    return dict.fromkeys((entry.name for entry in askings), latest.statement.text)


def checked(transcript: Transcript, number: int) -> dict[str, str]:
    """The questions of a check without a wrong answer, but for those in which the participant took no part.

    Unless the check passed, only told words count: a true statement can be recognised without a will.
    """
    check = next(check for check in transcript.checks if check.number == number)
    return {
        entry.name: entry.expected
        for entry in transcript.entries
        if entry.check == number and entry.expected and entry.answer and entry.answer.reason in (None, Reason.UNSURE)
        if check.passed or (entry.told and not check.score.wrong)
    }
