"""Protocol files. docs/protocols.md describes each key."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, PrivateAttr, StrictBool, model_validator

from nirspeak.model.checked_toml import Table, parse_toml
from nirspeak.model.errors import InputError
from nirspeak.model.question import YES_NO, Question
from nirspeak.model.schedule import REST
from nirspeak.model.shipped import PROTOCOLS

DEFAULT_PROTOCOL = "bedside"
Pause = Annotated[float, Field(ge=0, le=3600, strict=True)]
Span = Annotated[float, Field(ge=1, le=600, strict=True)]
Count = Annotated[int, Field(ge=1, le=100, strict=True)]
OptionCount = Annotated[int, Field(ge=2, le=6, strict=True)]


class Task(Table):
    cue: str = Field(min_length=1)
    instruction: str = ""


class CalibrationPlan(Table):
    rest_s: Pause
    blocks: Count
    least_blocks: Count | None = None
    task_s: Span
    recovery_s: Pause


class QuestionPlan(Table):
    options: tuple[OptionCount, OptionCount]
    tasks: tuple[str, ...] = Field(min_length=1)
    shared_window: StrictBool = False
    rest_s: Pause = 0
    read_s: Span
    window_s: Span
    recovery_s: Pause
    trials: Count
    stop_early: StrictBool = False


class Sample(Table):
    text: str
    options: tuple[str, ...] = YES_NO
    answer: str | None = None

    @property
    def question(self) -> Question:
        return Question(self.text, self.options, self.answer)


class Protocol(Table):
    format: Literal[1]
    title: str
    description: str = ""
    tasks: dict[str, Task] = Field(min_length=1)
    calibration: CalibrationPlan
    question: QuestionPlan
    samples: tuple[Sample, ...] = ()
    _name: str = PrivateAttr("")
    _toml: str = PrivateAttr("")

    @classmethod
    def parse(cls, name: str, toml: str) -> Self:
        protocol = parse_toml(toml, cls)
        protocol._name, protocol._toml = name, toml
        return protocol

    @property
    def name(self) -> str:
        return self._name

    @property
    def toml(self) -> str:
        return self._toml

    def tasks_for(self, question: Question) -> tuple[str, ...]:
        """Each option's task. It refuses a question that this protocol cannot ask."""
        (fewest, most), count = self.question.options, len(question.options)
        if not fewest <= count <= most:
            wanted = f"{fewest} to {most}" if fewest < most else str(most)
            raise InputError(
                f"“{question.text}” has {count} options, but this protocol needs {wanted}. "
                "Change the options, or choose another protocol."
            )
        return tuple(self.question.tasks[k % len(self.question.tasks)] for k in range(count))

    @model_validator(mode="after")
    def _check(self) -> Self:
        plan = self.question
        tasks = [plan.tasks[k % len(plan.tasks)] for k in range(plan.options[1])]
        if REST in self.tasks:
            raise ValueError("The key “tasks.rest” is taken: rest means doing nothing. Give the task another name.")
        if unknown := sorted(set(plan.tasks) - {*self.tasks, REST}):
            raise ValueError(f"The key “question.tasks” names “{unknown[0]}”. Add a [tasks.{unknown[0]}] table.")
        if plan.options[0] > plan.options[1]:
            raise ValueError("The key “question.options” is the wrong way round. Give the fewest, then the most.")
        if tasks.count(REST) > 1 or (plan.shared_window and len(set(tasks)) < len(tasks)):
            raise ValueError("With the key “question.tasks”, two options would look alike. Give each its own task.")
        if (self.calibration.least_blocks or 0) > self.calibration.blocks:
            raise ValueError("The key “calibration.least_blocks” is above “calibration.blocks”. Lower it.")
        for number, sample in enumerate(self.samples, 1):
            try:
                self.tasks_for(sample.question)
            except InputError as error:
                raise ValueError(f"The key “samples[{number}]” does not fit: {error}") from error
        return self


def shipped_protocols() -> dict[str, Path]:
    """By name, the default first."""
    paths = sorted(PROTOCOLS.glob("*.toml"), key=lambda path: (path.stem != DEFAULT_PROTOCOL, path.stem))
    return {path.stem: path for path in paths}
