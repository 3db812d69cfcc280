"""The interface of everything that presents cues."""

from collections.abc import Callable
from typing import Protocol

from nirspeak.model.cue import Cue


class Screen(Protocol):
    def present(self, cue: Cue, shown: Callable[[], None]) -> None:
        """Return at once, and call `shown` from any thread when the participant can see the cue."""


class NoScreen:
    """For headless runs: a cue counts as shown the moment it is due."""

    def present(self, cue: Cue, shown: Callable[[], None]) -> None:
        shown()
