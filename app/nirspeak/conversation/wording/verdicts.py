"""How a calibration, a test of command following or a study ended, in words."""

import math
from collections import Counter

from nirspeak.conversation.wording.scores import score_line
from nirspeak.language import later, tr, tr_n
from nirspeak.model.answer import Obstacle, Pace, Readiness, Verdict
from nirspeak.model.events import RunKind
from nirspeak.model.record.entries import RunRecord
from nirspeak.model.record.transcript import Transcript
from nirspeak.model.schedule import Role

DETECTED_P = 0.01
SLOW_QUESTION_S = 150.0
MOSTLY = 0.5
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
WILL_UNKNOWN = later("This protocol cannot tell a willed response from a reaction to the cue.")
IN_SCALP = later("The response is mostly in the scalp, outside the brain. It follows the cues, so it is used.")


def expectation(pace: Pace) -> str:
    """What the operator should expect of questions at this pace."""
    minutes = max(round(pace.question_s / 60), 1)
    lines = [
        tr_n("Expect about {count} minute a question.", "Expect about {count} minutes a question.", minutes),
        tr("Each option is up for {seconds:g} seconds.", seconds=pace.effort_s),
    ]
    if pace.question_s >= SLOW_QUESTION_S:
        lines.append(tr("Keep to yes or no, which is quicker."))
    return " ".join(lines)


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
    if found and verdict.pace:
        lines.append(expectation(verdict.pace))
    if found and (verdict.scalp_share or 0) > MOSTLY:
        lines.append(tr(IN_SCALP))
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
