"""A cue with the extras that only a screen can show."""

from dataclasses import dataclass

from nirspeak.model.cue import Cue


@dataclass(frozen=True)
class ScreenCue(Cue):
    """Its words are finished, in the participant's language. Sound and touch treat it as any other cue.

    `ahead` introduces the option that is `coming`, such as "Next:". With `lasts_s`, the time left is shown.
    `body_parts` names each option's place on a picture of the body, and is empty for an option that has none.
    `level`, from 0 to 1, is the participant's own signal. Only a practice has one.
    """

    ahead: str = ""
    lasts_s: float = 0.0
    body_parts: tuple[str, ...] = ()
    level: float | None = None
