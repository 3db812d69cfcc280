"""TOML that is checked against a model, with errors that name the key."""

import difflib
import tomllib
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from nirspeak.model.errors import InputError

LARGEST_TOML = 1_000_000


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


T = TypeVar("T", bound=Table)


def parse_toml(text: str, model: type[T]) -> T:
    if len(text) > LARGEST_TOML:
        raise InputError("It is larger than 1 MB. Check that it is the right file.")
    try:
        return model.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"It is not valid TOML: {error}. Correct that line.") from error
    except ValidationError as error:
        raise InputError(" ".join(_explain(each, error.errors()) for each in error.errors()[:4])) from error
    except (ValueError, RecursionError) as error:
        raise InputError("It has an endless number or nesting. Check that it is the right file.") from error


def _explain(error: Any, others: list[Any]) -> str:
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in error["loc"]).lstrip(".")
    if error["type"] == "missing":
        return f"The key “{key}” is missing. Add it."
    if error["type"] == "extra_forbidden":
        missing = [str(other["loc"][-1]) for other in others if other["type"] == "missing"]
        close = difflib.get_close_matches(str(error["loc"][-1]), missing, 1)
        return f"The key “{key}” is not known. " + (f"Did you mean “{close[0]}”?" if close else "Check its spelling.")
    if error["type"] == "value_error":
        return str(error["ctx"]["error"])
    return f"The key “{key}” is {error['input']!r}. {error['msg'].replace('Input', 'It', 1)}."
