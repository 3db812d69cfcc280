"""The scores of questions with known answers, in words."""

from nirspeak.language import later, tr
from nirspeak.model.record.entries import Check
from nirspeak.model.record.scores import Score


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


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
