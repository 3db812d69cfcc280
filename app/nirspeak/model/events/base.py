"""What every event has."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Happening:
    """When something happened, and in which run. `run` is None between runs."""

    at_s: float
    run: int | None = field(default=None, kw_only=True)
