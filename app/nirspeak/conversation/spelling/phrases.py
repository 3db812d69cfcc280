"""What follows what in a small set of messages: the phrase bank, or the participant's own."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from nirspeak.conversation.spelling.alphabet import SPACE, Alphabet
from nirspeak.model.arrays import Floats

_START = "<start>"


class Phrases:
    """Counts words after no word, one word, two words and the whole beginning, and blends them into a prediction.

    A context that was seen often, and with few different words after it, takes up to `trust` of the prediction.
    `doubt` is how many sightings of each such word earn half of that. Words out of context take `loose_share`.
    """

    def __init__(self, alphabet: Alphabet, trust: float, doubt: float, loose_share: float) -> None:
        self._index = alphabet.index
        self._trust = trust
        self._doubt = doubt
        self._loose_share = loose_share
        self._following: dict[tuple[str, ...], Counter[str]] = defaultdict(Counter)
        self._ended: Counter[tuple[str, ...]] = Counter()

    def add_message(self, words: Sequence[str]) -> None:
        """Counts a whole message."""
        for position, word in enumerate(words):
            for context in [(), *_contexts(words[:position])]:
                self._following[context][word] += 1
        if words:
            self._ended.update(_contexts(words))

    def add_name(self, words: Sequence[str]) -> None:
        """Counts a word, or a few that belong together, which may stand anywhere in a message."""
        for position, word in enumerate(words):
            self._following[()][word] += 1
            if position:
                self._following[(words[position - 1],)][word] += 1

    def blend_word(self, general: Floats, before: Sequence[str], beginning: str) -> Floats:
        """Takes and gives the probability of the words with this beginning and then each symbol."""
        blended = general
        for context in [(), *_contexts(before)]:
            counts = self._following.get(context)
            if not counts:
                continue
            total = counts.total()
            seen = np.zeros(len(general))
            for word, count in counts.items():
                if word.startswith(beginning):
                    seen[self._index[(word + SPACE)[len(beginning)]]] += count / total
            share = self._share(total, len(counts)) if context else self._loose_share
            blended = (1 - share) * blended + share * seen
        return blended

    def blend_ending(self, general: float, words: Sequence[str]) -> float:
        """Takes and gives the probability that the message ends after these words."""
        blended = general
        for context in _contexts(words):
            ended = self._ended[context]
            total = ended + self._following.get(context, Counter()).total()
            if total:
                share = self._share(total, 1)
                blended = (1 - share) * blended + share * ended / total
        return blended

    def _share(self, sightings: int, different: int) -> float:
        return self._trust * sightings / (sightings + self._doubt * different)


def _contexts(words: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """The last word, the last two, and all of them from the start."""
    marked = (_START, *words)
    for length in sorted({1, min(2, len(marked)), len(marked)}):
        yield marked[-length:]
