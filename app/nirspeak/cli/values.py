"""The values that options take. Nothing heavy is imported, so that `--help` is quick."""

import math
from argparse import ArgumentTypeError

from nirspeak.model.settings import Gates, Pathlength


def positive(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise ArgumentTypeError(f"“{text}” is not a number above 0. Give one, such as 10.")
    return value


def whole(text: str) -> int:
    if not text.isdecimal():
        raise ArgumentTypeError(f"“{text}” is not a whole number from 0 up. Give one, such as 1.")
    return int(text)


def speed(text: str) -> float:
    return math.inf if text == "max" else positive(text)


def pathlength(text: str) -> Pathlength:
    if text == "diffusion":
        return Pathlength("diffusion")
    return Pathlength("age", positive(text[4:])) if text.startswith("age:") else Pathlength("fixed", positive(text))


def gates(text: str) -> Gates:
    if len(parts := text.split(",")) not in (2, 3):
        raise ArgumentTypeError(f"“{text}” does not place the gates. Give early, late and width in ps: 700,1500,300.")
    return Gates(*map(positive, parts))


def transform(text: str) -> tuple[float, int]:
    decay, _, order = text.partition(",")
    return 0.0 if decay == "0" else positive(decay), whole(order)


def setting(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name, float(value)
    except ValueError:
        raise ArgumentTypeError(f"“{text}” is not a setting. Give one such as long_mm=25.") from None
