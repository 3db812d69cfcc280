"""Answers and statements, as other programs see them."""

from dataclasses import dataclass

from nirspeak.conversation.wording import results as wording
from nirspeak.conversation.wording.statements import warning
from nirspeak.language import in_english
from nirspeak.model import answer as model
from nirspeak.model.record import statement as record
from nirspeak.model.record.entries import Entry
from nirspeak.model.record.transcript import Transcript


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
    vouched: bool = False


@dataclass(frozen=True)
class Statement:
    """A confirmed message or a call, with the trust that it was made with. A call has no `text`."""

    text: str
    at_s: float
    vouched: bool
    caveat: str | None


def answers_of(transcript: Transcript) -> list[Answer]:
    """One for each question that has ended."""
    return [_worded(entry, entry.answer) for entry in transcript.entries if entry.answer]


@in_english()
def statement_of(made: record.Statement) -> Statement:
    return Statement(made.text, made.at_s, made.trust.vouched, warning(made))


@in_english()
def _worded(entry: Entry, answer: model.Answer) -> Answer:
    return Answer(
        answer.question,
        answer.answer,
        answer.leading,
        answer.confidence,
        answer.decided_at_s,
        reason=answer.reason.text if answer.reason else None,
        caveat=wording.caveat(entry),
        reason_code=answer.reason.value if answer.reason else None,
        vouched=entry.trust.vouched,
    )
