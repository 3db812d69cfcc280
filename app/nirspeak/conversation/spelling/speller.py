"""One message being spelt: what to offer next, and what the participant's selections add up to."""

from collections.abc import Iterable, Sequence

import numpy as np

from nirspeak.conversation.spelling.alphabet import END, SPACE
from nirspeak.conversation.spelling.belief import Belief
from nirspeak.conversation.spelling.choosing import choose, offer, offer_rest
from nirspeak.conversation.spelling.predictor import Predictor
from nirspeak.conversation.spelling.selection import Option, OptionKind, Selection
from nirspeak.model.arrays import Floats
from nirspeak.model.errors import InputError

Likelihoods = tuple[Sequence[Sequence[str]], Sequence[float]]
"""One selection's evidence: the meanings of each option, and the likelihood of each."""

STOP_AT = 0.8
"""The probability of the leading option at which a selection is best ended."""

_FLOOR = 0.005  # no option's likelihood counts as less than this share of the best one
_PICKED = 3.0  # an option was picked if it leads, and the evidence multiplied its odds by this
_SHOWN = 0.6  # how probable the text must be
_READ_BACK = 0.7  # how probable a whole message must be


class Speller:
    """Keeps a probability over whole messages. The same predictor and steps always give the same selections.

        speller = Speller(Predictor(load_language("en"), names, earlier_messages))
        while True:
            selection = speller.read_back() if speller.finished else speller.selection()
            speller.take(selection, likelihoods)

    The caller ends the loop, on a clear "Yes" to the read-back. `Speller(predictor, steps)` goes on from stored
    `steps`, also with another predictor than the one that they were taken with.
    """

    def __init__(self, predictor: Predictor, steps: Iterable[Likelihoods] = ()) -> None:
        self._belief = Belief(predictor)
        self._steps: list[Likelihoods] = []
        self._picked: list[str] = []
        try:
            for meanings, likelihoods in steps:
                self._weigh(meanings, likelihoods)
        except (TypeError, ValueError) as error:
            raise InputError(f"The unfinished message is damaged ({error}). Start a new one.") from error

    @property
    def steps(self) -> list[Likelihoods]:
        """All the evidence so far, which is the whole state. It survives JSON, and reveals the message."""
        return list(self._steps)

    @property
    def text(self) -> str:
        """The beginning that is probable, and that the participant picked. It can shrink, and has no full stop."""
        probable = self._belief.likeliest(_SHOWN).removesuffix(END)
        return max((_shared_beginning([probable, picked]) for picked in self._picked), key=len, default="")

    @property
    def finished(self) -> str | None:
        """The whole message, with its full stop, when it is time to read it back. It is not yet confirmed."""
        message = self._belief.likeliest(_READ_BACK)
        return message if message == self.text + END else None

    def selection(self) -> Selection:
        """What to offer next. It changes only with `take`."""
        message = self._belief.likeliest(_READ_BACK)
        if message.endswith(END) and not self.finished:
            return offer_rest(self._belief, self.text, message)
        return choose(self._belief)

    def read_back(self) -> Selection:
        """The yes/no question on `finished`: its options are "Yes" and "No", in that order. `take` its evidence too."""
        message = self.finished
        if message is None:
            raise ValueError("There is no finished message to read back")
        return offer(self._belief, "", [Option(OptionKind.MESSAGE, tuple(message[:-1].split(SPACE)), (message,))])

    def take(self, selection: Selection, likelihoods: Sequence[float]) -> None:
        """Weighs how well each option explains what was measured. Only the ratios count.

        They must not include the priors: divide a posterior by the priors that went into it. Take nothing from a
        selection in which no response was seen, since silence favours whichever option was offered least.
        """
        self._weigh([option.meanings for option in selection.options], likelihoods)

    def _weigh(self, meanings: Sequence[Sequence[str]], likelihoods: Sequence[float]) -> None:
        given = np.array(likelihoods, float)
        _check(meanings, given)
        floored = np.maximum(given / given.max(), _FLOOR)
        priors = self._belief.shares(meanings)
        leader = int(np.argmax(priors * floored))
        others = np.arange(len(priors)) != leader
        if floored[leader] >= _PICKED * np.average(floored[others], weights=priors[others]):
            self._picked.append(_shared_beginning(meanings[leader]))
        self._belief.weigh({text: float(floored[option]) for option, texts in enumerate(meanings) for text in texts})
        self._steps.append((tuple(tuple(texts) for texts in meanings), tuple(given.tolist())))


def _check(meanings: Sequence[Sequence[str]], likelihoods: Floats) -> None:
    texts = [text for option in meanings for text in option]
    if "" not in texts or len(set(texts)) < len(texts) or not all(isinstance(text, str) for text in texts):
        raise ValueError("the meanings must be different texts, of which one is empty")
    if len(meanings) < 2 or likelihoods.shape != (len(meanings),):
        raise ValueError("each of two or more options needs one likelihood")
    if not np.isfinite(likelihoods).all() or likelihoods.min() < 0 or likelihoods.max() == 0:
        raise ValueError("likelihoods must be finite, not negative, and not all zero")


def _shared_beginning(texts: Sequence[str]) -> str:
    shared = min(texts, key=len, default="")
    while not all(text.startswith(shared) for text in texts):
        shared = shared[:-1]
    return shared
