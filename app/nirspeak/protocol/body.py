"""The parts of the body that a question about pain can offer."""

from collections.abc import Sequence

from nirspeak.language import said, to_say
from nirspeak.model.question import Question

NONE_OF_THESE = to_say("None of these")
WHERE = to_say("Where does it hurt most?")
PARTS = {
    "head": to_say("Head"),
    "neck": to_say("Neck"),
    "chest": to_say("Chest"),
    "belly": to_say("Belly"),
    "back": to_say("Back"),
    "right-arm": to_say("Right arm"),
    "left-arm": to_say("Left arm"),
    "right-leg": to_say("Right leg"),
    "left-leg": to_say("Left leg"),
}
REGIONS = {  # each key names its parts, with spaces between
    "head neck": to_say("Head or neck"),
    "chest belly": to_say("Chest or belly"),
    "back": to_say("Back"),
    "right-arm left-arm right-leg left-leg": to_say("Arms or legs"),
}


def where_it_hurts(parts: Sequence[str], language: str) -> Question:
    """A question among these parts, or with none among the broad regions. It always leaves a way out."""
    names = [PARTS[part] for part in parts] or list(REGIONS.values())
    return Question(said(language, WHERE), tuple(said(language, name) for name in (*names, NONE_OF_THESE)))


def body_parts(options: Sequence[str], language: str) -> tuple[str, ...]:
    """Each option's place on the body. It is empty unless the question is about the body alone."""
    places = {said(language, name): key for key, name in (PARTS | REGIONS).items()}
    places[said(language, NONE_OF_THESE)] = ""
    if not all(option in places for option in options):
        return ()
    return tuple(places[option] for option in options)
