"""Everything that happens in a session besides samples. These are the lines of the session's journal.

A decoder is given only `DecoderEvent`s. They say which cue was shown when, and never what the participant meant.
Their `at_s` is the time of the last sample that came before them, so a replay meets them in the same order.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from nirspeak.model.answer import Answer, Evidence, Learnt, Reason, Verdict
from nirspeak.model.schedule import Window
from nirspeak.model.settings import Settings


@dataclass(frozen=True)
class CalibrationBegan:
    """With `looks`, a verdict is given after each block. `earlier` is what another day's calibration learnt."""

    at_s: float
    settings: Settings
    looks: bool = True
    earlier: Learnt | None = None
    event: Literal["calibration_began"] = "calibration_began"


@dataclass(frozen=True)
class CalibrationEnded:
    at_s: float
    event: Literal["calibration_ended"] = "calibration_ended"


@dataclass(frozen=True)
class CalibrationAbandoned:
    at_s: float
    event: Literal["calibration_abandoned"] = "calibration_abandoned"


@dataclass(frozen=True)
class QuestionBegan:
    """`tasks` holds each option's task. `windows` counts the option rows of the question at full length.

    `tail_s` is how long the response is followed after the last window, if not for the usual time.
    """

    at_s: float
    question: str
    text: str
    options: tuple[str, ...]
    tasks: tuple[str, ...]
    windows: int
    stop_early: bool = True
    tail_s: float | None = None
    event: Literal["question_began"] = "question_began"


@dataclass(frozen=True)
class WindowShown:
    at_s: float
    window: Window
    event: Literal["window"] = "window"


@dataclass(frozen=True)
class TrialVoided:
    """The windows that began at or after `since_s` no longer count."""

    at_s: float
    since_s: float
    reason: str
    event: Literal["trial_voided"] = "trial_voided"


@dataclass(frozen=True)
class QuestionVoided:
    at_s: float
    question: str
    reason: Reason
    event: Literal["question_voided"] = "question_voided"


@dataclass(frozen=True)
class CheckBegan:
    """A known-answer check, whose length is fixed before its first question."""

    at_s: float
    check: int
    questions: int
    seed: int | None = None
    event: Literal["check_began"] = "check_began"


@dataclass(frozen=True)
class PairsLeftOut:
    """From now on, exactly these pairs are treated as dead. They are still recorded."""

    at_s: float
    pairs: tuple[str, ...]
    event: Literal["pairs_left_out"] = "pairs_left_out"


DecoderEvent = (
    CalibrationBegan
    | CalibrationEnded
    | CalibrationAbandoned
    | QuestionBegan
    | WindowShown
    | TrialVoided
    | QuestionVoided
    | CheckBegan
    | PairsLeftOut
)


@dataclass(frozen=True)
class Calibrated:
    """`final` is false for a look taken while calibration goes on."""

    at_s: float
    verdict: Verdict
    final: bool = True
    event: Literal["calibrated"] = "calibrated"


@dataclass(frozen=True)
class Weighed:
    at_s: float
    question: str
    evidence: Evidence
    event: Literal["evidence"] = "evidence"


@dataclass(frozen=True)
class Answered:
    at_s: float
    answer: Answer
    event: Literal["answer"] = "answer"


Result = Calibrated | Weighed | Answered


@dataclass(frozen=True)
class ProtocolChosen:
    at_s: float
    name: str
    toml: str
    seed: int = 0
    event: Literal["protocol"] = "protocol"


@dataclass(frozen=True)
class CueShown:
    """`output` is the first to have presented it."""

    at_s: float
    planned_s: float
    text: str
    output: str = ""
    event: Literal["cue"] = "cue"


@dataclass(frozen=True)
class CueEchoed:
    """Another output has presented the same cue."""

    at_s: float
    planned_s: float
    output: str
    event: Literal["cue_echoed"] = "cue_echoed"


@dataclass(frozen=True)
class CueLate:
    """It flags the windows that the cue opened or ended, at `onset_s`."""

    at_s: float
    onset_s: float
    late_s: float
    output: str
    event: Literal["cue_late"] = "cue_late"


@dataclass(frozen=True)
class KeyPressed:
    at_s: float
    key: str
    event: Literal["key"] = "key"


@dataclass(frozen=True)
class Replied:
    """A prompt that was up for `took_s`. `right` is None if nothing was typed for a sum."""

    at_s: float
    task: str
    prompt: str
    reply: str
    right: bool | None
    took_s: float
    event: Literal["replied"] = "replied"


@dataclass(frozen=True)
class StudyEnded:
    at_s: float
    complete: bool
    event: Literal["study_ended"] = "study_ended"


@dataclass(frozen=True)
class Noted:
    at_s: float
    text: str
    event: Literal["note"] = "note"


@dataclass(frozen=True)
class FormFilled:
    at_s: float
    form: str
    scores: Mapping[str, int]
    total: int | None
    about: str = ""
    event: Literal["form"] = "form"


@dataclass(frozen=True)
class ParticipantChosen:
    at_s: float
    code: str
    event: Literal["participant"] = "participant"


@dataclass(frozen=True)
class BaselineReset:
    at_s: float
    event: Literal["baseline_reset"] = "baseline_reset"


@dataclass(frozen=True)
class BatteryRead:
    at_s: float
    percent: float
    event: Literal["battery"] = "battery"


@dataclass(frozen=True)
class Intended:
    """What a simulated participant meant; None if it did not respond."""

    at_s: float
    question: str
    option: str | None
    event: Literal["intended"] = "intended"


@dataclass(frozen=True)
class Expected:
    """A question's known answer. `check` numbers the known-answer check that it belongs to, if any."""

    at_s: float
    question: str
    option: str
    check: int | None = None
    event: Literal["expected"] = "expected"


@dataclass(frozen=True)
class Confirming:
    """`question` asks `original` again, with the options in another order."""

    at_s: float
    question: str
    original: str
    event: Literal["confirming"] = "confirming"


@dataclass(frozen=True)
class Marked:
    """A marker that came with the samples."""

    at_s: float
    name: str
    duration_s: float
    event: Literal["marker"] = "marker"


@dataclass(frozen=True)
class DeviceLost:
    at_s: float
    event: Literal["device_lost"] = "device_lost"


@dataclass(frozen=True)
class Gap:
    """No sample was recorded for `duration_s` after the one at `at_s`."""

    at_s: float
    duration_s: float
    event: Literal["gap"] = "gap"


@dataclass(frozen=True)
class ControlSet:
    at_s: float
    name: str
    value: int
    event: Literal["control"] = "control"


@dataclass(frozen=True)
class Closed:
    """The last line of a session that was not cut off."""

    at_s: float
    event: Literal["closed"] = "closed"


Remark = (
    ProtocolChosen
    | CueShown
    | CueEchoed
    | CueLate
    | KeyPressed
    | Replied
    | StudyEnded
    | Noted
    | FormFilled
    | ParticipantChosen
    | BaselineReset
    | BatteryRead
    | Intended
    | Expected
    | Confirming
    | Marked
    | DeviceLost
    | Gap
    | ControlSet
    | Closed
)
Event = DecoderEvent | Result | Remark
