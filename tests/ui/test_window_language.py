"""The operator's language in the window, and other scripts on the participant's screen."""

import subprocess
import sys

import pytest
from PySide6.QtWidgets import QDialogButtonBox

from at_the_window import Operator
from nirspeak.model.cue import Cue, CueKind
from nirspeak.model.errors import InputError
from nirspeak.protocol.files import load_protocol
from nirspeak.protocol.translation import in_language
from nirspeak.storage.people.preferences import Preferences
from nirspeak.ui.language import starting_language, use_language
from nirspeak.ui.participant.cue_picture import picture
from nirspeak.ui.participant.screens import ParticipantScreens

# In a process of its own, since it runs the application's loop to its end.
CHANGE_TO_GERMAN = """
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from nirspeak.ui.app import run_window
from nirspeak.ui.language import change_language

def look_and_close():
    (window,) = [each for each in QApplication.topLevelWidgets() if each.isVisible() and hasattr(each, "fit_page")]
    print(window.fit_page.next_button.text())
    window.close()

def change(window):
    change_language(window, "de")
    watch.start()

application = QApplication([])
watch = QTimer(interval=500, timeout=look_and_close)
run_window(lambda window: QTimer.singleShot(0, lambda: change(window)))
"""


def test_the_window_opens_again_in_the_chosen_language():
    shown = subprocess.check_output([sys.executable, "-c", CHANGE_TO_GERMAN], text=True, timeout=60)
    assert shown.strip() == "Weiter: Kalibrieren"
    assert starting_language(Preferences.load().language) == "de"


def test_a_protocol_given_in_a_language_brings_its_voice_and_is_listed_once(qtbot):
    operator = Operator(qtbot)
    page = operator.window.connect_page
    listed = page.protocols.box.count()
    page.use_protocol(in_language(load_protocol("bedside"), "es"))
    found = (page.protocol.words.rest, operator.controller.preferences.cues.sound.language, page.protocols.box.count())
    operator.leave()
    assert found == ("Descanso", "es", listed)


def test_qts_own_buttons_follow(qapp):
    def cancel_text(code):
        use_language(code)
        box = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        return box.buttons()[0].text().replace("&", "")

    assert [cancel_text(code) for code in ("de", "fr", "en")] == ["Abbrechen", "Annuler", "Cancel"]


@pytest.mark.parametrize(("options", "side"), [(("نعم", "لا"), "right"), (("Yes", "No"), "left")])
def test_the_first_option_stands_where_reading_begins(qapp, options, side):
    image = picture(Cue(CueKind.OPTION, options[0], options=options, offers=((options[0], "draw"),)), 400, 200)
    lit = [x for x in range(400) for y in range(170, 200) if image.pixelColor(x, y).red() > 200]
    assert {"right" if x > 200 else "left" for x in lit} == {side}


def test_a_question_that_no_font_can_draw_is_refused(qapp):
    screens = ParticipantScreens(qapp, print)
    screens.prepare([Cue(CueKind.QUESTION, "Ça va ?", options=("Sí", "Nö"))])
    with pytest.raises(InputError, match="no font"):
        screens.prepare([Cue(CueKind.QUESTION, "Which?", options=("A", "\N{TANGUT COMPONENT-001}\U00030edd"))])
