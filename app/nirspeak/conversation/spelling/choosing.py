"""Chooses the selection that tells most for the time that it takes."""

from dataclasses import dataclass, replace

import numpy as np

from nirspeak.conversation.spelling.alphabet import END, SPACE, SPACE_INDEX
from nirspeak.conversation.spelling.belief import Belief
from nirspeak.conversation.spelling.ranges import LetterRange, Line, bits
from nirspeak.conversation.spelling.selection import Option, OptionKind, Selection
from nirspeak.model.arrays import Floats
from nirspeak.model.question import MOST_OPTIONS

_OPTION_BITS = 0.14  # what one more option must tell to be worth its reading time
_WORD_BITS = 0.06  # a word is worth a little more than it tells: it is easy to pick, and settles where the word ends
_LEAST_STEM = 0.8  # bolder guesses are no faster, and a wrong stem is confusing
_STEMS_TRIED = 3
_LEAST_WORD = 0.05  # no less probable word is offered
_WORDS_TRIED = 7
_LONGEST_PHRASE = 5  # words that can be taken in at once


@dataclass(frozen=True)
class _Plan:
    """Some words and some runs to offer after one stem. `worth` is in bits."""

    worth: float
    words: list[Option]
    runs: list[LetterRange]
    letters: Floats  # the probability of each next symbol, less that of the words


def choose(belief: Belief) -> Selection:
    """The selection with the most entropy, less a price for each option, among a few stems."""
    best = max((_best_after(belief, stem) for stem in _stems(belief)), key=lambda found: found[0])
    _, stem, options = best
    options.sort(key=lambda option: _place(belief, option))
    return offer(belief, stem, options)


def offer_rest(belief: Belief, text: str, message: str) -> Selection:
    """Offers the words of a probable message that come after `text`, for the participant to make their own."""
    stem = text[: text.rfind(SPACE) + 1]
    words = message[len(stem) : -1].split(SPACE)[:_LONGEST_PHRASE]
    longer = stem + SPACE.join(words)
    return offer(belief, stem, [Option(OptionKind.WORDS, tuple(words), (longer + SPACE, longer + END))])


def offer(belief: Belief, stem: str, options: list[Option]) -> Selection:
    """A selection of these options and "none of these", each with its probability."""
    options = [*options, Option(OptionKind.NONE, (), ("",))]
    priors = belief.shares([option.meanings for option in options]).tolist()
    return Selection(stem, tuple(replace(option, prior=prior) for option, prior in zip(options, priors, strict=True)))


def _place(belief: Belief, option: Option) -> tuple[list[int], str]:
    return belief.alphabet.order(option.meanings[0])


def _stems(belief: Belief) -> list[str]:
    """The beginnings of the likeliest text at which most is still in doubt."""
    text = belief.likeliest(_LEAST_STEM).removesuffix(END)
    if _probability(belief, text + SPACE) >= _LEAST_STEM:
        text += SPACE
    probabilities = np.array([_probability(belief, text[:length]) for length in range(len(text) + 1)])
    branching = -np.diff(probabilities, append=0.0)
    lengths = np.argsort(-branching, kind="stable")[:_STEMS_TRIED]
    return [text[:length] for length in lengths if branching[length] > 0.01]


def _probability(belief: Belief, stem: str) -> float:
    """A stem that ends with a space also holds the message that ends there."""
    ended = belief.probability(stem[:-1] + END) if stem.endswith(SPACE) else 0.0
    return belief.probability(stem) + ended


def _best_after(belief: Belief, stem: str) -> tuple[float, str, list[Option]]:
    """Starts with runs alone, and adds the best word for as long as that helps."""
    line = Line(belief.alphabet, belief.following(stem))
    candidates = _words(belief, stem)
    best = _plan(belief, stem, line, [])
    while len(best.words) < MOST_OPTIONS - 1:
        plans = [_plan(belief, stem, line, [*best.words, word]) for word in candidates if word not in best.words]
        better = max(plans, key=lambda plan: plan.worth, default=best)
        if better.worth <= best.worth:
            break
        best = better
    return best.worth, stem, best.words + line.options(stem, best.runs, best.letters)


def _words(belief: Belief, stem: str) -> list[Option]:
    """The likeliest whole words and phrases that continue the stem, and the end of the message if it may be here."""
    word_start = stem.rfind(SPACE) + 1
    found = []
    if stem.endswith(SPACE):
        whole = stem[:-1] + END
        found.append(Option(OptionKind.END, (), (whole,), belief.probability(whole)))
    waiting = [stem]
    while waiting:
        text = waiting.pop()
        weights = belief.probability(text) * belief.following(text)
        words = tuple(text[word_start:].split(SPACE))
        found.append(
            Option(OptionKind.WORDS, words, (text + SPACE, text + END), float(weights[: SPACE_INDEX + 1].sum()))
        )
        for number in np.flatnonzero(weights >= _LEAST_WORD):
            symbol = belief.alphabet.symbols[number]
            if symbol != END and (symbol != SPACE or len(words) < _LONGEST_PHRASE):
                waiting.append(text + symbol)
    likely = [option for option in found if option.prior >= _LEAST_WORD]
    return sorted(likely, key=lambda option: -option.prior)[:_WORDS_TRIED]


def _plan(belief: Belief, stem: str, line: Line, words: list[Option]) -> _Plan:
    """The best runs to offer beside these words."""
    letters = belief.probability(stem) * belief.following(stem)
    shares = [word.prior for word in words]
    for word in words:
        text = word.meanings[0]
        shorter = [other for other in words if other is not word and text.startswith(other.meanings[0])]
        if shorter:
            shares[words.index(max(shorter, key=lambda other: len(other.parts)))] -= word.prior
        elif word.kind is OptionKind.WORDS:
            letters[belief.alphabet.index[text[len(stem)]]] -= word.prior
    letters[: SPACE_INDEX + 1] = 0
    letters = np.maximum(letters, 0)
    elsewhere = 1 - sum(shares) - float(letters.sum())
    plans = []
    for runs in line.cuts(letters, MOST_OPTIONS - 1 - len(words), elsewhere):
        offered = shares + [run.probability for run in runs]
        if offered:
            entropy = float(bits(np.array([*offered, 1 - sum(offered)]).clip(0)).sum())
            plans.append(_Plan(entropy - _OPTION_BITS * len(offered) + _WORD_BITS * len(words), words, runs, letters))
    return max(plans, key=lambda plan: plan.worth)
