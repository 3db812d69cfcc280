"""The interfaces of everything that presents cues."""

from collections.abc import Callable, Sequence

from nirspeak.model.cue import Cue

Shown = Callable[[float], None]  # takes how many seconds ago the cue began


class Output:
    """One way to present cues. Only `prepare` and `close` may wait.

    As it stands it presents nothing, and counts a cue as shown the moment it is due, as a headless run needs.
    """

    name = ""
    lead_s = 0.0  # how long it usually takes to begin a cue
    wordless = False  # so the operator must read each question aloud
    by_place = False  # without words, it names an option by where it touches, and so can offer two at once
    trouble: str | None = None  # why it cannot present cues now, and the mend

    @property
    def mishaps(self) -> int:
        """How often the participant may have been given other cues than those on record, as when a process died."""
        return 0

    def prepare(self, cues: Sequence[Cue]) -> None:
        """Get ready for these cues, and for any that combine their phrases. Raises `InputError` if it cannot.

        It may take seconds, so keep it off the window's thread. What earlier calls prepared stays prepared.
        """

    def length_s(self, cue: Cue) -> float:
        """How long it takes to present a prepared cue."""
        return 0.0

    def expect(self, cue: Cue) -> None:
        """This cue is probably the next."""

    def book(self, cue: Cue, at_s: float) -> None:
        """This cue is due at this time of `time.perf_counter`.

        An output with a process of its own then begins it unasked. `present` still comes, and is told the true onset.
        """

    def unbook(self) -> None:
        """The booked cue is no longer due, unless it has been presented."""

    def present(self, cue: Cue, shown: Shown) -> None:
        """Call `shown`, from any thread, once the cue has begun."""
        shown(0.0)

    def update(self, cue: Cue) -> None:
        """The cue that is up has a new prompt."""

    def close(self) -> None:
        """Switch off, and let go."""


class Unavailable(Output):
    """Stands in for an output that could not be made, so that a run is refused with the reason."""

    def __init__(self, trouble: str) -> None:
        self.trouble = trouble
