"""How cues reach the participant. The preferences and each participant's profile hold one of these."""

from typing import Literal

from pydantic import BaseModel, Field

from nirspeak.model.cue import Sense


class SoundSettings(BaseModel, frozen=True):
    """An empty `voice` is the language's usual one, and an empty `device` the system's. `recordings` is a folder."""

    tones: bool = False
    language: str = "en"
    voice: str = ""
    device: str = ""
    volume: float = Field(default=0.8, ge=0.05, le=1)
    recordings: str = ""
    say_answers: bool = False


class TouchSettings(BaseModel, frozen=True):
    way: Literal["operator", "motors", "band"] = "operator"
    port: str = ""
    pins: tuple[int, ...] = (3, 5, 6, 9)
    address: str = ""


class TriggerSettings(BaseModel, frozen=True):
    """Without a `port`, there is no trigger box."""

    port: str = ""
    baud: int = 9600


class CueSettings(BaseModel, frozen=True):
    senses: tuple[Sense, ...] = (Sense.SIGHT,)
    counterbalance: bool = False
    psychopy: bool = False
    sound: SoundSettings = SoundSettings()
    touch: TouchSettings = TouchSettings()
    trigger: TriggerSettings = TriggerSettings()
