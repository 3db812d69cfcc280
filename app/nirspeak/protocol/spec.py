"""Protocol files. docs/protocols.md describes each key."""

from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import tomli_w
from pydantic import Field, PrivateAttr, StrictBool, model_validator

from nirspeak.formats.files.checked_toml import Table, parse_toml
from nirspeak.language import ENGLISH, said, to_say, tr
from nirspeak.model.cue import Sense
from nirspeak.model.errors import InputError
from nirspeak.model.limits import LONGEST_S, MOST_TRIALS
from nirspeak.model.question import YES_NO, Question
from nirspeak.model.schedule import REST
from nirspeak.system.shipped import PROTOCOLS

DEFAULT_PROTOCOL = "bedside"
SHORTEST_WINDOW_S = 5.0
PACED_FORMAT = 3  # the first with the key `pace`

Pause = Annotated[float, Field(ge=0, le=3600, strict=True)]
Span = Annotated[float, Field(ge=1, le=600, strict=True)]
Count = Annotated[int, Field(ge=1, le=100, strict=True)]
OptionCount = Annotated[int, Field(ge=2, le=6, strict=True)]
Key = Annotated[str, Field(pattern=r"^[a-z0-9;]$")]


class Task(Table):
    cue: str = Field(min_length=1)
    instruction: str = ""
    operator: str = ""
    keys: tuple[Key, ...] = ()
    activity: Literal["sums", "symbol-digit", "catch"] | None = None
    digits: Annotated[int, Field(ge=1, le=6, strict=True)] = 2
    pace_s: Span = 10


class Words(Table):
    """What is shown and said besides the tasks and the questions."""

    rest: str = to_say("Rest")
    paused: str = to_say("Paused")
    choose: str = to_say("Choose your answer, and wait for its cue.")
    told: str = to_say("Choose “{word}”.")
    pause: str = to_say("Take a break. Press the space bar to go on.")


class CalibrationPlan(Table):
    """With `words`, a block is a run of `rounds` of them, and the task is done at the one that was told."""

    words: tuple[str, ...] = ()
    rounds: Count = 3
    rest_s: Pause
    blocks: Count
    least_blocks: Count | None = None
    task_s: Span
    recovery_s: Pause
    separate_runs: StrictBool = False


class QuestionPlan(Table):
    """With `live`, up to `most_windows` are chosen as it goes, each with up to `together` options."""

    live: StrictBool = False
    together: Annotated[int, Field(ge=1, le=2, strict=True)] = 1
    most_windows: Annotated[int, Field(ge=12, le=100, strict=True)] = 30
    most_windows_if_moved: Count | None = None
    read_option_s: Pause = 0
    options: tuple[OptionCount, OptionCount]
    tasks: tuple[str, ...] = Field(min_length=1)
    shared_window: StrictBool = False
    rest_s: Pause = 0
    read_s: Span
    window_s: Span
    rest_window_s: Span | None = None
    gap_s: Pause = 0
    recovery_s: Pause
    trials: Count
    stop_early: StrictBool = False

    @property
    def most_live_rows(self) -> int:
        """More option rows than a live question can ever have."""
        return 1 + max(self.most_windows, self.most_windows_if_moved or 0) * self.together


class PacePlan(Table):
    """With this, calibration sets the timing for each person: from the protocol's own, up to these limits."""

    longest_effort_s: Span = 20
    longest_calibration_s: Pause = 1080
    longest_question_s: Span = 420
    runs_between_breaks: Count = 5
    break_s: Span = 30


class Condition(Table):
    task: str
    task_s: Span
    count: Count = 1
    among: tuple[str, ...] = ()


class PhasePlan(Table):
    title: str
    use: Literal["record", "train", "test"] = "record"
    blocks: Count = 1
    breaks: StrictBool = False
    rest_s: Pause = 0
    cycles: Count = 1
    shuffled: StrictBool = False
    baseline_s: Pause = 0
    recovery_s: Pause = 0
    jitter_s: Pause = 0
    closing_s: Pause = 0
    countdown: StrictBool = False
    feedback: StrictBool = False
    trials: tuple[Condition, ...] = ()

    @property
    def count(self) -> int:
        """Trials in one block."""
        return self.cycles * sum(condition.count for condition in self.trials)

    @property
    def longest_s(self) -> float:
        tasks_s = self.cycles * sum(condition.count * condition.task_s for condition in self.trials)
        rests_s = self.count * (self.baseline_s + self.recovery_s + self.jitter_s)
        return self.blocks * (self.rest_s + tasks_s + rests_s + self.closing_s)


class Sample(Table):
    text: str
    options: tuple[str, ...] = YES_NO
    answer: str | None = None

    @property
    def question(self) -> Question:
        return Question(self.text, self.options, self.answer)


class Protocol(Table):
    """A conversation has a calibration and a question. A calibration alone tests command following, and phases
    make a study. `language` is the participant's.
    """

    format: Literal[1, 2, 3]
    title: str
    description: str = ""
    language: str = Field(ENGLISH, pattern=r"^[a-z]{2,3}([_-][A-Za-z0-9]{2,8})?$")
    senses: tuple[Sense, ...] = ()
    counterbalance: StrictBool = False
    words: Words = Words()
    tasks: dict[str, Task] = Field(default_factory=dict)
    calibration: CalibrationPlan | None = None
    question: QuestionPlan | None = None
    pace: PacePlan | None = None
    phases: tuple[PhasePlan, ...] = ()
    samples: tuple[Sample, ...] = ()

    _name: str = PrivateAttr("")
    _toml: str = PrivateAttr("")

    @classmethod
    @lru_cache(maxsize=32)
    def parse(cls, name: str, toml: str) -> Self:
        protocol = parse_toml(toml, cls)
        protocol._name, protocol._toml = name, toml
        return protocol

    @classmethod
    def from_keys(cls, name: str, keys: dict[str, Any]) -> Self:
        return cls.parse(name, tomli_w.dumps(keys))

    @property
    def name(self) -> str:
        return self._name

    @property
    def toml(self) -> str:
        return self._toml

    @property
    def asking(self) -> QuestionPlan:
        return self.require_questions()

    def require_questions(self) -> QuestionPlan:
        if not self.question:
            raise InputError(tr("“{title}” asks no questions. Choose a protocol for conversation.", title=self.title))
        return self.question

    @property
    def tests_commands(self) -> bool:
        return self.calibration is not None and self.question is None

    @property
    def keys(self) -> frozenset[str]:
        """Those that stand for a finger's tap."""
        return frozenset(key for task in self.tasks.values() for key in task.keys)

    def tasks_for(self, question: Question) -> tuple[str, ...]:
        """Each option's task. It refuses a question that this protocol cannot ask."""
        plan = self.asking
        (fewest, most), count = plan.options, len(question.options)
        if not fewest <= count <= most:
            wanted = tr("{fewest} to {most}", fewest=fewest, most=most) if fewest < most else str(most)
            raise InputError(
                tr(
                    "“{text}” has {count} options, but this protocol needs {wanted}. Change the options, or choose "
                    "another protocol.",
                    text=question.text,
                    count=count,
                    wanted=wanted,
                )
            )
        return tuple(plan.tasks[k % len(plan.tasks)] for k in range(count))

    @model_validator(mode="before")
    @classmethod
    def _usual_words(cls, keys: Any) -> Any:
        """The words that it does not give are the usual ones of its language."""
        if not isinstance(keys, dict) or not isinstance(language := keys.get("language"), str):
            return keys
        if not isinstance(given := keys.get("words", {}), dict):
            return keys
        return keys | {"words": {name: said(language, text) for name, text in Words()} | given}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if REST in self.tasks:
            raise ValueError("The key “tasks.rest” is taken: rest means doing nothing. Give the task another name.")
        if bool(self.phases) == bool(self.calibration) or (self.phases and self.question):
            raise ValueError("It needs either the key “calibration” or the key “phases”. Give one and not the other.")
        if self.calibration and not self.tasks:
            raise ValueError("The key “tasks” is missing. Add it.")
        if self.calibration and (self.calibration.least_blocks or 0) > self.calibration.blocks:
            raise ValueError("The key “calibration.least_blocks” is above “calibration.blocks”. Lower it.")
        if self.calibration and self.calibration.words:
            self._check_words(self.calibration)
        if self.question:
            self._check_question(self.question)
        if self.pace and not (self.calibration and self.calibration.words and self.question):
            raise ValueError("The key “pace” needs “calibration.words” and “question”. Add them, or remove it.")
        self._check_phases()
        for number, sample in enumerate(self.samples, 1):
            try:
                self.tasks_for(sample.question)
            except InputError as error:
                raise ValueError(f"The key “samples[{number}]” does not fit: {error}") from error
        return self

    def _check_names(self, key: str, names: set[str]) -> None:
        if unknown := sorted(names - {*self.tasks, REST}):
            raise ValueError(f"The key “{key}” names “{unknown[0]}”. Add a [tasks.{unknown[0]}] table.")

    def _check_words(self, plan: CalibrationPlan) -> None:
        distinct = {" ".join(word.split()).casefold() for word in plan.words} - {""}
        if not 3 <= len(distinct) == len(plan.words) <= 6 or any(word != " ".join(word.split()) for word in plan.words):
            raise ValueError("The key “calibration.words” needs 3 to 6 different words, without spare spaces. Mend it.")
        if len(self.tasks) > 1:
            raise ValueError("The key “calibration.words” is for one task. Remove it, or the other tasks.")
        if plan.blocks < 2 or plan.task_s < SHORTEST_WINDOW_S or plan.recovery_s < SHORTEST_WINDOW_S:
            raise ValueError(
                "With the key “calibration.words”, give 2 or more “blocks”, and 5 or more as “task_s” and “recovery_s”."
            )
        if "{word}" not in self.words.told:
            raise ValueError("The key “words.told” does not say the word. Put {word} where it belongs.")

    def _check_question(self, plan: QuestionPlan) -> None:
        if plan.live and (len(set(plan.tasks)) > 1 or REST in plan.tasks or plan.shared_window):
            raise ValueError("The key “question.live” needs one task for all options. Give one, or remove the key.")
        if plan.live and plan.window_s < SHORTEST_WINDOW_S:
            raise ValueError("With the key “question.live”, nobody can follow a “window_s” under 5. Raise it.")
        tasks = [plan.tasks[k % len(plan.tasks)] for k in range(plan.options[1])]
        self._check_names("question.tasks", set(plan.tasks))
        if plan.options[0] > plan.options[1]:
            raise ValueError("The key “question.options” is the wrong way round. Give the fewest, then the most.")
        if tasks.count(REST) > 1 or (plan.shared_window and len(set(tasks)) < len(tasks)):
            raise ValueError("With the key “question.tasks”, two options would look alike. Give each its own task.")

    def _check_phases(self) -> None:
        trained: set[str] = set()
        for number, phase in enumerate(self.phases, 1):
            key, names = f"phases[{number}].trials", {name for c in phase.trials for name in (c.task, *c.among)}
            self._check_names(key, names)
            decoded = {name for name in names - {REST} if self.tasks[name].activity != "catch"}
            trained |= decoded if phase.use == "train" else set()
            nulls = sum(condition.count for condition in phase.trials if condition.task == REST)
            if phase.use == "test" and (not decoded or decoded - trained):
                raise ValueError(f"The key “{key}” tests a task that no earlier phase trains. Add a training phase.")
            if any(c.among and (c.task not in c.among or len(set(c.among)) < 2) for c in phase.trials):
                raise ValueError(f"In the key “{key}”, “among” must hold the trial's task and another. Correct it.")
            if phase.shuffled and 2 * nulls * phase.cycles > phase.count + 1:
                raise ValueError(f"The key “{key}” has too many rest trials to keep them apart. Lower their count.")
            if not phase.longest_s:
                raise ValueError(f"The key “phases[{number}]” takes no time. Give it trials, or a “rest_s”.")
        if (
            sum(p.longest_s for p in self.phases) > LONGEST_S
            or sum(p.count * p.blocks for p in self.phases) > MOST_TRIALS
        ):
            raise ValueError(
                f"The key “phases” asks for over {LONGEST_S // 3600} hours or {MOST_TRIALS} trials. Cut it."
            )


def shipped_protocols() -> dict[str, Path]:
    """By name, the default first."""
    paths = sorted(PROTOCOLS.glob("*.toml"), key=lambda path: (path.stem != DEFAULT_PROTOCOL, path.stem))
    return {path.stem: path for path in paths}
