"""What a person may mean by their efforts, and how reliably people follow cues."""

from collections.abc import Collection, Sequence
from itertools import combinations

import numpy as np

from nirspeak.model.arrays import Floats

Meaning = tuple[str, ...]  # the options at which someone makes an effort

HIT = 0.93  # the chance of an effort at an option that is meant
SLIP = 0.03  # and at one that is not
STRAY = 0.015  # and of what looks like one, in someone who means nothing


def meanings_of(options: Sequence[str]) -> list[Meaning]:
    """Each option alone, then none, then all, then each two where that is not all."""
    pairs = combinations(options, 2) if len(options) > 2 else ()
    every = [tuple(options)] if len(options) > 1 else []
    return [*((option,) for option in options), (), *every, *pairs]


def effort_chances(meanings: Sequence[Meaning], offers: Sequence[Collection[str]]) -> Floats:
    """(meaning, offer): the chance of an effort in a window that offers these options."""
    meant = [[any(option in offer for option in meaning) for offer in offers] for meaning in meanings]
    otherwise = [[SLIP if meaning else STRAY] for meaning in meanings]
    return np.where(np.reshape(meant, (len(meanings), len(offers))), HIT, otherwise)
