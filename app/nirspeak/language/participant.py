"""Texts that are shown or said to the participant."""

from nirspeak.language.catalogue import Reader, load
from nirspeak.language.direction import all_isolated


def said(language: str, text: str, /, *, context: str = "", **values: object) -> str:
    """A text in the participant's language. `context` tells apart two meanings of the same English."""
    return load(language, Reader.PARTICIPANT).text(text, context, all_isolated(values))


def said_n(language: str, one: str, many: str, count: int, /, **values: object) -> str:
    """A text that holds {count}, in the participant's language."""
    return load(language, Reader.PARTICIPANT).counted(one, many, count, all_isolated(values))


def to_say(text: str, /, *, context: str = "") -> str:
    """Mark a constant for the participant's catalogue. It stays English until it is passed to `said`."""
    return text
