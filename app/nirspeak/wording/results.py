"""How results are put into words, the same in the window and on the command line."""

import math
from collections import Counter

from nirspeak.conversation.records import Check, Entry, RunRecord
from nirspeak.conversation.transcript import Transcript
from nirspeak.conversation.trust import Reminder, Voucher, voucher
from nirspeak.decoding.statistics import Score
from nirspeak.language import later, tr, tr_n
from nirspeak.model.answer import Answer, Caveat, Obstacle, Readiness, Reason, Verdict
from nirspeak.model.events import RunKind
from nirspeak.model.recording import Origin
from nirspeak.model.schedule import Role

BANNERS = {
    Origin.SIMULATED: later("SIMULATED: no person is being measured"),
    Origin.REPLAYED: later("REPLAYED: these samples come from a file, not from a person here and now"),
}
DEMONSTRATION = later("This demonstration has an unusually strong response. Expect a person to take longer.")
DEVICE_LOST = later("The device has stopped sending, and is being connected again.")
DEVICE_BACK = later("The device is back, and the calibration still holds. A broken question must be asked again.")
DETECTED_P = 0.01
HEADLINES = {
    Readiness.READY: later("Ready"),
    Readiness.WEAK: later("Weak response"),
    Readiness.NONE: later("No response found"),
}
RECALLED = {
    True: later("The pattern of an earlier day was found again today."),
    False: later("The pattern of an earlier day was not found again, so it was not used."),
}
FINDINGS: dict[Readiness | Obstacle, str] = {
    Readiness.READY: later("A clear response was found. You can ask questions."),
    Readiness.WEAK: (
        later(
            "A response was found, but it is faint. Answers will be slow, and some questions will get none. "
            "Reseating the cap, or another task, may help."
        )
    ),
    Readiness.NONE: (
        later(
            "No response was found. This does not show that the participant is unaware. Check the cap, then "
            "explain the task again or try another, and calibrate once more."
        )
    ),
    Obstacle.TOO_SHORT: later("Calibration was too short. It needs at least 3 blocks of each task."),
    Obstacle.NO_SIGNAL: later(
        "No pair that reaches the brain gave a steady signal. Fit the cap again, then calibrate."
    ),
}
WHAT_TO_TRY = {
    Reason.UNSURE: later("Ask again, perhaps with fewer options."),
    Reason.NO_RESPONSE: later(
        "The participant is perhaps asleep or tired, or none of the options fits. Try again later."
    ),
    Reason.EVERY_OPTION: later(
        "Explain the task again: do it only at the answer that is meant, and rest at the others."
    ),
    Reason.TORN: later("Both may fit. Ask about each by itself, with Yes and No."),
    Reason.BAD_SIGNAL: later("Check the cap on the Fit page, and keep the head still."),
    Reason.NO_SIGNAL: later("Check the cap and the device on the Fit page, then calibrate once more."),
    Reason.UNCALIBRATED: later("Check the cap, explain the task again, and calibrate once more."),
    Reason.CUT_SHORT: later("Nothing more can be learnt from this recording."),
    Reason.STOPPED: later("Ask again when you are ready."),
    Reason.CUES_FAILED: later("Check that the screen and the sound are back, then ask again."),
    Reason.DEVICE_LOST: later("Check the device and its cable or battery, then ask again."),
    Reason.DECODER_FAILED: later("The recording is kept. Connect again to ask more questions."),
}
TRUST = {
    Voucher.CHECK: later("A known-answer check vouches for this set-up."),
    Voucher.CALIBRATION: later("Calibration's own score vouches for this set-up."),
    Voucher.NOTHING: later("Not checked: nothing shows yet that answers are right. Run a known-answer check."),
    Voucher.FAILED_CHECK: later("Do not rely on this: a known-answer check was failed. Calibrate again."),
}
CHECKED = {
    Voucher.CHECK: later("Known-answer check: passed."),
    Voucher.CALIBRATION: later(
        "Known-answer check: none passed before this answer, but calibration's own score was good."
    ),
    Voucher.NOTHING: later("Known-answer check: none passed before this answer."),
    Voucher.FAILED_CHECK: later("Known-answer check: failed before this answer, so do not rely on it."),
}
REMINDERS = {
    Reminder.LONG_SITTING: later("The set-up was last tested over half an hour ago. Run a known-answer check."),
    Reminder.NO_ANSWERS: later(
        "Several questions in a row got no answer. Offer a rest, then run a known-answer check."
    ),
}
WILL_UNKNOWN = later("This protocol cannot tell a willed response from a reaction to the cue.")
CAVEATS = {
    Caveat.BY_RESTING: later("This answer is given by doing nothing, so it cannot be told from not responding."),
    Caveat.SINGLE: later("This rests on a single trial, which is enough for a score but not to speak for anyone."),
    Caveat.FORCED: later("This published method gives an answer even when nobody responded."),
}


def percent(probability: float) -> str:
    """Rounded down, and never 100%: no answer is certain."""
    return tr("over 99%") if probability > 0.99 else f"{math.floor(100 * probability)}%"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def why_not(answer: Answer) -> str:
    """The reason for no answer."""
    if answer.torn:
        return tr("torn between {one} and {other}", one=answer.torn[0], other=answer.torn[1])
    return tr(answer.reason.text) if answer.reason else ""


def advice(answer: Answer) -> str | None:
    """What to try after no answer."""
    return tr(WHAT_TO_TRY[answer.reason]) if answer.reason else None


def caveat(answer: Answer) -> str | None:
    return " ".join(tr(CAVEATS[each]) for each in answer.caveats) or None


def result(entry: Entry) -> str:
    """The answer and its confidence, or why there is none."""
    if not (answer := entry.answer):
        return tr("Still being asked")
    if not answer.answer:
        return tr("No clear answer: {reason}", reason=why_not(answer))
    return tr("{answer} ({percent} sure)", answer=answer.answer, percent=percent(answer.confidence))


def remarks(entry: Entry, transcript: Transcript) -> list[str]:
    """What else a reader of this answer should know."""
    if not (answer := entry.answer):
        return []
    said = [agreement(entry, transcript), caveat(answer), _flaw(entry), _truth(entry)]
    if entry.said and entry.kind is RunKind.QUESTION:
        said.append(tr(CHECKED[voucher(transcript, entry)]))
    return [line for line in said if line]


def agreement(entry: Entry, transcript: Transcript) -> str | None:
    """How this answer stands to the other askings of its question. One that differs puts them all in doubt."""
    askings = transcript.askings(entry)
    if not entry.said or len(askings) < 2:
        return None
    if transcript.contradicted(entry):
        answers = ", ".join(f"“{each.said}”" for each in askings)
        return tr("Contradicted: the askings of this question gave {answers}. Trust none of them.", answers=answers)
    return (
        tr("Asking again gave the same answer.")
        if entry.name == askings[0].name
        else tr("This agrees with the earlier asking.")
    )


def _flaw(entry: Entry) -> str | None:
    if entry.rejected:
        return tr("The trial was rejected: {reason}.", reason=tr(entry.rejected.text))
    return (
        tr("In round {round}, a cue came {late_s:.2f} s late.", round=entry.late.round, late_s=entry.late.late_s)
        if entry.late
        else None
    )


def _truth(entry: Entry) -> str | None:
    if entry.expected:
        return tr("The known answer is “{expected}”.", expected=entry.expected)
    if entry.intended:
        return tr("The simulated participant meant “{intended}”.", intended=entry.intended)
    return tr("The simulated participant meant no answer.") if entry.simulated else None


def score_line(score: Score) -> str:
    unanswered = score.questions - score.right - score.wrong
    return tr(
        "{right} right, {wrong} wrong, {unanswered} unanswered of {questions}",
        right=score.right,
        wrong=score.wrong,
        unanswered=unanswered,
        questions=score.questions,
    )


def score_details(score: Score) -> list[str]:
    low, high = score.interval
    lines = [
        f"{score_line(score)}.",
        tr(
            "Share right: {low:.0%} to {high:.0%} (95% interval). Against guessing: {p}.",
            low=low,
            high=high,
            p=p_value(score.p_value),
        ),
        tr("Information: {bits_per_minute:.2f} bits a minute.", bits_per_minute=score.bits_per_minute),
    ]
    if score.sensitivity is not None and score.specificity is not None:
        lines.append(
            tr(
                "Sensitivity to yes: {sensitivity:.0%}. Specificity: {specificity:.0%}.",
                sensitivity=score.sensitivity,
                specificity=score.specificity,
            )
        )
    return lines


def check_line(check: Check, figures: bool = True) -> str:
    """How a known-answer check went, with or without its statistics."""
    if not check.complete:
        return tr(
            "Check {number}: not finished, {questions} of {length} questions asked.",
            number=check.number,
            questions=check.score.questions,
            length=check.length,
        )
    low, high = check.score.interval
    outcome = later("Check {number}: passed.") if check.passed else later("Check {number}: not passed.")
    if not figures:
        return f"{tr(outcome, number=check.number)} {score_line(check.score)}."
    interval = tr("95% interval {low:.0%} to {high:.0%}", low=low, high=high)
    return f"{tr(outcome, number=check.number)} {score_line(check.score)}; {p_value(check.score.p_value)}, {interval}."


def verdict_lines(verdict: Verdict, asks: bool = True, figures: bool = True) -> tuple[str, str]:
    """A headline, and what it means. A test of command following, which `asks` nothing, says only what it found."""
    found = verdict.readiness is not Readiness.NONE
    if asks or verdict.obstacle:
        headline, lines = tr(HEADLINES[verdict.readiness]), [tr(FINDINGS[verdict.obstacle or verdict.readiness])]
    elif found := found and verdict.p_value <= DETECTED_P:
        headline = tr("A wilful response was detected") if verdict.told else tr("A response was detected")
        lines = [tr("The signal followed the commands. This is no diagnosis; test again.")]
    else:
        headline = tr("No wilful response was detected")
        lines = [tr("This proves nothing: awake, healthy people sometimes show none either.")]
    if found and not verdict.told:
        lines.append(tr(WILL_UNKNOWN))
    if found and (score := verdict.held_out):
        lines.append(tr("The told word was recognised in {right} of {runs} runs.", right=score.right, runs=score.runs))
    if verdict.recalled is not None:
        lines.append(tr(RECALLED[verdict.recalled]))
    if verdict.attempt > 1:
        lines.append(
            tr("This was attempt {attempt} in a row, so the bar was that much higher.", attempt=verdict.attempt)
        )
    if figures:
        lines.append(_verdict_figures(verdict))
    return headline, " ".join(lines)


def _verdict_figures(verdict: Verdict) -> str:
    figures = [tr_n("{count} block", "{count} blocks", verdict.blocks), f"p = {verdict.p_value:.3f}"]
    if left_out := len(verdict.excluded_pairs):
        figures.append(tr_n("{count} poor pair left out", "{count} poor pairs left out", left_out))
    return f"({', '.join(figures)}.)"


def outcomes(transcript: Transcript, figures: bool = True) -> list[tuple[str, str]]:
    """How each calibration, test and study ended, in their order: a headline, and what it means."""
    ends: list[tuple[int, tuple[str, str]]] = []
    for calibration in transcript.calibrations:
        run = transcript.run_of(calibration)
        kind = run.kind if run else RunKind.CALIBRATION
        if calibration.verdict and kind is not RunKind.STUDY:
            ends.append(
                (calibration.run or 0, verdict_lines(calibration.verdict, kind is RunKind.CALIBRATION, figures))
            )
    for run in transcript.runs.values():
        if run.kind is RunKind.STUDY and run.complete is not None:
            headline = tr("The study is over") if run.complete else tr("The study was stopped")
            ends.append((run.id, (headline, study_line(transcript, run))))
    return [lines for _, lines in sorted(ends, key=lambda end: end[0])]


def outcome_lines(transcript: Transcript, figures: bool = True) -> tuple[str, str] | None:
    """How the latest calibration, test or study ended."""
    return next(reversed(outcomes(transcript, figures)), None)


def study_line(transcript: Transcript, study: RunRecord) -> str:
    """A study's voided trials and scores."""
    end_s = math.inf if study.ended_s is None else study.ended_s
    windows = [window for window in transcript.windows if study.began_s <= window.onset_s < end_s]
    void = Counter({window.onset_s: window.note for window in windows if window.role is Role.VOID}.values())
    counts = ", ".join(f"{count} ({tr(why)})" for why, count in void.items())
    lines = [tr("Trials not counted: {counts}.", counts=counts)] if void else []
    if (score := transcript.score_of(study)).questions:
        lines.append(tr("Decoded: {score}.", score=score_line(score)))
    replies = [reply for reply in transcript.replies if reply.run == study.id]
    for task in dict.fromkeys(reply.task for reply in replies):
        marks = [reply.right for reply in replies if reply.task == task]
        untyped = f", {marks.count(None)} not typed" if None in marks else ""
        lines.append(
            f"{task.replace('-', ' ').capitalize()}: {marks.count(True)} right, {marks.count(False)} wrong{untyped}."
        )
    return " ".join(lines)
