"""A question as the operator asks it."""

from dataclasses import dataclass, field

from nirspeak.language import said, to_say, tr
from nirspeak.model.errors import InputError

MOST_OPTIONS = 6
YES_NO = (to_say("Yes"), to_say("No"))


def yes_no(language: str) -> tuple[str, ...]:
    """The usual two options, in the participant's language."""
    return tuple(said(language, word) for word in YES_NO)


@dataclass(frozen=True)
class Question:
    """`expected` is a known answer. It is for scoring, and never reaches a decoder.

    `follow_ups` holds (option, question): what to ask next after that answer. If it is `told`, the participant is told
    the known answer. `stand_ins` holds a neutral word for each option, which is offered in its place. The option
    `otherwise` means anything but the other one.
    """

    text: str
    options: tuple[str, ...] = YES_NO
    expected: str | None = None
    follow_ups: tuple[tuple[str, "Question"], ...] = field(default=(), repr=False, compare=False)
    told: bool = False
    stand_ins: tuple[str, ...] = ()
    otherwise: str | None = None

    @property
    def shown(self) -> tuple[str, ...]:
        """What is offered for each option."""
        return self.stand_ins or self.options

    def after(self, answer: str | None) -> list["Question"]:
        return [question for option, question in self.follow_ups if option == answer]

    def __post_init__(self) -> None:
        object.__setattr__(self, "text", " ".join(self.text.split()))
        object.__setattr__(self, "options", tuple(" ".join(option.split()) for option in self.options))
        if not self.text:
            raise InputError(tr("The question is empty. Type what you want to ask."))
        if not all(self.options):
            raise InputError(tr("“{text}” has an empty option. Fill it in or remove it.", text=self.text))
        by_case = {option.casefold(): option for option in self.options}
        if len(by_case) < len(self.options):
            raise InputError(tr("“{text}” has the same option twice. Make each option different.", text=self.text))
        if self.expected is not None:
            if self.expected.strip().casefold() not in by_case:
                raise InputError(
                    tr("The known answer to “{text}” is not one of its options. Correct it.", text=self.text)
                )
            object.__setattr__(self, "expected", by_case[self.expected.strip().casefold()])
