"""Which options to offer next, so that the window tells as much as it can."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import scipy

from nirspeak.model.answer import Evidence
from nirspeak.model.arrays import Floats
from nirspeak.model.meanings import Meaning, effort_chances, meanings_of

Offer = tuple[str, ...]

UNSEEN_SHARES = (0.5, 1.0)  # of the evidence in the last two windows, which the blood has yet to bring
USUAL_SEPARATION = 3.0
CLEAREST = 5.0  # efforts vary, so no window is told from rest more clearly than this
AMONG_OTHERS = 0.65  # the share of its separation that is left to a window whose neighbours overlap it
LONGEST_TOGETHER = 30  # characters in one window, so that they are said early in it
SURE_LOG_ODDS = 5.0
NEEDS_REST = 0.6
LEADS = 0.4


def next_offer(options: Sequence[str], offered: Sequence[Offer], evidence: Evidence | None, together: int) -> Offer:
    """Every option comes once first. None comes twice running, so there is a rest after each effort.

    A window offers up to `together` options. It offers none, and is a rest, if all options so far look alike: only
    against rest can an effort at every option be told from none.
    """
    unoffered = [option for option in options if not any(option in offer for offer in offered)]
    if not unoffered and offered[-1] and evidence and evidence.no_response + evidence.every_option > NEEDS_REST:
        return ()
    rested = [option for option in options if not offered or option not in offered[-1]]
    candidates = [
        offer
        for count in range(1, min(together, len(options) // 2) + 1)
        for offer in combinations(unoffered or rested, count)
        if count == 1 or sum(map(len, offer)) <= LONGEST_TOGETHER
    ]
    if evidence and not unoffered and evidence.probabilities[evidence.leading] > LEADS:
        # The blood shows changes far better than levels, so the others tell little unless the leader comes between.
        if _in_step(evidence.leading, offered):
            candidates = [offer for offer in candidates if evidence.leading not in offer] or [()]
        candidates = [offer for offer in candidates if evidence.leading in offer] or candidates
    meanings = meanings_of(options)
    belief = _belief(options, evidence)
    alone = evidence.separation if evidence and evidence.separation else USUAL_SEPARATION
    separation = AMONG_OTHERS * min(alone, CLEAREST)
    outcomes = belief[None]  # (outcome, meaning): the chance of both
    for offer, share in zip(reversed(offered), reversed(UNSEEN_SHARES), strict=False):
        outcomes = _split(outcomes, effort_chances(meanings, [offer])[:, 0], separation * np.sqrt(share))
    chances = effort_chances(meanings, candidates)
    worth = [_worth(_split(outcomes, chances[:, k], separation), len(options)) for k in range(len(candidates))]
    return candidates[int(np.argmax(np.round(worth, 6)))]


def _in_step(option: str, offered: Sequence[Offer]) -> bool:
    """Whether offering it now would be the third time in every other window, which a slow wave could keep up with."""
    return len(offered) >= 4 and option in offered[-2] and option in offered[-4]


def _belief(options: Sequence[str], evidence: Evidence | None) -> Floats:
    meanings = meanings_of(options)
    known: dict[Meaning, float] = {(option,): 1.0 for option in options}
    if evidence:
        known = {(option,): p for option, p in evidence.probabilities.items()}
        known |= {(): evidence.no_response, **dict(evidence.several)}
    belief = np.array([known.get(meaning, 0.0) for meaning in meanings]) + 1e-6
    return np.asarray(belief / belief.sum())


def _split(outcomes: Floats, efforts: Floats, separation: float) -> Floats:
    """Each outcome in two: with a response seen in one more window, and without."""
    error = scipy.special.ndtr(-separation / 2)
    seen = efforts * (1 - error) + (1 - efforts) * error
    return np.concatenate([outcomes * seen, outcomes * (1 - seen)])


def _worth(outcomes: Floats, options: int) -> float:
    """The log odds that the truth can be expected to have. Whatever is not one option is one truth: no answer."""
    ends = np.column_stack([outcomes[:, :options], outcomes[:, options:].sum(axis=1)])
    others = ends.sum(axis=1, keepdims=True) - ends
    return float((ends * np.log(ends / (others + ends * np.exp(-SURE_LOG_ODDS)))).sum())
