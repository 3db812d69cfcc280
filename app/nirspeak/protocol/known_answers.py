"""The questions of a known-answer check."""

import tomllib

import numpy as np

from nirspeak.language import said, to_say
from nirspeak.model.question import YES_NO, Question, yes_no
from nirspeak.protocol.neutral_words import neutral_words
from nirspeak.protocol.spec import Protocol
from nirspeak.protocol.told import told_question
from nirspeak.system.shipped import RESOURCES

CHECK_LENGTH = 8  # seven right out of eight beats guessing between two options at p = 0.035
NUMBERS = (to_say("One"), to_say("Two"), to_say("Three"), to_say("Four"), to_say("Five"), to_say("Six"))


def check_questions(protocol: Protocol, seed: int) -> list[Question]:
    """A fixed number, with each position right equally often, in a shuffled order and the protocol's language.

    At least half are told words, since a true statement can be recognised without any will.
    """
    language = protocol.language
    rng, count = np.random.default_rng(seed), protocol.asking.options[0]
    each = -(-CHECK_LENGTH // count)
    if count == len(YES_NO):
        known = tomllib.loads((RESOURCES / "known-answers.toml").read_text(encoding="utf-8"))
        questions = [
            Question(said(language, str(text)), yes_no(language), said(language, answer))
            for answer in YES_NO
            for text in rng.permutation(known[answer.lower()])[: each // 2]
        ]
        for turn in range(len(questions)):
            words = neutral_words(language, count, turn, rng)
            questions.append(told_question(protocol, words, words[turn % count]))
    else:
        options = tuple(said(language, number) for number in NUMBERS[:count])
        questions = [
            Question(said(language, "Please choose “{option}”.", option=option), options, option, told=True)
            for option in options * each
        ]
    return [questions[k] for k in rng.permutation(len(questions))]
