"""The checks of `nirspeak doctor` that need Qt. Each raises what is wrong, or returns what it found."""

from contextlib import closing

from PySide6.QtCore import QCoreApplication
from PySide6.QtGui import QGuiApplication

from nirspeak.language import tr
from nirspeak.model.errors import InputError
from nirspeak.storage.people.preferences import Preferences


def screens() -> str:
    application = QGuiApplication(["nirspeak"])
    found = [f"{each.name()} ({each.size().width()}×{each.size().height()})" for each in application.screens()]
    if len(found) < 2:
        raise InputError(
            tr(
                "There is one, {monitor}. Plug in another for the participant, or cue by sound or touch.",
                monitor=found[0],
            )
        )
    return f"{', '.join(found)}."


def sound() -> str:
    from nirspeak.cues.qt_sound import output_names
    from nirspeak.cues.sound import Sound

    _application = QCoreApplication(["nirspeak"])
    with closing(Sound(Preferences.load().cues.sound)) as output:
        output.prepare([])
        return tr("It plays. Outputs: {outputs}.", outputs=", ".join(output_names()))
