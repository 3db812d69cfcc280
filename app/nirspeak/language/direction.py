"""Texts that run from right to left, as in Arabic and Hebrew."""

import unicodedata
from collections.abc import Mapping

_RIGHT_TO_LEFT = ("R", "AL")
_ISOLATE, _END = "\N{FIRST STRONG ISOLATE}", "\N{POP DIRECTIONAL ISOLATE}"


def is_right_to_left(text: str) -> bool:
    """Its first letter decides, as in a browser."""
    classes = map(unicodedata.bidirectional, text)
    return next((each for each in classes if each in ("L", *_RIGHT_TO_LEFT)), "L") != "L"


def all_isolated(values: Mapping[str, object]) -> dict[str, object]:
    """The values of a sentence, with each text among them isolated."""
    return {name: isolated(value) if isinstance(value, str) else value for name, value in values.items()}


def isolated(text: str) -> str:
    """Fenced, if it has right-to-left letters, so that it cannot reorder the sentence that it is put in."""
    if text.isascii() or not any(unicodedata.bidirectional(letter) in _RIGHT_TO_LEFT for letter in text):
        return text
    return f"{_ISOLATE}{text}{_END}"
