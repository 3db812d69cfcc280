"""Which meaning explains the responses: one option, none, all of them, or two.

Each meaning has a Kalman filter that walks through the windows. In each window the person either made an effort or
did not, so the filter weighs both, and goes on with their blend. Its states are the errors of the sizes that are still
to come, which hang together, and how hard the person is trying in this question.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nirspeak.decoding.intent.sizes import Sizes, Slot
from nirspeak.model.arrays import Floats
from nirspeak.model.meanings import Meaning, effort_chances

# Sizes are shares of a typical effort. Each doubt is a standard deviation.
EFFORT_DOUBT = 0.3  # of one effort
IDLE_DOUBT = 0.05  # of a window without one
TIRED_SHARE = 0.7  # the size of an effort that follows another without a rest
RECOVERY_S = 7.0  # an effort's tiring falls to a third in this time
NOISE_LEVELS = {0.5: 0.3, 1.0: 0.5, 2.0: 0.2}  # noise comes and goes: its size beside the estimate, and the chance
RESTLESS_DOUBT = 0.2  # of any window beside unrelated activity, which stands in for misses and slips too


@dataclass(frozen=True)
class Vigour:
    """How large this question's efforts are expected to be, and the doubt of that."""

    size: float = 1.0
    doubt: float = 0.2


def chances_of(meanings: Sequence[Meaning], slots: Sequence[Slot]) -> Floats:
    """(meaning, slot): the chance of an effort."""
    return effort_chances(meanings, [slot.options for slot in slots])


def log_likelihoods(sizes: Sizes, chances: Floats, vigour: Vigour) -> tuple[Floats, Floats]:
    """(meaning,): how well each explains the sizes. And (meaning, slot): each window's own log odds of an effort."""
    levels, priors = np.array(list(NOISE_LEVELS.items())).T
    errors = levels[:, None, None] * sizes.noise + sizes.passive + IDLE_DOUBT**2 * np.eye(len(sizes.slots))
    total, odds = _filter(sizes, np.repeat(errors, len(chances), axis=0), np.tile(chances, (len(levels), 1)), vigour)
    # A size that is only a guess says nothing about the level of the noise.
    by_level = total.reshape(len(levels), -1) + (np.log(priors) + sizes.unseen * np.log(levels) / 2)[:, None]
    return np.logaddexp.reduce(by_level), odds.reshape(len(levels), *chances.shape).mean(axis=0)


def restless_log_likelihoods(sizes: Sizes, chances: Floats, vigour: Vigour) -> Floats:
    """(sort, meaning): the same beside each sort of unrelated activity, where one normal distribution is enough."""
    restless = sizes.restless
    errors = restless.errors + sizes.passive + RESTLESS_DOUBT**2 * np.eye(len(sizes.slots))
    surprises = restless.values[:, :, None] - vigour.size * chances.T
    misfits = (surprises * np.linalg.solve(errors, surprises)).sum(axis=1)
    return np.asarray((restless.log_odds - np.linalg.slogdet(errors)[1] / 2)[:, None] - misfits / 2)


def _filter(sizes: Sizes, errors: Floats, chances: Floats, vigour: Vigour) -> tuple[Floats, Floats]:
    """One filter for each row of `chances`, with its own (slot, slot) covariance of `errors`."""
    filters, count = chances.shape
    mean = np.zeros((filters, count + 1))
    mean[:, -1] = vigour.size
    covariance = np.zeros((filters, count + 1, count + 1))
    covariance[:, :-1, :-1] = errors
    covariance[:, -1, -1] = vigour.doubt**2
    total, odds, efforts = np.zeros(filters), np.zeros((filters, count)), np.zeros((filters, count))
    for k, tiring in enumerate(_tiring(sizes.slots)):
        # The first axis is that of the two cases: without an effort, and with one.
        reach = np.stack([np.zeros(filters), 1 - (efforts * tiring).max(axis=1)])
        together = covariance[:, 0] + reach[:, :, None] * covariance[:, -1]
        variance = together[:, :, 0] + reach * together[:, :, -1] + (reach * EFFORT_DOUBT) ** 2
        surprise = sizes.values[k] - mean[:, 0] - reach * mean[:, -1]
        fit = -0.5 * (surprise**2 / variance + np.log(variance))
        weighed = fit + np.log([1 - chances[:, k], chances[:, k]])
        either = np.logaddexp(*weighed)
        shares = np.exp(weighed - either)
        total += either
        odds[:, k] = fit[1] - fit[0]
        efforts[:, k] = shares[1]
        mean, covariance = _blend(mean[:, 1:], covariance[:, 1:, 1:], together[:, :, 1:], surprise, variance, shares)
    return total, odds


def _tiring(slots: Sequence[Slot]) -> Floats:
    """(slot, earlier slot): the share by which an effort in the earlier one shrinks an effort in this one."""
    onsets_s, ends_s = np.array([(slot.window.onset_s, slot.window.end_s) for slot in slots]).T
    rested_s = np.maximum(onsets_s[:, None] - ends_s, 0)
    return np.asarray((1 - TIRED_SHARE) * np.exp(-rested_s / RECOVERY_S) * (onsets_s[:, None] > onsets_s))


def _blend(
    mean: Floats, covariance: Floats, together: Floats, surprise: Floats, variance: Floats, shares: Floats
) -> tuple[Floats, Floats]:
    """The Kalman update in both cases, merged into one mean and one covariance."""
    steps = together * (surprise / variance)[:, :, None]
    learnt = together * np.sqrt(shares / variance)[:, :, None]
    apart = (steps[1] - steps[0]) * np.sqrt(shares[0] * shares[1])[:, None]
    changes = np.stack([*learnt, apart], axis=1)  # (filter, change, state)
    covariance = covariance + (changes.transpose(0, 2, 1) * [-1, -1, 1]) @ changes
    return mean + (shares[:, :, None] * steps).sum(axis=0), covariance
