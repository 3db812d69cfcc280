"""How long work says how far it has come, and is cancelled."""

from collections.abc import Callable

Progress = Callable[[float], None]  # takes the share that is done, and may raise `Cancelled`


class Cancelled(BaseException):
    """Like an interrupt, it passes through code that turns errors into messages."""


def unwatched(share: float) -> None:
    """For work that nobody follows."""


def part(progress: Progress, start: float, end: float) -> Progress:
    return lambda share: progress(start + share * (end - start))
