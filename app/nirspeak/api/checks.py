"""Checking what another program hands to a `Conversation`, before anything is changed."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from nirspeak.model.errors import InputError
from nirspeak.model.question import Question
from nirspeak.model.settings import Caution
from nirspeak.model.stream import Block, Stream


def checked_block(times_s: Any, light: Any, stream: Stream, after_s: float) -> Block:
    """A copy of the samples, so that the caller may fill its arrays again."""
    times_s, light = _numbers(times_s, "times"), _numbers(light, "light")
    pairs, components = stream.sample_shape
    if times_s.ndim != 1:
        raise InputError(f"The times have the shape {times_s.shape}. Give one time for each sample, in one dimension.")
    if light.shape != (len(times_s), pairs, components) and (len(times_s) or light.size):
        raise InputError(
            f"The light has the shape {light.shape}, and {(len(times_s), pairs, components)} is needed. "
            "Give it by sample, pair and wavelength, in the order that `nirspeak info` lists."
        )
    if not np.isfinite(times_s).all():
        raise InputError("A time is not a finite number. Give each sample its time in seconds.")
    if (np.diff(times_s, prepend=after_s) <= 0).any():
        raise InputError("The times run backwards or stand still. Give each sample a later time than the one before.")
    return Block(times_s, light, np.empty((len(times_s), 0)))


def checked_question(text: Any, options: Any) -> Question:
    if not isinstance(text, str):
        raise InputError("The question is not a text. Give a string.")
    listed = tuple(options) if isinstance(options, Iterable) and not isinstance(options, str) else (None,)
    if not all(isinstance(option, str) for option in listed):
        raise InputError('The options are not a list of texts. Give them like ("Tea", "Juice").')
    return Question(text, tuple(map(str, listed)))


def checked_caution(caution: Any) -> Caution:
    if caution not in tuple(Caution):
        raise InputError(f"There is no caution called “{caution}”. Give one of: {', '.join(Caution)}.")
    return Caution(caution)


def checked_seed(seed: Any) -> int:
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"The seed is {seed!r}. Give a whole number, 0 or more.")
    return int(seed)


def _numbers(values: Any, name: str) -> Any:
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError(f"The rows of the {name} differ in length. Give an array of numbers.") from error
    if array.dtype.kind not in "fiu":
        raise InputError(f"The type of the {name} is {array.dtype}. Give an array of real numbers.")
    return array.astype(np.float64)
