"""The one error that users are meant to see."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike

from nirspeak.language import tr


class InputError(Exception):
    """Something the user can mend. The message gives the cause and the mend, in whole sentences."""


@contextmanager
def naming(path: str | PathLike[str]) -> Iterator[None]:
    """Put the file's name in front of any input error, and turn the system's errors into input errors."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(str(path)):
            raise
        raise InputError(f"{path}: {error}") from error
    except FileNotFoundError as error:
        raise InputError(tr("{path}: There is no such file or folder. Check the name.", path=path)) from error
    except OSError as error:
        cause = error.strerror or str(error)
        raise InputError(
            tr("{path}: {cause}. Check the path, its permissions and the free disk space.", path=path, cause=cause)
        ) from error


@contextmanager
def parsing() -> Iterator[None]:
    """The libraries that read files raise every kind of error on a damaged one."""
    try:
        yield
    except (InputError, PermissionError):
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(tr("It is damaged or incomplete ({cause}). Copy or export it again.", cause=cause)) from error
