"""What the participant is asked to choose from: plain values, which hold no wording."""

from dataclasses import dataclass
from enum import StrEnum


class OptionKind(StrEnum):
    """What an option says, and so what its `parts` are."""

    END = "end"  # "That is all": the message ends with the stem. No parts
    WORDS = "words"  # a whole word or phrase, from the start of the stem's last, unfinished word. Parts: the words
    LETTER = "letter"  # the next character is just this letter, digit, apostrophe or hyphen. Parts: that character
    RUN = "run"  # the next letter or digit is in this run, with any accent. Parts: first and last, maybe the same
    MESSAGE = "message"  # "Yes" at the read-back. Parts: the words
    NONE = "none"  # "None of these", and "No" at the read-back. No parts


@dataclass(frozen=True)
class Option:
    """One thing to choose. `meanings` are the beginnings of the whole message that it stands for.

    The participant picks the option with the longest meaning that fits: a word before the run that holds its letter.
    `prior` is the probability that they will pick this one.
    """

    kind: OptionKind
    parts: tuple[str, ...]
    meanings: tuple[str, ...]
    prior: float = 0.0


@dataclass(frozen=True)
class Selection:
    """Two to six options in alphabetical order, with "none of these" last, which all continue `stem`.

    The stem is part of the question. It may be a guess that runs ahead of `Speller.text`, or go back on it, so it must
    be presented with the options, and never as the participant's words.
    """

    stem: str
    options: tuple[Option, ...]

    @property
    def priors(self) -> tuple[float, ...]:
        """The probability of each option. They add up to 1."""
        return tuple(option.prior for option in self.options)

    def meant(self, message: str) -> int:
        """Which option someone picks whose whole message, in lower case and with its full stop, is this."""
        fitting = [
            (len(meaning), number)
            for number, option in enumerate(self.options)
            for meaning in option.meanings
            if message.startswith(meaning)
        ]
        return max(fitting)[1]
