"""The fields of the Set up dialog, one class for each part of the cue settings."""

import re

from PySide6.QtCore import QLocale, Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QFileDialog, QLineEdit, QSlider, QWidget

from nirspeak.cues.catalogue import KINDS, kind_named
from nirspeak.cues.clips import Voice
from nirspeak.cues.settings import SoundSettings, TouchSettings, TriggerSettings
from nirspeak.devices.serial_ports import port_names
from nirspeak.language import later, tr
from nirspeak.model.cue import Sense
from nirspeak.model.errors import InputError
from nirspeak.ui.widgets import Part, button, choice, form, label, make, row, select

ABOUT_RECORDINGS = later("WAV files named after their words, such as Rest.wav or Yes.wav. The voice says the others.")
ABOUT_ROOM = later(
    "What the participant says, and their call for attention, come out here, even with Sound switched"
    " off. Choose a speaker that people in the room can hear, and give the cues through headphones. "
    "The language and the voice are those of the Sound tab."
)
BAUDS = (9600, 57_600, 115_200, 2_000_000)


class SoundFields:
    """The Sound tab's `parts` and the room's. Until `show_voices`, only the present voice is on offer."""

    def __init__(self, parent: QWidget, sound: SoundSettings) -> None:
        self._parent = parent
        self._voices: list[Voice] = []
        self.tones = choice(
            tr("What is heard"), {tr("Spoken words"): False, tr("Tones: you read the question aloud"): True}
        )
        self.language = choice(tr("Language"), {_language_name(sound.language): sound.language})
        self.voice = choice(tr("Voice"), {sound.voice or tr("The usual one"): sound.voice})
        self.output = choice(tr("Sound output"), _outputs(sound.device))
        self.volume = _volume(tr("Volume"), sound.volume)
        self.recordings = make(
            QLineEdit, sound.recordings, accessibleName=tr("Own recordings"), toolTip=tr(ABOUT_RECORDINGS)
        )
        self.room_output = choice(
            tr("The room's output"), {tr("The same as the cues"): None, **_outputs(sound.room_device)}
        )
        self.room_volume = _volume(tr("Volume in the room"), sound.for_room().volume)
        self.say_answers = make(
            QCheckBox, tr("Say each answer aloud"), toolTip=tr("Only a clear answer is said"), checked=sound.say_answers
        )
        select(self.tones, sound.tones)
        select(self.output, sound.device)
        if sound.room_device is not None:
            select(self.room_output, sound.room_device)
        self.language.activated.connect(self._list_voices)
        own = row((self.recordings, 1), button(tr("Browse…"), tr("Choose the folder"), self._choose_recordings))
        fields = {
            tr("Cues"): self.tones,
            tr("Language"): self.language,
            tr("Voice"): self.voice,
            tr("Output"): self.output,
        }
        self.parts: tuple[Part, ...] = (
            form({**fields, tr("Volume"): self.volume, tr("Own recordings"): own}),
            label(tr(ABOUT_RECORDINGS), "muted"),
        )
        self.room_parts: tuple[Part, ...] = (
            form({tr("Output"): self.room_output, tr("Volume"): self.room_volume}),
            self.say_answers,
            label(tr(ABOUT_ROOM), "muted"),
        )

    def show_voices(self, voices: list[Voice]) -> None:
        """Offer these voices and their languages, keeping what is chosen."""
        self._voices = voices
        language, voice = self.language.currentData(), self.voice.currentData()
        names = {_language_name(each.language): each.language for each in voices}
        names = {name: code for name, code in names.items() if name != code} | {_language_name(language): language}
        self.language.clear()
        for name in sorted(names):
            self.language.addItem(name, names[name])
        select(self.language, language)
        self._list_voices()
        self.voice.setCurrentIndex(max(self.voice.findData(voice), 0))

    def read(self) -> SoundSettings:
        """The settings as they are shown."""
        return SoundSettings(
            tones=self.tones.currentData(),
            language=self.language.currentData(),
            voice=self.voice.currentData() or "",
            device=self.output.currentData(),
            volume=self.volume.value() / 100,
            recordings=self.recordings.text().strip(),
            say_answers=self.say_answers.isChecked(),
            room_device=self.room_output.currentData(),
            room_volume=self.room_volume.value() / 100,
        )

    def _list_voices(self) -> None:
        self.voice.clear()
        for voice in self._voices:
            if voice.language == self.language.currentData():
                self.voice.addItem(f"{voice.name} ({voice.engine})", voice.key)

    def _choose_recordings(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self._parent, tr("Folder of recordings")):
            self.recordings.setText(folder)


class TouchFields:
    """The Touch tab's `parts`. It offers the catalogue's ways of touching, each with the fields that it uses."""

    def __init__(self, touch: TouchSettings) -> None:
        ways = {tr(kind.title): kind.name for kind in KINDS if kind.sense is Sense.TOUCH}
        self.way = choice(tr("How the participant is touched"), ways)
        self.port = _port_choice(tr("The board's port"), touch.port)
        self.pins = make(
            QLineEdit, ", ".join(map(str, touch.pins)), accessibleName=tr("Pins"), toolTip=tr("One for each motor")
        )
        self.address = make(
            QLineEdit, touch.address, accessibleName=tr("Address"), toolTip=tr("Empty for the first that is found")
        )
        self._about = label("", "muted")
        self._form = form(
            {tr("Touch"): self.way, tr("Port"): self.port, tr("Pins"): self.pins, tr("Address"): self.address}
        )
        self.parts: tuple[Part, ...] = (self._form, self._about)
        self.way.setCurrentIndex(max(self.way.findData(touch.way), 0))
        self.way.currentIndexChanged.connect(self._show_way)
        self._show_way()

    def read(self) -> TouchSettings:
        """The settings as they are shown. It refuses pins that make no sense."""
        words = re.findall(r"[^\s,;]+", self.pins.text())
        pins = tuple(int(word) for word in words if word.isdecimal() and int(word) < 128)
        if not 2 <= len(words) == len(set(pins)) <= 6:
            raise InputError(
                tr("The pins must be two to six different numbers below 128. Give some such as 3, 5, 6, 9.")
            )
        port, address = self.port.currentText().strip(), self.address.text().strip()
        return TouchSettings(way=self.way.currentData(), port=port, pins=pins, address=address)

    def _show_way(self) -> None:
        kind = kind_named(self.way.currentData())
        self._about.setText(tr(kind.about))
        for name, field in {"port": self.port, "pins": self.pins, "address": self.address}.items():
            self._form.setRowVisible(field, name in kind.fields)


class TriggerFields:
    """The Trigger box tab's `parts`."""

    def __init__(self, trigger: TriggerSettings) -> None:
        self.port = _port_choice(tr("The trigger box's port"), trigger.port)
        self.baud = choice(tr("Speed in baud"), {f"{baud:,}": baud for baud in BAUDS})
        select(self.baud, trigger.baud)
        about = label(tr("{about} Leave the port empty for none.", about=tr(kind_named("trigger").about)), "muted")
        self.parts: tuple[Part, ...] = (form({tr("Port"): self.port, tr("Baud"): self.baud}), about)

    def read(self) -> TriggerSettings:
        """The settings as they are shown."""
        return TriggerSettings(port=self.port.currentText().strip(), baud=self.baud.currentData())


def _language_name(code: str) -> str:
    """The code itself, if Qt has no name for it."""
    name = QLocale.languageToString(QLocale.codeToLanguage(code))
    return code if name == "Default" else name


def _volume(name: str, volume: float) -> QSlider:
    slider = make(QSlider, Qt.Orientation.Horizontal, accessibleName=name, toolTip=name, minimum=5, maximum=100)
    slider.setValue(round(100 * volume))
    return slider


def _port_choice(name: str, chosen: str) -> QComboBox:
    box = choice(name, {port: port for port in port_names()})
    box.setEditable(True)
    box.setCurrentText(chosen)
    return box


def _outputs(chosen: str | None) -> dict[str, str]:
    """The chosen one stays on offer while it is unplugged."""
    try:
        from nirspeak.cues.qt_sound import output_names

        present = output_names()
    except ImportError:  # the test says what is missing
        present = []
    return {tr("The system's usual one"): ""} | {name: name for name in (*present, chosen) if name}
