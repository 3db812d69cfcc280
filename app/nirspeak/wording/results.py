"""How results are put into words, the same in the window and on the command line."""

import math
from collections import Counter

from nirspeak.conversation.transcript import Check, Entry, Transcript
from nirspeak.decoding.statistics import Score
from nirspeak.model.answer import Readiness, Reason, Verdict
from nirspeak.model.recording import Origin
from nirspeak.model.schedule import Role
from nirspeak.processing.quality import Reseat
from nirspeak.protocol.spec import Protocol

BANNERS = {
    Origin.SIMULATED: "SIMULATED: no person is being measured",
    Origin.REPLAYED: "REPLAYED: these samples come from a file, not from a person here and now",
}
DEVICE_LOST = "The device has stopped sending, and is being connected again."
DEVICE_BACK = "The device is back, and the calibration still holds. A broken question must be asked again."
DETECTED_P = 0.01
HEADLINES = {Readiness.READY: "Ready", Readiness.WEAK: "Weak response", Readiness.NONE: "No response found"}
RECALLED = {
    True: " The pattern of an earlier day was found again today.",
    False: " The pattern of an earlier day was not found again, so it was not used.",
    None: "",
}
WHAT_TO_TRY = {
    Reason.UNSURE: "Ask again, perhaps with fewer options.",
    Reason.NO_RESPONSE: "The participant may be tired or asleep, or none of the options may fit. Try again later.",
    Reason.BAD_SIGNAL: "Check the cap on the Fit page, and keep the head still.",
    Reason.UNCALIBRATED: "Check the cap, explain the task again, and calibrate once more.",
    Reason.CUT_SHORT: "Nothing more can be learnt from this recording.",
    Reason.STOPPED: "Ask again when you are ready.",
    Reason.DEVICE_LOST: "Check the device and its cable or battery, then ask again.",
}


def percent(probability: float) -> str:
    """Rounded down, and never 100%: no answer is certain."""
    return "over 99%" if probability > 0.99 else f"{math.floor(100 * probability)}%"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def reseat_line(reseat: Reseat) -> str:
    share = "its only pair" if reseat.pairs == 1 else f"{reseat.poor_pairs} of its {reseat.pairs} pairs"
    verb = "shows" if reseat.poor_pairs == 1 else "show"
    return f"Reseat {reseat.optode}: {share} {verb} no {'steady light' if reseat.dark else 'pulse'}."


def result(entry: Entry) -> str:
    if not (answer := entry.answer):
        return "Still being asked"
    return (
        f"{answer.answer} ({percent(answer.confidence)} sure)" if answer.answer else f"No clear answer: {answer.reason}"
    )


def remarks(entry: Entry, transcript: Transcript) -> list[str]:
    """What else a reader of this answer should know."""
    if not (answer := entry.answer):
        return []
    said = [*filter(None, [answer.caveat, entry.flag])]
    if entry.expected:
        said.append(f"The known answer is “{entry.expected}”.")
    elif entry.simulated:
        said.append(
            f"The simulated participant meant “{entry.intended}”."
            if entry.intended
            else "The simulated participant did not respond."
        )
    if entry.confirms and answer.answer and (first := transcript.known[entry.confirms].answer) and first.answer:
        agrees = first.answer == answer.answer
        said.append(
            "This agrees with the first asking."
            if agrees
            else f"The first asking gave “{first.answer}”: trust neither."
        )
    if answer.answer and not (entry.check or transcript.study):
        said.append(
            "Known-answer check: passed." if entry.checked else "Known-answer check: none passed before this answer."
        )
    return said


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
    if asks:
        left_out = f", {len(verdict.excluded_pairs)} poor pairs left out" if verdict.excluded_pairs else ""
        figures = f"({verdict.blocks} blocks, p = {verdict.p_value:.3f}{left_out}.)"
        return HEADLINES[verdict.readiness], f"{verdict.advice}{RECALLED[verdict.recalled]} {figures}"
    if verdict.readiness is not Readiness.NONE and verdict.p_value <= DETECTED_P:
        return "A wilful response was detected", "The signal followed the commands. This is no diagnosis; test again."
    return "No wilful response was detected", "This proves nothing: awake, healthy people sometimes show none either."


def outcome_lines(transcript: Transcript) -> tuple[str, str] | None:
    """How the latest calibration, test or study ended."""
    if transcript.study:
        return "The study is over" if transcript.study.complete else "The study was stopped", study_line(transcript)
    if not transcript.verdict:
        return None
    by = transcript.calibrated_by
    return verdict_lines(transcript.verdict, not (by and Protocol.parse(by.name, by.toml).tests_commands))


def study_line(transcript: Transcript) -> str:
    since_s = transcript.chosen.at_s if transcript.chosen else 0.0
    void = Counter(
        {w.onset_s: w.note for w in transcript.windows if w.role is Role.VOID and w.onset_s >= since_s}.values()
    )
    lines = [f"Trials not counted: {', '.join(f'{count} ({why})' for why, count in void.items())}."] if void else []
    lines += [f"Decoded: {score_line(transcript.score)}."] if transcript.score.questions else []
    for task in dict.fromkeys(reply.task for reply in transcript.replies if reply.at_s >= since_s):
        marks = [reply.right for reply in transcript.replies if reply.task == task and reply.at_s >= since_s]
        untyped = f", {marks.count(None)} not typed" if None in marks else ""
        lines.append(
            f"{task.replace('-', ' ').capitalize()}: {marks.count(True)} right, {marks.count(False)} wrong{untyped}."
        )
    return " ".join(lines)
