"""What is noted beside a conversation: how cues arrived, what the device did, and what people typed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from nirspeak.model.events.base import Happening


@dataclass(frozen=True)
class CueShown(Happening):
    """A cue has begun. `output` is the first to have presented it."""

    planned_s: float
    text: str
    output: str = ""
    event: Literal["cue"] = "cue"


@dataclass(frozen=True)
class CueEchoed(Happening):
    """Another output has presented the same cue."""

    planned_s: float
    output: str
    event: Literal["cue_echoed"] = "cue_echoed"


@dataclass(frozen=True)
class CueLate(Happening):
    """A cue came late, which flags the windows that it opened or ended at `onset_s`."""

    onset_s: float
    late_s: float
    output: str
    event: Literal["cue_late"] = "cue_late"


@dataclass(frozen=True)
class KeyPressed(Happening):
    """A key that the participant pressed in a study."""

    key: str
    event: Literal["key"] = "key"


@dataclass(frozen=True)
class Replied(Happening):
    """A prompt that was up for `took_s`. `right` is None if nothing was typed for a sum."""

    task: str
    prompt: str
    reply: str
    right: bool | None
    took_s: float
    event: Literal["replied"] = "replied"


@dataclass(frozen=True)
class Noted(Happening):
    """What the operator typed as a note."""

    text: str
    event: Literal["note"] = "note"


@dataclass(frozen=True)
class FormFilled(Happening):
    """A questionnaire, with its scores by item."""

    form: str
    scores: Mapping[str, int]
    total: int | None
    about: str = ""
    event: Literal["form"] = "form"


@dataclass(frozen=True)
class ParticipantChosen(Happening):
    """Whose session this is, by the code of their profile."""

    code: str
    event: Literal["participant"] = "participant"


@dataclass(frozen=True)
class BaselineReset(Happening):
    """The operator has set the Monitor page's zero anew."""

    event: Literal["baseline_reset"] = "baseline_reset"


@dataclass(frozen=True)
class BatteryRead(Happening):
    """The device's charge."""

    percent: float
    event: Literal["battery"] = "battery"


@dataclass(frozen=True)
class Marked(Happening):
    """A marker that came with the samples."""

    name: str
    duration_s: float
    event: Literal["marker"] = "marker"


@dataclass(frozen=True)
class DeviceLost(Happening):
    """The device has fallen silent."""

    event: Literal["device_lost"] = "device_lost"


@dataclass(frozen=True)
class Gap(Happening):
    """No sample was recorded for `duration_s` after the one at `at_s`."""

    duration_s: float
    event: Literal["gap"] = "gap"


@dataclass(frozen=True)
class Slept(Happening):
    """The computer was asleep for `duration_s`, which the session's clock has not counted."""

    duration_s: float
    event: Literal["slept"] = "slept"


@dataclass(frozen=True)
class SamplesLost(Happening):
    """The samples of `duration_s` from `at_s` on were measured, but are not in this folder, since the disk failed."""

    duration_s: float
    event: Literal["samples_lost"] = "samples_lost"


@dataclass(frozen=True)
class ControlSet(Happening):
    """The operator has changed a setting of the device."""

    name: str
    value: int
    event: Literal["control"] = "control"


@dataclass(frozen=True)
class Closed(Happening):
    """The last line of a session that was not cut off."""

    event: Literal["closed"] = "closed"


Remark = (
    CueShown
    | CueEchoed
    | CueLate
    | KeyPressed
    | Replied
    | Noted
    | FormFilled
    | ParticipantChosen
    | BaselineReset
    | BatteryRead
    | Marked
    | DeviceLost
    | Gap
    | Slept
    | SamplesLost
    | ControlSet
    | Closed
)
