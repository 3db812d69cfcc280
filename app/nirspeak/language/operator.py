"""The operator's language. It is kept in the environment, so that helper processes inherit it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from nirspeak.language.catalogue import ENGLISH, Reader, languages, load
from nirspeak.language.direction import all_isolated

VARIABLE = "NIRSPEAK_LANGUAGE"
_english_only = ContextVar("english_only", default=False)


def operator_language() -> str:
    """The code of the language that `tr` gives now."""
    code = os.environ.get(VARIABLE, ENGLISH)
    if code == ENGLISH or _english_only.get() or code not in languages():
        return ENGLISH
    return code


def set_operator_language(code: str) -> None:
    """For this process, and for those that it starts from now on."""
    os.environ[VARIABLE] = code


@contextmanager
def in_english() -> Iterator[None]:
    """Keep `tr` to English on this thread, for what programs read. It also serves as a decorator."""
    token = _english_only.set(True)
    try:
        yield
    finally:
        _english_only.reset(token)


def tr(text: str, /, *, context: str = "", **values: object) -> str:
    """A text in the operator's language. `context` tells apart two meanings of the same English."""
    return load(operator_language(), Reader.OPERATOR).text(text, context, _for_reading(values))


def tr_n(one: str, many: str, count: int, /, **values: object) -> str:
    """A text that holds {count}, in the operator's language."""
    return load(operator_language(), Reader.OPERATOR).counted(one, many, count, _for_reading(values))


def later(text: str, /, *, context: str = "") -> str:
    """Mark a constant for the operator's catalogue. It stays English until it is passed to `tr`."""
    return text


def _for_reading(values: dict[str, object]) -> dict[str, object]:
    """What programs read gets no invisible marks of direction."""
    return values if _english_only.get() else all_isolated(values)
