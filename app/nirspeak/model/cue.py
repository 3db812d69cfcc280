"""What the participant is shown, told or made to feel at one moment."""

from dataclasses import dataclass
from enum import StrEnum


class Sense(StrEnum):
    SIGHT = "sight"
    SOUND = "sound"
    TOUCH = "touch"


class CueKind(StrEnum):
    IDLE = "idle"
    REST = "rest"
    TASK = "task"
    QUESTION = "question"
    OPTION = "option"


@dataclass(frozen=True)
class Cue:
    """One cue.

    `offers` holds (option, task): whoever means the option does the task now. Option None is for everyone.
    `speech` holds the phrases to say, and `place` is the finger, motor or tone, from 0, of a cue that is one of
    several. With `sense`, only that sense presents it. `operator` is what the operator must do meanwhile.
    `prompt` and `legend` are the parts that change while a cue stays up, such as a sum and a key of symbols.
    `coming` is the text of the next cue, once that is shown ahead. `told` is the option that the participant is
    told to pick. While spelling, `meanings` holds for each option the beginnings of the message that it stands for.
    `stands_for` holds (word, option) for each neutral word that is offered in an option's place.
    """

    kind: CueKind
    text: str
    hint: str = ""
    question: str = ""
    options: tuple[str, ...] = ()
    offers: tuple[tuple[str | None, str], ...] = ()
    speech: tuple[str, ...] = ()
    place: int | None = None
    sense: Sense | None = None
    operator: str = ""
    prompt: str = ""
    legend: tuple[str, ...] = ()
    coming: str = ""
    told: str | None = None
    meanings: tuple[tuple[str, ...], ...] = ()
    stands_for: tuple[tuple[str, str], ...] = ()

    @property
    def places(self) -> tuple[int, ...]:
        """Every finger, motor or tone that it uses: one for each option that it offers."""
        if self.place is None:
            return ()
        offered = [self.options.index(option) for option, _ in self.offers if option in self.options]
        return tuple(offered) if len(offered) > 1 else (self.place,)

    @property
    def code(self) -> int:
        """For trigger lines: 1 idle, 2 rest, 3 task, 4 question, and 11 to 16 for the options.

        Two options in one window give their numbers as two digits, the higher first: 31 for the first and the third.
        """
        if len(self.places) == 2:
            return 10 * (max(self.places) + 1) + min(self.places) + 1
        if self.kind is CueKind.OPTION:
            return 11 + self.options.index(str(self.offers[0][0]))
        return 1 + list(CueKind).index(self.kind)

    @property
    def active(self) -> bool:
        """Whether a task may begin with it."""
        return self.kind in (CueKind.TASK, CueKind.OPTION)


IDLE = Cue(CueKind.IDLE, "")
