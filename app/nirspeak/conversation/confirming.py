"""The question that confirms an answer, and the neutral words that it and others are asked through."""

import numpy as np

from nirspeak.language import said
from nirspeak.model.question import Question
from nirspeak.model.record.entries import Entry
from nirspeak.model.record.transcript import Transcript
from nirspeak.protocol.neutral_words import through_neutral_words
from nirspeak.protocol.spec import Protocol


def confirming(first: Entry, protocol: Protocol, transcript: Transcript) -> Question:
    """The first answer against anything else, in either order.

    Where the protocol cannot ask that, or there was no answer, every option comes again in another place.
    """
    if not first.said or not protocol.asking.live or protocol.asking.options[0] > 2:
        return neutral(Question(first.text, (*first.options[1:], first.options[0])), protocol, transcript)
    otherwise = said(protocol.language, "Not “{option}”", option=first.said) if len(first.options) > 2 else None
    options = (first.said, otherwise) if otherwise else first.options
    shuffled = tuple(options[place] for place in asking_rng(transcript).permutation(len(options)))
    return neutral(Question(first.text, shuffled, otherwise=otherwise), protocol, transcript)


def neutral(question: Question, protocol: Protocol, transcript: Transcript) -> Question:
    """The question with fresh neutral words. Options that share one window need none, since no word comes alone."""
    if protocol.asking.shared_window:
        return question
    return through_neutral_words(
        protocol.language, question, transcript.askings_begun, asking_rng(transcript).spawn(1)[0]
    )


def asking_rng(transcript: Transcript) -> np.random.Generator:
    """Another for each asking, and the same whenever the session is the same."""
    chosen = transcript.calibrated_by
    return np.random.default_rng([chosen.seed if chosen else 0, transcript.askings_begun])
