"""The interfaces of everything that presents cues or passes them on."""

from collections.abc import Callable
from typing import Protocol

from nirspeak.model import events as ev
from nirspeak.model.cue import Cue


class Screen(Protocol):
    def present(self, cue: Cue, shown: Callable[[], None]) -> None:
        """Return at once, and call `shown` from any thread when the participant can see the cue."""


class Follower(Protocol):
    """Something that is told of each cue as it is shown, and of each event. Its methods must not wait."""

    def cue(self, cue: Cue) -> None: ...

    def event(self, event: ev.Event) -> None: ...

    def close(self) -> None: ...


class NoScreen:
    """For headless runs: a cue counts as shown the moment it is due."""

    def present(self, cue: Cue, shown: Callable[[], None]) -> None:
        shown()
