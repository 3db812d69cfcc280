"""How good a set of answers is, where the true answers are known."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from nirspeak.language import languages
from nirspeak.model.question import yes_no


@dataclass(frozen=True)
class Outcome:
    options: tuple[str, ...]
    truth: str
    answer: str | None
    seconds: float


@dataclass(frozen=True)
class Score:
    """An unanswered question counts as not right, in `p_value` and `interval` too.

    `p_value` is the exact chance of as many right by guessing, and `interval` is Clopper and Pearson's, at 95%.
    Sensitivity and specificity are for yes/no questions, and None without any.
    """

    questions: int
    right: int
    wrong: int
    p_value: float
    interval: tuple[float, float]
    sensitivity: float | None
    specificity: float | None
    bits_per_minute: float


def score(outcomes: Sequence[Outcome]) -> Score:
    count, right = len(outcomes), sum(outcome.answer == outcome.truth for outcome in outcomes)
    answered = [outcome for outcome in outcomes if outcome.answer is not None]
    by_guessing = np.ones(1)  # the binomial distribution, exact also where questions differ in their number of options
    for outcome in outcomes:
        by_guessing = np.convolve(by_guessing, [1 - 1 / len(outcome.options), 1 / len(outcome.options)])
    low = float(scipy.special.betaincinv(right, count - right + 1, 0.025)) if right else 0.0
    high = float(scipy.special.betaincinv(right + 1, count - right, 0.975)) if right < count else 1.0
    bits = sum(wolpaw_bits(len(outcome.options), right / len(answered)) for outcome in answered)
    minutes = sum(outcome.seconds for outcome in outcomes) / 60
    return Score(
        count,
        right,
        len(answered) - right,
        min(float(by_guessing[right:].sum()), 1.0),
        (low, high),
        _recall(outcomes, "yes"),
        _recall(outcomes, "no"),
        bits / minutes if minutes > 0 else 0.0,
    )


def wolpaw_bits(options: int, accuracy: float) -> float:
    """The information in one answer (Wolpaw 1998). At or below chance there is none."""
    if accuracy <= 1 / options:
        return 0.0
    nats = (
        math.log(options)
        + scipy.special.xlogy(accuracy, accuracy)
        + scipy.special.xlogy(1 - accuracy, (1 - accuracy) / (options - 1))
    )
    return float(nats) / math.log(2)


def _yes_or_no(outcome: Outcome) -> str | None:
    """The true answer in English, if the question's options are yes and no in any shipped language."""
    options = {option.casefold() for option in outcome.options}
    if len(options) != 2:
        return None
    for language in languages():
        english = dict(zip(map(str.casefold, yes_no(language)), ("yes", "no"), strict=True))
        if options == english.keys():
            return english.get(outcome.truth.casefold())
    return None


def _recall(outcomes: Sequence[Outcome], truth: str) -> float | None:
    hits = [outcome.answer == outcome.truth for outcome in outcomes if _yes_or_no(outcome) == truth]
    return sum(hits) / len(hits) if hits else None
