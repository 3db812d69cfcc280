"""What every event has."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Happening:
    """When something happened, and in which run. `run` is None between runs. The ledger fills in both."""

    at_s: float = field(default=0.0, kw_only=True)
    run: int | None = field(default=None, kw_only=True)
