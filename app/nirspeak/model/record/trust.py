"""What vouches for a set-up, and when it should be checked again."""

import math
from enum import StrEnum
from itertools import takewhile

from nirspeak.model.answer import Reason
from nirspeak.model.events import RunKind
from nirspeak.model.record.entries import Entry
from nirspeak.model.record.statement import Trust
from nirspeak.model.record.transcript import Transcript

LONG_ABSENCE_S = 300.0  # time enough to take a cap off and put it on again
LONG_SITTING_S = 1800.0
MOST_UNANSWERED = 3
NOT_THE_PARTICIPANTS = (
    Reason.STOPPED,
    Reason.DEVICE_LOST,
    Reason.CUES_FAILED,
    Reason.CUT_SHORT,
    Reason.UNCALIBRATED,
    Reason.NO_SIGNAL,
    Reason.NO_HEARTBEAT,
)


class Reminder(StrEnum):
    """Why a known-answer check is due."""

    LONG_SITTING = "long_sitting"
    NO_ANSWERS = "no_answers"
    CAP_MOVED = "cap_moved"


def trust_in(transcript: Transcript, at_s: float = math.inf, entry: Entry | None = None) -> Trust:
    """The set-up's, at this time. For a question, only the calibrations and checks that began before it count.

    The latest check decides if it was passed. Otherwise any failed check outweighs calibration's own score.
    """
    earlier = takewhile(lambda each: not entry or each.name != entry.name, transcript.entries)
    number = entry.calibration if entry else len(transcript.calibrations)
    tried = {each.check for each in earlier if each.calibration == number}
    checks = [check for check in transcript.checks if check.number in tried]
    passed = bool(checks) and checks[-1].passed
    if not passed and any(check.failed for check in checks):
        return Trust.FAILED_CHECK
    if _lapsed(transcript, number, at_s):
        return Trust.LAPSED
    if passed:
        return Trust.CHECK
    verdict = transcript.calibrations[number - 1].verdict if 0 < number <= len(transcript.calibrations) else None
    return Trust.CALIBRATION if verdict and verdict.vouches else Trust.NOTHING


def lapsed(transcript: Transcript) -> bool:
    """Whether the device or the head has been away since the calibration was made, or was last shown to hold."""
    return _lapsed(transcript, len(transcript.calibrations), math.inf)


def _lapsed(transcript: Transcript, calibration: int, at_s: float) -> bool:
    """It goes by times and not by the events' order, which differs in a replay if the decoder was behind."""
    if not (transcript.lapses_s and 0 < calibration <= len(transcript.calibrations)):
        return False
    run = transcript.run_of(transcript.calibrations[calibration - 1])
    checks = zip(transcript.checks_begun, transcript.checks, strict=True)
    tests_s = [*transcript.retests_s, *(began.at_s for began, check in checks if check.passed)]
    held_s = max([run.began_s if run else 0.0, *(each_s for each_s in tests_s if each_s <= at_s)])
    return any(held_s < lapse_s < at_s for lapse_s in transcript.lapses_s)


def reminder(transcript: Transcript, now_s: float) -> Reminder | None:
    """Caps slip and people tire, so what vouched for the set-up does not hold for ever."""
    if not (transcript.calibration and transcript.verdict):
        return None
    tested = {record.run for record in transcript.calibrations}
    tested |= {run.id for run in transcript.runs.values() if run.kind is RunKind.CHECK and run.complete}
    since_s = max((run.ended_s or 0.0 for run in transcript.runs.values() if run.id in tested), default=0.0)
    evidence = transcript.entries[-1].evidence if transcript.entries else None
    if evidence and evidence.cap_moved and (transcript.entries[-1].began_s or 0.0) >= since_s:
        return Reminder.CAP_MOVED
    answers = [entry.answer for entry in transcript.entries if entry.answer and entry.kind is RunKind.QUESTION]
    latest = [each for each in answers if each.decided_at_s > since_s and each.reason not in NOT_THE_PARTICIPANTS]
    responded = [each.answer or each.reason is Reason.DENIED for each in latest]
    if len(latest) >= MOST_UNANSWERED and not any(responded[-MOST_UNANSWERED:]):
        return Reminder.NO_ANSWERS
    return Reminder.LONG_SITTING if now_s - since_s > LONG_SITTING_S else None
