"""Setting up each way of giving cues, and the participant's voice in the room, and testing them."""

from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QCheckBox, QTabWidget, QWidget
from shiboken6 import isValid

from nirspeak.cues import speech
from nirspeak.cues.catalogue import kind_named
from nirspeak.cues.clips import Voice
from nirspeak.cues.output import Output
from nirspeak.cues.settings import CueSettings
from nirspeak.cues.touch import OperatorTouch, gesture
from nirspeak.language import tr
from nirspeak.model.cue import Cue, Sense
from nirspeak.model.errors import InputError
from nirspeak.ui.controller import Controller
from nirspeak.ui.dialog import Dialog
from nirspeak.ui.senses.tabs import SoundFields, TouchFields, TriggerFields
from nirspeak.ui.widgets import button, column, holder, label, make, page, row

ROOM_TEST_WORDS = "1, 2, 3"  # every language can say them
RETRY_MS = 200
TRIGGER_TAB = 3


class CuesDialog(Dialog):
    """A test puts the shown settings into effect, and Cancel takes them back. Speech is made on other threads."""

    def __init__(self, parent: QWidget, controller: Controller) -> None:
        super().__init__(parent, tr("Set up the cues"))
        self._controller = controller
        self._under_test: tuple[Output, list[Cue]] | None = None
        self._chiming = False  # for a test, and not because the participant called
        settings = controller.outputs.settings
        self.sound = SoundFields(self, settings.sound)
        self.touch = TouchFields(settings.touch)
        self.trigger = TriggerFields(settings.trigger)
        self.psychopy = make(
            QCheckBox,
            tr("Show the cues through PsychoPy"),
            toolTip=tr("In place of nirspeak's own screen"),
            checked=settings.psychopy,
        )
        self.turns = make(
            QCheckBox,
            tr("Let the ticked senses take turns, question by question"),
            toolTip=tr("For comparing the senses fairly"),
            checked=settings.counterbalance,
        )
        self.tests = {s: button(tr("Test"), tr("Try it now"), partial(self._test, s)) for s in (*Sense, None)}
        self.room_test = button(tr("Test"), tr("Count to three in the room"), self._test_room)
        self.chime_test = button(tr("Test the call"), tr("Sound the call for attention in the room"), self._test_chime)
        self._through_psychopy = holder(column(self.psychopy, label(tr(kind_named("psychopy").about), "muted")))
        self.tabs = QTabWidget()
        for title, parts, tests in (
            (
                tr("Sight"),
                (label(tr(kind_named("screen").about), "muted"), self._through_psychopy),
                [self.tests[Sense.SIGHT]],
            ),
            (tr("Sound"), self.sound.parts, [self.tests[Sense.SOUND]]),
            (tr("Touch"), self.touch.parts, [self.tests[Sense.TOUCH]]),
            (tr("Trigger box"), self.trigger.parts, [self.tests[None]]),
            (tr("Participant's voice"), self.sound.room_parts, [self.chime_test, self.room_test]),
        ):
            self.tabs.addTab(page(column(*parts, None, row(None, *tests))), title)
        self.done_button = button(tr("Done"), tr("Keep these settings"), self._finish, primary=True)
        cancel = button(tr("Cancel"), tr("Go back to the settings as they were"), self.reject)
        self.lay_out((self.tabs, 1), self.turns, buttons=(cancel, self.done_button))
        self.resize(620, 480)
        if not controller.researcher:
            self._hide_unused_research(settings)
        self._timer = QTimer(self, interval=RETRY_MS)
        self._timer.timeout.connect(self._follow_test)
        self.finished.connect(self._end_test)
        self.tabs.currentChanged.connect(self._end_test)
        self.rejected.connect(partial(self._put_back, settings))
        controller.outputs.not_heard.connect(self._warn)
        controller.jobs.start(_voices_or_trouble, self._voices_found)

    def _hide_unused_research(self, settings: CueSettings) -> None:
        """What is in use stays in view, so that it can be switched off."""
        self.turns.setVisible(settings.counterbalance)
        self.tabs.setTabVisible(TRIGGER_TAB, bool(settings.trigger.port))
        self._through_psychopy.setVisible(settings.psychopy)

    def _voices_found(self, found: list[Voice] | str) -> None:
        if not isValid(self):  # it was closed, and another opened
            return
        if isinstance(found, str):
            self._warn(found)
        else:
            self.sound.show_voices(found)

    def _warn(self, text: str) -> None:
        self.say(text, "warning")

    def _keep(self, also: Sense | None = None) -> None:
        """Testing a sense switches it on."""
        self._controller.change_cues(
            senses=tuple(s for s in Sense if s is also or s in self._controller.outputs.settings.senses),
            psychopy=self.psychopy.isChecked(),
            counterbalance=self.turns.isChecked(),
            sound=self.sound.read(),
            touch=self.touch.read(),
            trigger=self.trigger.read(),
        )

    def _test(self, sense: Sense | None) -> None:
        def begin() -> None:
            self._keep(sense)
            test = self._under_test = self._controller.outputs.to_test(sense)
            self._controller.jobs.start(partial(_prepare, *test), partial(self._prepared, test))

        self._end_test()
        self.attempt(begin, tr("Testing…"))

    def _prepared(self, test: tuple[Output, list[Cue]], trouble: str | None) -> None:
        if test is not self._under_test:  # the operator has moved on
            return
        if trouble:
            self._warn(trouble)
        else:
            self._timer.start()
            self._follow_test()

    def _follow_test(self) -> None:
        """An output that is still connecting is tested as soon as it is there."""
        outputs = self._controller.outputs
        if self._under_test and not self._controller.busy:
            output, cues = self._under_test
            if output.trouble:
                self._warn(output.trouble)
                return
            self._under_test = None
            outputs.test(output, cues)
            self.say(tr("Testing…"))
        elif not outputs.testing:
            self.say(tr("The test is over."))
            self._timer.stop()
        elif self.touch.way.isVisible() and isinstance(outputs.stage.outputs.get(Sense.TOUCH), OperatorTouch):
            self.say(gesture(outputs.testing), "heading")

    def _test_room(self) -> None:
        self._end_test()
        if self.attempt(self._keep, tr("You should hear a count to three.")):
            self._controller.outputs.speak(ROOM_TEST_WORDS)

    def _test_chime(self) -> None:
        """It chimes until the button is pressed again. A real call is left alone."""
        stopping, outputs = self._chiming, self._controller.outputs
        self._end_test()
        if not stopping and not outputs.calling and self.attempt(self._keep, tr("You should hear a chime, repeating.")):
            self._chiming = True
            self.chime_test.setText(tr("Stop the call"))
            outputs.attention(True)

    def _end_test(self) -> None:
        self._under_test = None
        self._timer.stop()
        self._controller.outputs.stop_test()
        if self._chiming:
            self._chiming = False
            self.chime_test.setText(tr("Test the call"))
            self._controller.outputs.attention(False)
        self.say("")

    def _put_back(self, before: CueSettings) -> None:
        """A test put what was being tried into effect."""
        if self._controller.outputs.settings != before:
            self._controller.change_cues(**dict(before))

    def _finish(self) -> None:
        if self.attempt(self._keep):
            self.accept()


def _voices_or_trouble() -> list[Voice] | str:
    try:
        return speech.voices()
    except InputError as error:
        return str(error)


def _prepare(output: Output, cues: list[Cue]) -> str | None:
    """Returns why the output cannot present the cues, if it cannot."""
    try:
        output.prepare(cues)
    except InputError as error:
        return str(error)
    return None
