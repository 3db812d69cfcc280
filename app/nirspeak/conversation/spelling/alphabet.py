"""The characters that a message in one language may hold, and their order."""

import re
import unicodedata
from collections.abc import Sequence

from nirspeak.model.errors import InputError

END = "."
SPACE = " "
DIGITS = "0123456789"
SIGNS = "'-"
END_INDEX = 0
SPACE_INDEX = 1

# What Unicode cannot take apart into a plain letter and an accent.
_PLAIN = {"ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "’": "'", "\u0131": "i"}


class Alphabet:
    """A language's letters, each with its accented forms (`"eéè"`), then the digits and the signs within words.

    `symbols` holds them all after the full stop and the space. Arrays of probabilities are in that order.
    """

    def __init__(self, letters: Sequence[str]) -> None:
        self.letters = tuple(letters)
        self.symbols = END + SPACE + "".join(letters) + DIGITS + SIGNS
        self.index = {symbol: number for number, symbol in enumerate(self.symbols)}
        self._plain = {form: forms[0] for forms in letters for form in forms}

    def order(self, text: str) -> tuple[list[int], str]:
        """A key that sorts as a dictionary does: accents only settle ties."""
        return [self.index[self._plain.get(symbol, symbol)] for symbol in text], text

    def words(self, text: str) -> list[str]:
        """The words of a typed text as they are spelt here: lower case, without punctuation or foreign accents."""
        spelt = "".join(self._spelt(character) for character in unicodedata.normalize("NFC", text.lower()))
        return [word for word in re.split("[ .]", spelt) if word.strip(SIGNS)]

    def message(self, text: str) -> str:
        """A typed text as a whole message, with its full stop. It is empty if the text has no word."""
        words = self.words(text)
        return SPACE.join(words) + END if words else ""

    def _spelt(self, character: str) -> str:
        if character in self.index:
            return character
        if unicodedata.combining(character):
            return ""
        plain = unicodedata.normalize("NFD", character)[0]
        plain = _PLAIN.get(plain, plain)
        if all(symbol in self.index for symbol in plain):
            return plain
        if character.isalpha():
            first, last = self.letters[0][0], self.letters[-1][0]
            raise InputError(f'"{character}" cannot be spelt in this language. Use the letters {first} to {last}.')
        return SPACE
