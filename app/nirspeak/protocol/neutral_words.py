"""Asking through neutral words.

A word that is recognised or dreaded evokes a response by itself, and no number of askings tells that from a will. So
the options are named only while the question is read, and words that mean nothing to anyone are offered in their place.
"""

from dataclasses import replace

import numpy as np

from nirspeak.language import said, to_say
from nirspeak.model.question import Question

# In two halves that take turns, so that no asking has a word of the one before.
HALVES = (
    (to_say("River"), to_say("Pencil"), to_say("Candle"), to_say("Basket"), to_say("Ladder"), to_say("Apple")),
    (to_say("Garden"), to_say("Button"), to_say("Carpet"), to_say("Island"), to_say("Mountain"), to_say("Lemon")),
)


def neutral_words(language: str, count: int, turn: int, rng: np.random.Generator, avoided: str = "") -> tuple[str, ...]:
    """Words for the asking numbered `turn`. Those that occur in the text `avoided` come only if no others are left."""
    halves = HALVES[turn % 2], HALVES[1 - turn % 2]
    words = [said(language, half[place]) for half in halves for place in rng.permutation(len(half))]
    return tuple(sorted(words, key=lambda word: word.casefold() in avoided.casefold())[:count])


def through_neutral_words(language: str, question: Question, turn: int, rng: np.random.Generator) -> Question:
    avoided = " ".join([question.text, *question.options])
    return replace(question, stand_ins=neutral_words(language, len(question.options), turn, rng, avoided))


def stands_for(question: Question) -> tuple[tuple[str, str], ...]:
    """(word, option). The word for anything else stands for no one option, and is left out."""
    pairs = zip(question.stand_ins, question.options, strict=False)
    return tuple((word, option) for word, option in pairs if option != question.otherwise)


def key_sentences(language: str, question: Question) -> tuple[str, ...]:
    """What tells the participant which word is theirs. Empty for a question without neutral words."""
    sentences = [
        said(language, "For “{option}”, act at “{word}”.", option=option, word=word)
        for word, option in stands_for(question)
    ]
    if question.stand_ins and question.otherwise:
        word = question.stand_ins[question.options.index(question.otherwise)]
        sentences.append(said(language, "For anything else, act at “{word}”.", word=word))
    return tuple(sentences)


def full_text(language: str, question: Question, between: str = " ") -> str:
    return between.join([question.text, *key_sentences(language, question)])
