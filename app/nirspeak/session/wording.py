"""How results are put into words, the same in the window and on the command line."""

import math

from nirspeak.decoding.statistics import Score
from nirspeak.model.answer import Reason
from nirspeak.model.recording import Origin
from nirspeak.processing.quality import Reseat
from nirspeak.session.transcript import Check, Entry, Transcript

BANNERS = {
    Origin.SIMULATED: "SIMULATED: no person is being measured",
    Origin.REPLAYED: "REPLAYED: these samples come from a file, not from a person here and now",
}
DEVICE_LOST = "The device has stopped sending, and is being connected again."
DEVICE_BACK = "The device is back, and the calibration still holds. A broken question must be asked again."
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


def clock_time(seconds: float) -> str:
    minutes, rest = divmod(round(max(seconds, 0)), 60)
    return f"{minutes} min {rest:02} s" if minutes else f"{rest} s"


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
    said = [answer.caveat] if answer.caveat else []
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
    if answer.answer and not entry.check:
        said.append(
            "Known-answer check: passed." if entry.checked else "Known-answer check: not passed in this session."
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
