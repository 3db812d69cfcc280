"""The probability of every possible message, given the evidence so far."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from nirspeak.conversation.spelling.alphabet import END
from nirspeak.conversation.spelling.predictor import Predictor
from nirspeak.model.arrays import Floats


class Belief:
    """Holds, for each beginning that has come up, the probability of each next symbol.

    Evidence is about beginnings only, so Bayes' rule changes just the steps that lead to them. Everything further on
    is still as the predictor has it. No message is ever dropped, and nothing is approximated.
    """

    def __init__(self, predictor: Predictor) -> None:
        self.alphabet = predictor.alphabet
        self._predictor = predictor
        self._following: dict[str, Floats] = {}
        self._probabilities = {"": 1.0}

    def following(self, text: str) -> Floats:
        """The probability of each of `alphabet.symbols`, if the message begins with `text`."""
        if text not in self._following:
            self._following[text] = self._predictor.following(text)
        return self._following[text]

    def probability(self, text: str) -> float:
        """The probability that the message begins with `text`; with a full stop, that it is `text`."""
        if text in self._probabilities:
            return self._probabilities[text]
        if not self._is_spellable(text):
            return 0.0
        known = len(text) - 1
        while text[:known] not in self._probabilities:
            known -= 1
        probability = self._probabilities[text[:known]]
        for length in range(known, len(text)):
            probability *= float(self.following(text[:length])[self.alphabet.index[text[length]]])
            self._probabilities[text[: length + 1]] = probability
        return probability

    def likeliest(self, at_least: float) -> str:
        """Follows the likeliest next symbol for as long as the text keeps this probability."""
        text = ""
        while not text.endswith(END):
            longer = text + self.alphabet.symbols[self.following(text).argmax()]
            if self.probability(longer) < at_least:
                break
            text = longer
        return text

    def shares(self, meanings: Sequence[Sequence[str]]) -> Floats:
        """The probability of each option, where a message belongs to the longest meaning that begins it."""
        owners = {text: option for option, texts in enumerate(meanings) for text in texts}
        shares = np.zeros(len(meanings))
        for text, option in owners.items():
            probability = self.probability(text)
            shares[option] += probability
            if text:
                shares[owners[_longest_beginning(text[:-1], owners)]] -= probability
        return np.maximum(shares, 1e-12)

    def weigh(self, likelihoods: Mapping[str, float]) -> None:
        """Multiplies each message by the likelihood of its longest beginning among these, which include ""."""
        branches: dict[str, set[str]] = defaultdict(set)
        for text in filter(self._is_spellable, likelihoods):
            for length in range(len(text)):
                branches[text[:length]].add(text[length])
        averages = dict(likelihoods)  # over the messages that begin with each text
        for text in sorted(branches, key=len, reverse=True):
            weights = np.full(len(self.alphabet.symbols), likelihoods[_longest_beginning(text, likelihoods)])
            for symbol in branches[text]:
                weights[self.alphabet.index[symbol]] = averages[text + symbol]
            weighed = self.following(text) * weights
            averages[text] = float(weighed.sum())
            self._following[text] = weighed / averages[text]
        self._probabilities = {"": 1.0}

    def _is_spellable(self, text: str) -> bool:
        """Stored evidence may be from another alphabet."""
        return set(text) <= self.alphabet.index.keys() and END not in text[:-1]


def _longest_beginning(text: str, among: Mapping[str, object]) -> str:
    while text not in among:
        text = text[:-1]
    return text
