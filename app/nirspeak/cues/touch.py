"""Touch by the operator's hand, as in Nagels-Coune 2024, chapter 4."""

from collections.abc import Sequence

from nirspeak.cues.output import Output
from nirspeak.model.cue import Cue, CueKind
from nirspeak.model.errors import InputError

PLACES = ("little finger", "ring finger", "middle finger", "index finger", "thumb", "wrist")


def means_rest(cue: Cue) -> bool:
    """A pause or a break ends a task as a rest does."""
    return cue.kind is CueKind.REST or (cue.kind is CueKind.IDLE and bool(cue.speech))


def gesture(cue: Cue) -> str:
    """Empty if there is nothing to do."""
    if cue.active:
        fingers = " and the ".join(PLACES[place] for place in cue.places)
        return f"Touch the {fingers}" if fingers else "Tap the back of the hand"
    return "Stroke the hand" * means_rest(cue)


def reading(cue: Cue, by_finger: bool) -> str:
    """What the operator reads aloud, since neither touch nor a tone can carry words."""
    names = PLACES if by_finger else [f"number {k + 1}" for k in range(len(PLACES))]
    return f"{cue.text} " + " ".join(
        f"{name.capitalize()}: {option}." for name, option in zip(names, cue.options, strict=False)
    )


class OperatorTouch(Output):
    """The window counts the operator down, so the touch is taken to fall on time."""

    name = "operator's touch"
    wordless = by_place = True

    def prepare(self, cues: Sequence[Cue]) -> None:
        if any((cue.place or 0) >= len(PLACES) for cue in cues):
            raise InputError(
                f"Touch can tell {len(PLACES)} tasks apart, and this protocol has more. Use another sense."
            )
