"""What one participant is likely to write next, before any evidence."""

import re
from collections.abc import Iterable, Iterator, Sequence

from nirspeak.conversation.spelling.alphabet import END_INDEX, SPACE, SPACE_INDEX
from nirspeak.conversation.spelling.language import Language, language_names, load_language
from nirspeak.conversation.spelling.phrases import Phrases
from nirspeak.model.arrays import Floats
from nirspeak.model.errors import InputError

_UNKNOWN_WORDS = 0.03
_TRIGRAM_SHARE = 0.93
_ENDING = 0.2  # after any word, where nothing better is known
_ENDING_ODDS = 3.0  # messages are shorter than the trigram's sentences
_ENDING_LIMITS = (0.01, 0.9)


class Predictor:
    """Blends a language's models with the family's `words` and names, and the participant's earlier `messages`.

    Both are taken as typed. One with letters of another script is left out: `language.alphabet.words(text)` raises
    an InputError for it, which is the check to make when it is entered.
    """

    def __init__(self, language: Language, words: Iterable[str] = (), messages: Iterable[str] = ()) -> None:
        self.language = language
        self.alphabet = language.alphabet
        bank = Phrases(self.alphabet, trust=0.4, doubt=3.0, loose_share=0.07)
        for phrase in self._spelt(language.phrases):
            bank.add_message(phrase)
        family = Phrases(self.alphabet, trust=0.8, doubt=0.5, loose_share=0.04)
        for name in self._spelt(words):
            family.add_name(name)
        own = Phrases(self.alphabet, trust=0.5, doubt=2.0, loose_share=0.05)
        for sentence in self._spelt(part for message in messages for part in re.split("[.?!]", message)):
            own.add_message(sentence)
        self._phrases = (bank, family, own)

    def following(self, text: str) -> Floats:
        """The probability of each of `alphabet.symbols` after this beginning of a message.

        None is zero, except that a space or a full stop can only follow a word.
        """
        *before, beginning = text.split(SPACE)
        weights = self._by_next_symbol(before, beginning)
        if beginning:
            ending = self._ending([*before, beginning])
            weights[END_INDEX] = weights[SPACE_INDEX] * ending
            weights[SPACE_INDEX] *= 1 - ending
        else:
            weights[SPACE_INDEX] = 0
        return weights / float(weights.sum())

    def _by_next_symbol(self, before: Sequence[str], beginning: str) -> Floats:
        vocabulary, trigram = self.language.vocabulary, self.language.trigram
        words = vocabulary.shares[vocabulary.span(beginning)]
        if trigram:
            words = (1 - _TRIGRAM_SHARE) * words + _TRIGRAM_SHARE * trigram.weights(before, beginning)
        known = vocabulary.by_next_symbol(beginning, words)
        unknown = self.language.letter_model.by_next_symbol(beginning)
        weights = (1 - _UNKNOWN_WORDS) * known + _UNKNOWN_WORDS * unknown
        for phrases in self._phrases:
            weights = phrases.blend_word(weights, before, beginning)
        return weights

    def _ending(self, words: Sequence[str]) -> float:
        ending = _ENDING
        if self.language.trigram:
            sentence = self.language.trigram.ending(words)
            ending = _ENDING_ODDS * sentence / (_ENDING_ODDS * sentence + 1 - sentence)
        for phrases in self._phrases:
            ending = phrases.blend_ending(ending, words)
        lowest, highest = _ENDING_LIMITS
        return min(max(ending, lowest), highest)

    def _spelt(self, texts: Iterable[str]) -> Iterator[list[str]]:
        for text in texts:
            try:
                yield self.alphabet.words(text)
            except InputError:
                continue


def predictor_for(code: str, words: Iterable[str] = (), messages: Iterable[str] = ()) -> Predictor:
    """For the language with this code, or for English if there is no spelling in that. It may take a second."""
    return Predictor(load_language(code if code in language_names() else "en"), words, messages)
