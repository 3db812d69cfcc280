"""How results are put into words, the same in the window and on the command line."""

import math
from collections import Counter

from nirspeak.conversation.records import Check, Entry, RunRecord
from nirspeak.conversation.transcript import Transcript
from nirspeak.conversation.trust import Reminder, Voucher, voucher
from nirspeak.decoding.statistics import Score
from nirspeak.model.answer import Answer, Caveat, Obstacle, Readiness, Reason, Verdict
from nirspeak.model.events import RunKind
from nirspeak.model.recording import Origin
from nirspeak.model.schedule import Role

BANNERS = {
    Origin.SIMULATED: "SIMULATED: no person is being measured",
    Origin.REPLAYED: "REPLAYED: these samples come from a file, not from a person here and now",
}
DEMONSTRATION = "This demonstration has an unusually strong response. Expect a person to take longer."
DEVICE_LOST = "The device has stopped sending, and is being connected again."
DEVICE_BACK = "The device is back, and the calibration still holds. A broken question must be asked again."
DETECTED_P = 0.01
HEADLINES = {Readiness.READY: "Ready", Readiness.WEAK: "Weak response", Readiness.NONE: "No response found"}
RECALLED = {
    True: "The pattern of an earlier day was found again today.",
    False: "The pattern of an earlier day was not found again, so it was not used.",
}
FINDINGS: dict[Readiness | Obstacle, str] = {
    Readiness.READY: "A clear response was found. You can ask questions.",
    Readiness.WEAK: (
        "A response was found, but it is faint. Answers will be slow, and some questions will get none. "
        "Reseating the cap, or another task, may help."
    ),
    Readiness.NONE: (
        "No response was found. This does not show that the participant is unaware. "
        "Check the cap, then explain the task again or try another, and calibrate once more."
    ),
    Obstacle.TOO_SHORT: "Calibration was too short. It needs at least 3 blocks of each task.",
    Obstacle.NO_SIGNAL: "No pair that reaches the brain gave a steady signal. Fit the cap again, then calibrate.",
}
WHAT_TO_TRY = {
    Reason.UNSURE: "Ask again, perhaps with fewer options.",
    Reason.NO_RESPONSE: "The participant is perhaps asleep or tired, or none of the options fits. Try again later.",
    Reason.EVERY_OPTION: "Explain the task again: do it only at the answer that is meant, and rest at the others.",
    Reason.TORN: "Both may fit. Ask about each by itself, with Yes and No.",
    Reason.BAD_SIGNAL: "Check the cap on the Fit page, and keep the head still.",
    Reason.NO_SIGNAL: "Check the cap and the device on the Fit page, then calibrate once more.",
    Reason.UNCALIBRATED: "Check the cap, explain the task again, and calibrate once more.",
    Reason.CUT_SHORT: "Nothing more can be learnt from this recording.",
    Reason.STOPPED: "Ask again when you are ready.",
    Reason.CUES_FAILED: "Check that the screen and the sound are back, then ask again.",
    Reason.DEVICE_LOST: "Check the device and its cable or battery, then ask again.",
    Reason.DECODER_FAILED: "The recording is kept. Connect again to ask more questions.",
}
TRUST = {
    Voucher.CHECK: "A known-answer check vouches for this set-up.",
    Voucher.CALIBRATION: "Calibration's own score vouches for this set-up.",
    Voucher.NOTHING: "Not checked: nothing shows yet that answers are right. Run a known-answer check.",
    Voucher.FAILED_CHECK: "Do not rely on this: a known-answer check was failed. Calibrate again.",
}
CHECKED = {
    Voucher.CHECK: "Known-answer check: passed.",
    Voucher.CALIBRATION: "Known-answer check: none passed before this answer, but calibration's own score was good.",
    Voucher.NOTHING: "Known-answer check: none passed before this answer.",
    Voucher.FAILED_CHECK: "Known-answer check: failed before this answer, so do not rely on it.",
}
REMINDERS = {
    Reminder.LONG_SITTING: "The set-up was last tested over half an hour ago. Run a known-answer check.",
    Reminder.NO_ANSWERS: "Several questions in a row got no answer. Offer a rest, then run a known-answer check.",
}
WILL_UNKNOWN = "This protocol cannot tell a willed response from a reaction to the cue."
CAVEATS = {
    Caveat.BY_RESTING: "This answer is given by doing nothing, so it cannot be told from not responding.",
    Caveat.SINGLE: "This rests on a single trial, which is enough for a score but not to speak for anyone.",
    Caveat.FORCED: "This published method gives an answer even when nobody responded.",
}


def percent(probability: float) -> str:
    """Rounded down, and never 100%: no answer is certain."""
    return "over 99%" if probability > 0.99 else f"{math.floor(100 * probability)}%"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def why_not(answer: Answer) -> str:
    """The reason for no answer."""
    if answer.torn:
        return f"torn between {answer.torn[0]} and {answer.torn[1]}"
    return answer.reason.text if answer.reason else ""


def advice(answer: Answer) -> str | None:
    """What to try after no answer."""
    return WHAT_TO_TRY[answer.reason] if answer.reason else None


def caveat(answer: Answer) -> str | None:
    return " ".join(CAVEATS[each] for each in answer.caveats) or None


def result(entry: Entry) -> str:
    """The answer and its confidence, or why there is none."""
    if not (answer := entry.answer):
        return "Still being asked"
    if not answer.answer:
        return f"No clear answer: {why_not(answer)}"
    return f"{answer.answer} ({percent(answer.confidence)} sure)"


def remarks(entry: Entry, transcript: Transcript) -> list[str]:
    """What else a reader of this answer should know."""
    if not (answer := entry.answer):
        return []
    said = [agreement(entry, transcript), caveat(answer), _flaw(entry), _truth(entry)]
    if entry.said and entry.kind is RunKind.QUESTION:
        said.append(CHECKED[voucher(transcript, entry)])
    return [line for line in said if line]


def agreement(entry: Entry, transcript: Transcript) -> str | None:
    """How this answer stands to the other askings of its question. One that differs puts them all in doubt."""
    askings = transcript.askings(entry)
    if not entry.said or len(askings) < 2:
        return None
    if transcript.contradicted(entry):
        answers = ", ".join(f"“{each.said}”" for each in askings)
        return f"Contradicted: the askings of this question gave {answers}. Trust none of them."
    return (
        "Asking again gave the same answer."
        if entry.name == askings[0].name
        else "This agrees with the earlier asking."
    )


def _flaw(entry: Entry) -> str | None:
    if entry.rejected:
        return f"The trial was rejected: {entry.rejected.text}."
    return f"In round {entry.late.round}, a cue came {entry.late.late_s:.2f} s late." if entry.late else None


def _truth(entry: Entry) -> str | None:
    if entry.expected:
        return f"The known answer is “{entry.expected}”."
    if entry.intended:
        return f"The simulated participant meant “{entry.intended}”."
    return "The simulated participant meant no answer." if entry.simulated else None


def score_line(score: Score) -> str:
    unanswered = score.questions - score.right - score.wrong
    return f"{score.right} right, {score.wrong} wrong, {unanswered} unanswered of {score.questions}"


def score_details(score: Score) -> list[str]:
    low, high = score.interval
    lines = [
        f"{score_line(score)}.",
        f"Share right: {low:.0%} to {high:.0%} (95% interval). Against guessing: {p_value(score.p_value)}.",
        f"Information: {score.bits_per_minute:.2f} bits a minute.",
    ]
    if score.sensitivity is not None and score.specificity is not None:
        lines.append(f"Sensitivity to yes: {score.sensitivity:.0%}. Specificity: {score.specificity:.0%}.")
    return lines


def check_line(check: Check) -> str:
    if not check.complete:
        return f"Check {check.number}: not finished, {check.score.questions} of {check.length} questions asked."
    low, high = check.score.interval
    return (
        f"Check {check.number}: {'passed' if check.passed else 'not passed'}. {score_line(check.score)}; "
        f"{p_value(check.score.p_value)}, 95% interval {low:.0%} to {high:.0%}."
    )


def verdict_lines(verdict: Verdict, asks: bool = True) -> tuple[str, str]:
    """A headline, and what it means. A test of command following, which `asks` nothing, says only what it found."""
    found = verdict.readiness is not Readiness.NONE
    if asks or verdict.obstacle:
        headline, lines = HEADLINES[verdict.readiness], [FINDINGS[verdict.obstacle or verdict.readiness]]
    elif found := found and verdict.p_value <= DETECTED_P:
        headline = "A wilful response was detected" if verdict.told else "A response was detected"
        lines = ["The signal followed the commands. This is no diagnosis; test again."]
    else:
        headline = "No wilful response was detected"
        lines = ["This proves nothing: awake, healthy people sometimes show none either."]
    if found and not verdict.told:
        lines.append(WILL_UNKNOWN)
    if found and (score := verdict.held_out):
        lines.append(f"The told word was recognised in {score.right} of {score.runs} runs.")
    if verdict.recalled is not None:
        lines.append(RECALLED[verdict.recalled])
    if verdict.attempt > 1:
        lines.append(f"This was attempt {verdict.attempt} in a row, so the bar was that much higher.")
    left_out = f", {len(verdict.excluded_pairs)} poor pairs left out" if verdict.excluded_pairs else ""
    return headline, " ".join([*lines, f"({verdict.blocks} blocks, p = {verdict.p_value:.3f}{left_out}.)"])


def outcomes(transcript: Transcript) -> list[tuple[str, str]]:
    """How each calibration, test and study ended, in their order: a headline, and what it means."""
    ends: list[tuple[int, tuple[str, str]]] = []
    for calibration in transcript.calibrations:
        run = transcript.run_of(calibration)
        kind = run.kind if run else RunKind.CALIBRATION
        if calibration.verdict and kind is not RunKind.STUDY:
            ends.append((calibration.run or 0, verdict_lines(calibration.verdict, asks=kind is RunKind.CALIBRATION)))
    for run in transcript.runs.values():
        if run.kind is RunKind.STUDY and run.complete is not None:
            headline = "The study is over" if run.complete else "The study was stopped"
            ends.append((run.id, (headline, study_line(transcript, run))))
    return [lines for _, lines in sorted(ends, key=lambda end: end[0])]


def outcome_lines(transcript: Transcript) -> tuple[str, str] | None:
    """How the latest calibration, test or study ended."""
    return next(reversed(outcomes(transcript)), None)


def study_line(transcript: Transcript, study: RunRecord) -> str:
    """A study's voided trials and scores."""
    end_s = math.inf if study.ended_s is None else study.ended_s
    windows = [window for window in transcript.windows if study.began_s <= window.onset_s < end_s]
    void = Counter({window.onset_s: window.note for window in windows if window.role is Role.VOID}.values())
    lines = [f"Trials not counted: {', '.join(f'{count} ({why})' for why, count in void.items())}."] if void else []
    if (score := transcript.score_of(study)).questions:
        lines.append(f"Decoded: {score_line(score)}.")
    replies = [reply for reply in transcript.replies if reply.run == study.id]
    for task in dict.fromkeys(reply.task for reply in replies):
        marks = [reply.right for reply in replies if reply.task == task]
        untyped = f", {marks.count(None)} not typed" if None in marks else ""
        lines.append(
            f"{task.replace('-', ' ').capitalize()}: {marks.count(True)} right, {marks.count(False)} wrong{untyped}."
        )
    return " ".join(lines)
