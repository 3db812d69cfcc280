"""The outputs that the cue settings ask for. They outlive sessions, so that each can be tested before connecting."""

from collections import deque
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QScreen

from nirspeak.cues.output import Output
from nirspeak.cues.psychopy_screen import PsychoPyScreen
from nirspeak.cues.pulser import Pulser
from nirspeak.cues.settings import CueSettings, SoundSettings, TouchSettings
from nirspeak.cues.stage import Stage
from nirspeak.cues.touch import OperatorTouch
from nirspeak.cues.wires import Band, Motors, TriggerBox
from nirspeak.model.cue import IDLE, Cue, CueKind, Sense
from nirspeak.model.errors import InputError
from nirspeak.ui.cue_picture import save_picture
from nirspeak.ui.participant import ParticipantScreens

PREVIEW_ONLY, OWN_WINDOW = "preview", "window"
TEST_STEP_MS = 2500
MONITOR_GONE = "The participant's monitor is gone. Plug it in, or choose another at the right, then resume."
TEST_CUES = (
    *(
        Cue(CueKind.OPTION, text, options=(text,), offers=((text, "draw"),), speech=(text,), place=place)
        for place, text in enumerate("123456")
    ),
    Cue(CueKind.REST, "+", speech=("0",)),
)


class CueOutputs(QObject):
    """`place` is where the participant looks: a monitor's name, `OWN_WINDOW` or `PREVIEW_ONLY`."""

    pressed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.screens, self.stage = ParticipantScreens(self), Stage()
        self.settings, self.place = CueSettings(), PREVIEW_ONLY
        self.testing: Cue | None = None
        self._closed = False
        self._kept: dict[object, Output] = {}
        self._test: deque[Callable[[], None]] = deque()
        self._test_timer = QTimer(self, interval=TEST_STEP_MS)
        self._test_timer.timeout.connect(self._test_next)
        for view in (self.screens.window, self.screens.preview):
            view.pressed.connect(self.pressed)

    @property
    def monitor(self) -> QScreen | None:
        return next((screen for screen in QGuiApplication.screens() if screen.name() == self.place), None)

    def apply(self, settings: CueSettings, place: str, visible: bool) -> None:
        """An output whose settings are unchanged stays open. The participant's window is up only if `visible`."""
        if self._closed:  # a monitor that comes or goes afterwards must not wake the motors
            return
        self.stop_test()
        self.settings, self.place, wanted = settings, place, self._wanted(settings, place)
        for key in self._kept.keys() - {key for key, _ in wanted.values()}:
            self._kept.pop(key).close()
        outputs = {
            role: self._kept.get(key) or self._kept.setdefault(key, make()) for role, (key, make) in wanted.items()
        }
        if Sense.SIGHT in settings.senses:
            outputs.setdefault(Sense.SIGHT, self.screens)
        self.stage = Stage({s: outputs[s] for s in Sense if s in outputs}, outputs.get(None), settings.counterbalance)
        self._place_window(visible and outputs.get(Sense.SIGHT) is self.screens)

    def test(self, sense: Sense | None) -> None:
        """A few numbered cues, then a rest. None tests the trigger box."""
        if not (output := self.stage.outputs.get(sense) if sense else self.stage.trigger):
            raise InputError(f"Switch {sense or 'the trigger box'} on first.")
        motors = self.settings.touch.way == "motors"
        count = (len(self.settings.touch.pins) if motors else 4) if sense is Sense.TOUCH else 1
        cues = [*TEST_CUES[:-1][:count], TEST_CUES[-1]]
        self.stop_test()
        output.prepare(cues)
        if output.trouble:
            raise InputError(output.trouble)
        if output is self.screens:
            self._place_window(True)

        def step(cue: Cue) -> None:
            self.testing = None if cue is IDLE else cue
            output.present(cue, lambda _: None)

        self._test.extend(partial(step, cue) for cue in (*cues, IDLE))
        self._test_timer.start()
        self._test_next()

    def stop_test(self) -> None:
        self._test_timer.stop()
        if self._test:
            self._test.pop()()
            self._test.clear()

    def say(self, text: str) -> None:
        """An answer, if answers are to be spoken."""
        if self.settings.sound.say_answers and (sound := self.stage.outputs.get(Sense.SOUND)):
            sound.update(Cue(CueKind.QUESTION, text, speech=(text,)))

    def close(self) -> None:
        self.apply(CueSettings(), PREVIEW_ONLY, False)
        self._closed = True

    def _wanted(self, settings: CueSettings, place: str) -> dict[Sense | None, tuple[object, Callable[[], Output]]]:
        """By role: what tells one output from another, and how to make it."""
        wanted: dict[Sense | None, tuple[object, Callable[[], Output]]] = {}
        if Sense.SIGHT in settings.senses and settings.psychopy:
            wanted[Sense.SIGHT] = (place, bool(self.monitor)), self._psychopy
        if Sense.SOUND in settings.senses:
            wanted[Sense.SOUND] = settings.sound, lambda: _sound(settings.sound)
        if Sense.TOUCH in settings.senses:
            wanted[Sense.TOUCH] = settings.touch, lambda: _touch(settings.touch)
        if settings.trigger.port:
            wanted[None] = settings.trigger, lambda: Pulser(TriggerBox(settings.trigger.port, settings.trigger.baud))
        return wanted

    def _psychopy(self) -> Output:
        if self._monitor_gone:
            (missing := Output()).trouble = MONITOR_GONE
            return missing
        number = QGuiApplication.screens().index(self.monitor) if self.monitor else None
        return PsychoPyScreen(number, save_picture, self.pressed.emit)

    @property
    def _monitor_gone(self) -> bool:
        return not self.monitor and self.place not in (PREVIEW_ONLY, OWN_WINDOW)

    def _place_window(self, visible: bool) -> None:
        self.screens.trouble = MONITOR_GONE if self._monitor_gone else None
        if visible and (monitor := self.monitor):
            self.screens.fill(monitor)
        elif visible and self.place == OWN_WINDOW:
            self.screens.show_as_window()
        else:
            self.screens.close()

    def _test_next(self) -> None:
        self._test.popleft()() if self._test else self._test_timer.stop()


def _sound(settings: SoundSettings) -> Output:
    try:
        from nirspeak.cues.qt_sound import Sound
    except ImportError as error:
        (missing := Output()).trouble = f"Sound needs a system library ({error}). Run “nirspeak doctor” for the mend."
        return missing
    return Sound(settings)


def _touch(settings: TouchSettings) -> Output:
    if settings.way == "operator":
        return OperatorTouch()
    return Pulser(Motors(settings.port, settings.pins) if settings.way == "motors" else Band(settings.address))
