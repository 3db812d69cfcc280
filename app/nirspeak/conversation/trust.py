"""What vouches for a set-up, and when it should be checked again."""

from enum import StrEnum
from itertools import takewhile

from nirspeak.conversation.records import Entry
from nirspeak.conversation.transcript import Transcript
from nirspeak.model.answer import Reason
from nirspeak.model.events import RunKind

LONG_SITTING_S = 1800.0
MOST_UNANSWERED = 3
NOT_THE_PARTICIPANTS = (Reason.STOPPED, Reason.DEVICE_LOST, Reason.CUES_FAILED, Reason.UNCALIBRATED, Reason.NO_SIGNAL)


class Voucher(StrEnum):
    """The best sign that answers are right."""

    CHECK = "check"
    CALIBRATION = "calibration"  # its own score, on runs that it had not learnt from
    NOTHING = "nothing"
    FAILED_CHECK = "failed_check"


class Reminder(StrEnum):
    """Why a known-answer check is due."""

    LONG_SITTING = "long_sitting"
    NO_ANSWERS = "no_answers"
    CAP_MOVED = "cap_moved"


def voucher(transcript: Transcript, entry: Entry | None = None) -> Voucher:
    """As things stood before this question, or with None as they stand now. A failed check outweighs calibration."""
    earlier = list(takewhile(lambda each: not entry or each.name != entry.name, transcript.entries))
    number = entry.calibration if entry else len(transcript.calibrations)
    if transcript.passed_check(number, earlier):
        return Voucher.CHECK
    tried = {each.check for each in earlier if each.calibration == number}
    checks = [check for check in transcript.checks if check.number in tried]
    if any(not check.passed and (check.complete or check.score.wrong) for check in checks):
        return Voucher.FAILED_CHECK
    verdict = transcript.calibrations[number - 1].verdict if 0 < number <= len(transcript.calibrations) else None
    return Voucher.CALIBRATION if verdict and verdict.held_out and verdict.held_out.vouches else Voucher.NOTHING


def reminder(transcript: Transcript, now_s: float) -> Reminder | None:
    """Caps slip and people tire, so what vouched for the set-up does not hold for ever."""
    if not (transcript.calibration and transcript.verdict):
        return None
    tested = {record.run for record in transcript.calibrations}
    tested |= {run.id for run in transcript.runs.values() if run.kind is RunKind.CHECK and run.complete}
    since_s = max((run.ended_s or 0.0 for run in transcript.runs.values() if run.id in tested), default=0.0)
    evidence = transcript.entries[-1].evidence if transcript.entries else None
    if evidence and evidence.cap_moved and (transcript.entries[-1].began_s or 0.0) > since_s:
        return Reminder.CAP_MOVED
    answers = [entry.answer for entry in transcript.entries if entry.answer and entry.kind is RunKind.QUESTION]
    latest = [each for each in answers if each.decided_at_s > since_s and each.reason not in NOT_THE_PARTICIPANTS]
    responded = [each.answer or each.reason is Reason.DENIED for each in latest]
    if len(latest) >= MOST_UNANSWERED and not any(responded[-MOST_UNANSWERED:]):
        return Reminder.NO_ANSWERS
    return Reminder.LONG_SITTING if now_s - since_s > LONG_SITTING_S else None
