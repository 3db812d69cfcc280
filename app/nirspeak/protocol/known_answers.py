"""The questions of a known-answer check."""

import tomllib

import numpy as np

from nirspeak.model.question import YES_NO, Question
from nirspeak.protocol.spec import Protocol
from nirspeak.system.shipped import RESOURCES

CHECK_LENGTH = 8  # seven right out of eight beats guessing between two options at p = 0.035
NUMBERS = ("One", "Two", "Three", "Four", "Five", "Six")


def check_questions(protocol: Protocol, seed: int) -> list[Question]:
    """A fixed number, with each position right equally often, in a shuffled order."""
    rng, count = np.random.default_rng(seed), protocol.asking.options[0]
    each = -(-CHECK_LENGTH // count)
    if count == len(YES_NO):
        known = tomllib.loads((RESOURCES / "known-answers.toml").read_text(encoding="utf-8"))
        questions = [Question(text, YES_NO, a) for a in YES_NO for text in rng.permutation(known[a.lower()])[:each]]
    else:
        options = NUMBERS[:count]
        questions = [Question(f"Please choose “{option}”.", options, option) for option in options * each]
    return [questions[k] for k in rng.permutation(len(questions))]
