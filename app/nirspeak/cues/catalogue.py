"""Every kind of cue output. The window and the commands know outputs only through this table."""

from collections.abc import Callable
from dataclasses import dataclass

from nirspeak.cues.output import Output, Unavailable
from nirspeak.cues.psychopy_screen import MonitorArea, Paint, PsychoPyScreen
from nirspeak.cues.pulser import Pulser
from nirspeak.cues.settings import CueSettings
from nirspeak.cues.touch import OperatorTouch
from nirspeak.cues.wires import Band, Motors, TriggerBox
from nirspeak.language import later, tr
from nirspeak.model.cue import Sense

MONITOR_GONE = later("The participant's monitor is gone. Plug it in, or choose another at the right, then resume.")
NO_SOUND_LIBRARY = later("Sound needs a system library ({error}). Run “nirspeak doctor” for the mend.")


@dataclass(frozen=True)
class Display:
    """What the window lends to outputs for sight. Without a `monitor`, the participant looks at a window.

    With `apart`, the sound too is played by a process of its own.
    """

    screen: Output
    paint: Paint
    pressed: Callable[[str], None]
    monitor: MonitorArea | None = None
    monitor_gone: bool = False
    apart: bool = False


@dataclass(frozen=True, kw_only=True)
class OutputKind:
    """One entry of the catalogue. A `sense` of None is for other equipment, and reaches no person."""

    name: str
    sense: Sense | None
    title: str
    about: str
    make: Callable[[CueSettings, Display], Output]
    # Whether the settings pick it for its sense. A way of touching needs none: it is picked by its name.
    picked: Callable[[CueSettings], bool] | None = None
    # What it is made from. An open output is kept for as long as this stays equal.
    made_from: Callable[[CueSettings, Display], object] = lambda settings, _: settings.touch
    fields: tuple[str, ...] = ()  # which of the touch settings the Set up dialog shows for it


def _psychopy(settings: CueSettings, display: Display) -> Output:
    if display.monitor_gone:
        return Unavailable(tr(MONITOR_GONE))
    return PsychoPyScreen(display.monitor, display.paint, display.pressed)


def _sound(settings: CueSettings, display: Display) -> Output:
    try:
        from nirspeak.cues.sound import Sound
        from nirspeak.cues.sound_process import SoundProcess
    except ImportError as error:
        return Unavailable(tr(NO_SOUND_LIBRARY, error=error))
    return SoundProcess(settings.sound) if display.apart else Sound(settings.sound)


KINDS = (
    OutputKind(
        name="screen",
        sense=Sense.SIGHT,
        title=later("nirspeak's own screen"),
        about=later("It fills the participant's monitor, or is a window of its own."),
        make=lambda _, display: display.screen,
        picked=lambda settings: not settings.psychopy,
        made_from=lambda _, __: None,
    ),
    OutputKind(
        name="psychopy",
        sense=Sense.SIGHT,
        title="PsychoPy",
        about=later("PsychoPy reports when the monitor really changed. It is an extra, for research."),
        make=_psychopy,
        picked=lambda settings: settings.psychopy,
        made_from=lambda _, display: (display.monitor, display.monitor_gone),
    ),
    OutputKind(
        name="sound",
        sense=Sense.SOUND,
        title=later("Speech or tones"),
        about=later("Through headphones or a speaker."),
        make=_sound,
        picked=lambda _: True,
        made_from=lambda settings, _: settings.sound,
    ),
    OutputKind(
        name="operator",
        sense=Sense.TOUCH,
        title=later("The operator's hand"),
        about=later("The window counts you down and shows the finger to touch. Stroke the hand for rest."),
        make=lambda _, __: OperatorTouch(),
    ),
    OutputKind(
        name="motors",
        sense=Sense.TOUCH,
        title=later("Motors on a Firmata board"),
        about=later("One motor for each option. A ripple across all of them means rest. It has met only an emulator."),
        make=lambda settings, _: Pulser(Motors(settings.touch.port, settings.touch.pins)),
        fields=("port", "pins"),
    ),
    OutputKind(
        name="band",
        sense=Sense.TOUCH,
        title=later("A Bluetooth wristband"),
        about=later(
            "An option is as many pulses as its number, and a long one means rest. It has met only an emulator."
        ),
        make=lambda settings, _: Pulser(Band(settings.touch.address)),
        fields=("address",),
    ),
    OutputKind(
        name="trigger",
        sense=None,
        title=later("A trigger box"),
        about=later("One byte marks each cue for other equipment. It has met only an emulator."),
        make=lambda settings, _: Pulser(TriggerBox(settings.trigger.port, settings.trigger.baud)),
        picked=lambda settings: bool(settings.trigger.port),
        made_from=lambda settings, _: settings.trigger,
    ),
)
_UNKNOWN_TOUCH = OutputKind(
    name="",
    sense=Sense.TOUCH,
    title="",
    about="",
    make=lambda _, __: Unavailable(
        tr("This version does not know the chosen way of touching. Choose one under “Set up”.")
    ),
)


def kind_named(name: str) -> OutputKind:
    """The entry of this name."""
    return next(kind for kind in KINDS if kind.name == name)


def kinds_for(settings: CueSettings) -> dict[Sense | None, OutputKind]:
    """The output that the settings ask for, for each sense that is switched on and for the trigger."""
    chosen: dict[Sense | None, OutputKind] = {}
    if Sense.TOUCH in settings.senses:
        chosen[Sense.TOUCH] = _UNKNOWN_TOUCH  # so that a ticked sense never stays silent without a word
    for kind in KINDS:
        picked = kind.picked(settings) if kind.picked else kind.name == settings.touch.way
        if picked and kind.sense in (*settings.senses, None):
            chosen[kind.sense] = kind
    return chosen
