"""An answer, as other programs see it."""

from dataclasses import dataclass

from nirspeak.conversation.transcript import Transcript
from nirspeak.language import in_english
from nirspeak.model import answer as model
from nirspeak.wording import results as wording


@dataclass(frozen=True)
class Answer:
    """How a question ended. `answer` is None for no answer, and `confidence` is the probability of `leading`."""

    question: str
    answer: str | None
    leading: str
    confidence: float
    decided_at_s: float
    reason: str | None = None
    caveat: str | None = None
    reason_code: str | None = None


def answers_of(transcript: Transcript) -> list[Answer]:
    """One for each question that has ended."""
    return [_worded(entry.answer) for entry in transcript.entries if entry.answer]


@in_english()
def _worded(answer: model.Answer) -> Answer:
    return Answer(
        answer.question,
        answer.answer,
        answer.leading,
        answer.confidence,
        answer.decided_at_s,
        reason=answer.reason.text if answer.reason else None,
        caveat=wording.caveat(answer),
        reason_code=answer.reason.value if answer.reason else None,
    )
