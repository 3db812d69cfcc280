"""Setting up each way of giving cues, and testing it."""

import re
from functools import partial
from typing import Any

from PySide6.QtCore import QLocale, Qt, QTimer
from PySide6.QtWidgets import QCheckBox, QComboBox, QFileDialog, QLineEdit, QSlider, QTabWidget, QWidget

from nirspeak.cues import speech
from nirspeak.cues.settings import CueSettings, SoundSettings, TouchSettings, TriggerSettings
from nirspeak.cues.touch import gesture
from nirspeak.devices.serial_ports import port_names
from nirspeak.model.cue import Sense
from nirspeak.model.errors import InputError
from nirspeak.ui.controller import Controller
from nirspeak.ui.dialogs.base import Dialog
from nirspeak.ui.widgets import button, choice, column, form, label, make, page, row, select

WAYS = {"The operator's hand": "operator", "Motors on a Firmata board": "motors", "A Bluetooth wristband": "band"}
ABOUT_TOUCH = {
    "operator": "The window counts you down and shows the finger to touch. Stroke the hand for rest.",
    "motors": "One motor for each option. A ripple across all of them means rest. It has met only an emulator.",
    "band": "An option is as many pulses as its number, and a long one means rest. It has met only an emulator.",
}
ABOUT_RECORDINGS = "WAV files named after their words, such as Rest.wav or Yes.wav. The voice says the others."


class CuesDialog(Dialog):
    def __init__(self, parent: QWidget, controller: Controller) -> None:
        super().__init__(parent, "Set up the cues")
        self._controller, settings = controller, controller.outputs.settings
        self._watched: tuple[Sense | None] | None = None
        self.tests = {
            s: button("Test", f"Try {s or 'the trigger'} now", partial(self._test, s)) for s in (*Sense, None)
        }
        self.psychopy = make(
            QCheckBox,
            "Show the cues through PsychoPy",
            toolTip="In place of nirspeak's own screen",
            checked=settings.psychopy,
        )
        self.turns = make(
            QCheckBox,
            "Let the ticked senses take turns, question by question",
            toolTip="For comparing the senses fairly",
            checked=settings.counterbalance,
        )
        about = label("PsychoPy reports when the monitor really changed. It is an extra, for research.", "muted")
        self.tabs = QTabWidget()
        for title, sense, parts in (
            ("Sight", Sense.SIGHT, (self.psychopy, about)),
            ("Sound", Sense.SOUND, self._sound_parts(settings.sound)),
            ("Touch", Sense.TOUCH, self._touch_parts(settings.touch)),
            ("Trigger box", None, self._trigger_parts(settings.trigger)),
        ):
            self.tabs.addTab(page(column(*parts, None, row(None, self.tests[sense]))), title)
        self.done_button = button("Done", "Keep these settings", self._finish, primary=True)
        self.lay_out(
            (self.tabs, 1),
            self.turns,
            buttons=(button("Cancel", "Go back to the settings as they were", self.reject), self.done_button),
        )
        self.resize(620, 480)
        self._timer = QTimer(self, interval=200)
        self._timer.timeout.connect(self._follow_test)
        self.finished.connect(self._end_test)
        self.tabs.currentChanged.connect(self._end_test)
        self.rejected.connect(partial(self._put_back, settings))

    def _sound_parts(self, sound: SoundSettings) -> tuple[Any, ...]:
        self.tones = choice("What is heard", {"Spoken words": False, "Tones: you read the question aloud": True})
        codes = {voice.language for voice in speech.voices()}
        names = {QLocale.languageToString(QLocale.codeToLanguage(code)): code for code in codes}
        self.language = choice("Language", {name: names[name] for name in sorted(names) if name != "Default"})
        self.voice, self.output = choice("Voice"), choice("Sound output", _outputs(sound.device))
        self.volume = make(
            QSlider, Qt.Orientation.Horizontal, accessibleName="Volume", toolTip="Volume", minimum=5, maximum=100
        )
        self.recordings = make(QLineEdit, sound.recordings, accessibleName="Own recordings", toolTip=ABOUT_RECORDINGS)
        self.say_answers = make(
            QCheckBox, "Say each answer aloud", toolTip="Only a clear answer is said", checked=sound.say_answers
        )
        self.language.currentIndexChanged.connect(self._list_voices)
        self._list_voices()
        for box, value in (
            (self.tones, sound.tones),
            (self.language, sound.language),
            (self.voice, sound.voice),
            (self.output, sound.device),
        ):
            select(box, value)
        self.volume.setValue(round(100 * sound.volume))
        own = row((self.recordings, 1), button("Browse…", "Choose the folder", self._choose_recordings))
        fields = {"Cues": self.tones, "Language": self.language, "Voice": self.voice, "Output": self.output}
        return (
            form({**fields, "Volume": self.volume, "Own recordings": own}),
            label(ABOUT_RECORDINGS, "muted"),
            self.say_answers,
        )

    def _touch_parts(self, touch: TouchSettings) -> tuple[Any, ...]:
        self.way, self.motor_port = (
            choice("How the participant is touched", WAYS),
            _port_choice("The board's port", touch.port),
        )
        self.pins = make(
            QLineEdit, ", ".join(map(str, touch.pins)), accessibleName="Pins", toolTip="One for each motor"
        )
        self.address = make(
            QLineEdit, touch.address, accessibleName="Address", toolTip="Empty for the first that is found"
        )
        about, fields = (
            label("", "muted"),
            form({"By": self.way, "Port": self.motor_port, "Pins": self.pins, "Address": self.address}),
        )

        def show_way() -> None:
            about.setText(ABOUT_TOUCH[self.way.currentData()])
            for field, way in ((self.motor_port, "motors"), (self.pins, "motors"), (self.address, "band")):
                fields.setRowVisible(field, self.way.currentData() == way)

        self.way.currentIndexChanged.connect(show_way)
        select(self.way, touch.way)
        show_way()
        return fields, about

    def _trigger_parts(self, trigger: TriggerSettings) -> tuple[Any, ...]:
        self.trigger_port = _port_choice("The trigger box's port", trigger.port)
        self.baud = choice("Speed in baud", {f"{baud:,}": baud for baud in (9600, 57_600, 115_200, 2_000_000)})
        select(self.baud, trigger.baud)
        about = label(
            "One byte marks each cue for other equipment. Leave the port empty for none. It has met only an emulator.",
            "muted",
        )
        return form({"Port": self.trigger_port, "Baud": self.baud}), about

    def _list_voices(self) -> None:
        self.voice.clear()
        for voice in speech.voices(self.language.currentData()):
            self.voice.addItem(f"{voice.name} ({voice.engine})", voice.key)

    def _choose_recordings(self) -> None:
        self.recordings.setText(
            QFileDialog.getExistingDirectory(self, "Folder of recordings") or self.recordings.text()
        )

    def _keep(self, also: Sense | None = None) -> None:
        """Testing a sense switches it on."""
        words = re.findall(r"[^\s,;]+", self.pins.text())
        pins = tuple(int(word) for word in words if word.isdecimal() and int(word) < 128)
        if not 2 <= len(words) == len(set(pins)) <= 6:
            raise InputError("The pins must be two to six different numbers below 128. Give some such as 3, 5, 6, 9.")
        self._controller.change_cues(
            senses=tuple(s for s in Sense if s is also or s in self._controller.outputs.settings.senses),
            psychopy=self.psychopy.isChecked(),
            counterbalance=self.turns.isChecked(),
            sound=SoundSettings(
                tones=self.tones.currentData(),
                language=self.language.currentData(),
                voice=self.voice.currentData() or "",
                device=self.output.currentData(),
                volume=self.volume.value() / 100,
                recordings=self.recordings.text().strip(),
                say_answers=self.say_answers.isChecked(),
            ),
            touch=TouchSettings(
                way=self.way.currentData(),
                port=self.motor_port.currentText().strip(),
                pins=pins,
                address=self.address.text().strip(),
            ),
            trigger=TriggerSettings(port=self.trigger_port.currentText().strip(), baud=self.baud.currentData()),
        )

    def _test(self, sense: Sense | None) -> None:
        if self.attempt(lambda: self._keep(sense)):
            self._watched = (sense,)
            self._timer.start()
            self._follow_test()

    def _follow_test(self) -> None:
        """An output that is still connecting is tested as soon as it is there."""
        outputs = self._controller.outputs
        if self._watched and not self._controller.busy:
            sense = self._watched[0]
            self._watched = None if self.attempt(lambda: outputs.test(sense), "Testing…") else self._watched
        elif (cue := outputs.testing) and self.tabs.currentIndex() == 2 and self.way.currentData() == "operator":
            self.say(gesture(cue), "heading")
        elif not outputs.testing:
            self.say("The test is over.")
            self._timer.stop()

    def _end_test(self) -> None:
        self._watched = None
        self._timer.stop()
        self._controller.outputs.stop_test()
        self.say("")

    def _put_back(self, before: CueSettings) -> None:
        """A test put what was being tried into effect."""
        if self._controller.outputs.settings != before:
            self._controller.change_cues(**dict(before))

    def _finish(self) -> None:
        if self.attempt(self._keep):
            self.accept()


def _port_choice(name: str, chosen: str) -> QComboBox:
    box = choice(name, {port: port for port in port_names()})
    box.setEditable(True)
    box.setCurrentText(chosen)
    return box


def _outputs(chosen: str) -> dict[str, str]:
    try:
        from nirspeak.cues.qt_sound import output_names
    except ImportError:  # the test says what is missing
        return {"The system's usual one": ""}
    return {"The system's usual one": ""} | {name: name for name in filter(None, [*output_names(), chosen])}
