"""Cuts the alphabet into runs that are about equally likely to hold the next letter."""

from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from nirspeak.conversation.spelling.alphabet import DIGITS, SIGNS, Alphabet
from nirspeak.conversation.spelling.selection import Option, OptionKind
from nirspeak.model.arrays import Floats
from nirspeak.model.question import MOST_OPTIONS

_ACCENTS_APART = 0.6  # a letter's accented forms are offered one by one once the letter is this probable
_NEGLIGIBLE = 0.02  # the share of a run that may be cut from the outer end of the first and the last one
_SMALL_GAP = 0.4  # letters between two runs join the first if they add less than this share to it


def bits(probabilities: Floats) -> Floats:
    """What each option adds to the entropy of a selection."""
    return -probabilities * np.log2(np.maximum(probabilities, 1e-300))


@dataclass(frozen=True)
class LetterRange:
    """The places of a `Line` from `start` up to, but without, `stop`."""

    start: int
    stop: int
    probability: float


class Line:
    """The characters that may come next, in order. A place holds a letter with its accented forms, or one character.

    A run stays within one section: it never goes from letters to digits, nor parts a letter from its accents.
    """

    def __init__(self, alphabet: Alphabet, following: Floats) -> None:
        sections: list[list[str]] = [[]]
        for forms in alphabet.letters:
            if len(forms) > 1 and sum(following[alphabet.index[form]] for form in forms) > _ACCENTS_APART:
                sections += [*([form] for form in forms), []]
            else:
                sections[-1].append(forms)
        sections += [list(DIGITS), *([sign] for sign in SIGNS)]
        self._places = [place for section in sections for place in section]
        self._first_symbols = [alphabet.index[place[0]] for place in self._places]
        section = np.repeat(np.arange(len(sections)), [len(section) for section in sections])
        self._barred = np.where(np.tril(section[:, None] == section), 0.0, -np.inf)  # (last place, first place)

    def cuts(self, weights: Floats, most: int, elsewhere: float) -> list[list[LetterRange]]:
        """The most telling way to offer no run, one run, and so on up to `most`.

        `weights` is the probability of each symbol. What no run holds joins `elsewhere` under "none of these".
        """
        totals = np.concatenate([[0.0], np.cumsum(np.add.reduceat(weights, self._first_symbols))])
        held = np.maximum(totals[1:, None] - totals[:-1], 0)
        # The entropy of "none of these" is taken as a straight line near its expected size, so that runs add up.
        expected = max(elsewhere, (elsewhere + totals[-1]) / (most + 1), 1 / MOST_OPTIONS / 2)
        gains = bits(held) + held * np.log2(np.e * expected) + self._barred
        best = np.zeros(len(totals))  # with the runs so far, all before each place
        rounds = []
        for _ in range(most):
            extended = gains + best[:-1]
            ending_at = extended.max(1)
            rounds.append((ending_at, extended))
            best = np.concatenate([[-np.inf], np.maximum.accumulate(ending_at)])
        cuts = []
        for count in range(most + 1):
            runs: list[LetterRange] = []
            start = len(self._places)
            for ending_at, extended in reversed(rounds[:count]):
                last = int(ending_at[:start].argmax())
                start = int(extended[last].argmax())
                runs.insert(0, LetterRange(start, last + 1, float(held[last, start])))
            cuts.append(runs)
        return cuts

    def options(self, stem: str, runs: list[LetterRange], weights: Floats) -> list[Option]:
        """The runs as options, tidied: without small gaps between them, or letters at the ends that are ruled out."""
        by_place = np.add.reduceat(weights, self._first_symbols)
        options = []
        for run, following in zip_longest(runs, runs[1:]):
            start, stop = run.start, run.stop
            if following and self._barred[following.start - 1, start] == 0:
                gap = by_place[stop : following.start].sum()
                if gap < _SMALL_GAP * run.probability:
                    stop = following.start
            spare = _NEGLIGIBLE * run.probability
            while run is runs[0] and by_place[run.start : start + 1].sum() < spare:
                start += 1
            while run is runs[-1] and by_place[stop - 1 : run.stop].sum() < spare:
                stop -= 1
            options.append(_option(stem, self._places[start:stop]))
        return options


def _option(stem: str, places: list[str]) -> Option:
    meanings = tuple(stem + symbol for symbol in "".join(places))
    if len(meanings) == 1:
        return Option(OptionKind.LETTER, (places[0],), meanings)
    return Option(OptionKind.RUN, (places[0][0], places[-1][0]), meanings)
