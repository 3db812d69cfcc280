"""How cues reach the participant. The preferences and each participant's profile hold one of these."""

from pydantic import BaseModel, Field

from nirspeak.model.cue import Sense


class SoundSettings(BaseModel, frozen=True):
    """How cues sound, and where the participant's own words come out.

    An empty `voice` is the language's usual one, and an empty device the system's. `recordings` is a folder.
    The room's device and volume are those of the cues while they are None.
    """

    tones: bool = False
    language: str = "en"
    voice: str = ""
    device: str = ""
    volume: float = Field(default=0.8, ge=0.05, le=1)
    recordings: str = ""
    say_answers: bool = False
    room_device: str | None = None
    room_volume: float | None = Field(default=None, ge=0.05, le=1)

    def for_room(self) -> "SoundSettings":
        """The same voice, always in words, on the room's output."""
        return SoundSettings(
            language=self.language,
            voice=self.voice,
            recordings=self.recordings,
            device=self.device if self.room_device is None else self.room_device,
            volume=self.room_volume or self.volume,
        )


class TouchSettings(BaseModel, frozen=True):
    """`way` names an entry of `cues/catalogue.py`, which says which of the other fields it uses."""

    way: str = "operator"
    port: str = ""
    pins: tuple[int, ...] = (3, 5, 6, 9)
    address: str = ""


class TriggerSettings(BaseModel, frozen=True):
    """Without a `port`, there is no trigger box."""

    port: str = ""
    baud: int = 9600


class CueSettings(BaseModel, frozen=True):
    """The senses that are switched on, and the settings of each."""

    senses: tuple[Sense, ...] = (Sense.SIGHT,)
    counterbalance: bool = False
    psychopy: bool = False
    sound: SoundSettings = SoundSettings()
    touch: TouchSettings = TouchSettings()
    trigger: TriggerSettings = TriggerSettings()

    def in_language(self, language: str) -> "CueSettings":
        """With the usual voice of this language, unless one of its voices is chosen already."""
        if language == self.sound.language:
            return self
        return self.model_copy(update={"sound": self.sound.model_copy(update={"language": language, "voice": ""})})
