"""Each sense alone, studies and daily conversation, from the real window."""

import contextlib
import os

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog

from fake_boards import FirmataBoard, SerialEnd
from helpers import eventually
from nirspeak.model import events as ev
from nirspeak.model.cue import CueKind, Sense
from nirspeak.protocol.files import load_protocol, own_folder
from nirspeak.storage.people.preferences import Preferences
from nirspeak.storage.people.profile import Profile
from nirspeak.storage.stored import read_session

DRINKS = ("Tea", "Juice", "Milk", "Water")


def only(operator, sense):
    for each, box in operator.window.side_panel.cues.senses.items():
        if box.isChecked() != (each is sense):
            box.click()


def set_up(operator):
    operator.click(operator.window.side_panel.cues.setup_button)
    return operator.window.side_panel.cues.dialog


def ask_for_milk(operator):
    operator.calibrate()
    operator.click(operator.window.calibrate_page.next_button)
    operator.choose(operator.window.side_panel.answer, 2)
    operator.ask("A drink?", DRINKS)


def outputs_used(operator):
    operator.watch()
    assert operator.window.ask_page.card.answer.text() == "Milk"
    return {
        e.output
        for e in read_session(operator.controller.engine.folder).events
        if isinstance(e, ev.CueShown | ev.CueEchoed)
    }


def test_four_choices_by_sight_alone(operator):
    ask_for_milk(operator)
    assert outputs_used(operator) == {"screen"}


def test_four_choices_by_sound_alone(operator, pulse):
    only(operator, Sense.SOUND)
    dialog = set_up(operator)
    dialog.tabs.setCurrentIndex(1)
    dialog.sound.say_answers.setChecked(True)
    with pulse.listening() as heard:
        operator.click(dialog.tests[Sense.SOUND])
        operator.qtbot.waitUntil(lambda: bool(heard.sounds()), timeout=60_000)
    operator.click(dialog.done_button)
    ask_for_milk(operator)
    said = []
    operator.controller.outputs.speak = said.append
    assert (outputs_used(operator), said) == ({"sound"}, ["Milk"])
    assert not operator.controller.outputs.screens.window.isVisible()


def test_four_choices_by_the_operators_touch_alone(operator):
    only(operator, Sense.TOUCH)
    ask_for_milk(operator)
    guide = operator.window.guide
    operator.watch(until=lambda: operator.controller.snapshot.run.cue.kind is CueKind.QUESTION)
    assert (
        "A drink? Little finger: Tea. Ring finger: Juice. Middle finger: Milk. Index finger: Water." in guide.now.text()
    )
    operator.watch(until=lambda: operator.controller.snapshot.run.cue.active)
    assert (guide.now.text(), guide.hand.lit) == ("Now: Touch the little finger and the ring finger", (0, 1))
    operator.watch(until=guide.next.text)
    assert guide.next.text().startswith("In 2 s: Touch the middle finger")
    assert outputs_used(operator) == {"operator's touch"}


@pytest.mark.skipif(os.name == "nt", reason="Windows has no pseudo-terminals")
def test_four_choices_by_motors_alone_with_triggers(operator, qtbot, pulse):
    with FirmataBoard() as board, SerialEnd() as box, contextlib.closing(operator.controller):
        only(operator, Sense.TOUCH)
        dialog = set_up(operator)
        operator.choose(dialog.touch.way, "motors")
        dialog.touch.port.setCurrentText(board.port)
        dialog.trigger.port.setCurrentText(box.port)
        for tab, sense, felt in ((2, Sense.TOUCH, lambda: {3} in board.states), (3, None, lambda: 11 in box.received)):
            dialog.tabs.setCurrentIndex(tab)
            operator.click(dialog.tests[sense])
            qtbot.waitUntil(felt, timeout=60_000)
        operator.click(dialog.done_button)
        ask_for_milk(operator)
        assert outputs_used(operator) == {"motors"}
        eventually(lambda: {6} in board.states and 13 in box.received)


def test_without_sound_an_auditory_run_does_not_start(operator, pulse):
    operator.controller.change_cues(
        senses=(Sense.SOUND,), sound=Preferences().cues.sound.model_copy(update={"device": "Gone"})
    )
    operator.calibrate()
    assert "no working sound output" in operator.window.message.text.text() and not operator.transcript.windows


def test_a_lost_monitor_pauses_the_run(operator, monkeypatch):
    window = operator.window
    operator.click(window.connect_page.connect_button)
    operator.click(window.fit_page.next_button)
    operator.click(window.calibrate_page.start_button)
    operator.watch(64)
    with monkeypatch.context() as patch:
        patch.setattr(QGuiApplication, "screens", lambda: [window.screen()])
        QGuiApplication.instance().screenRemoved.emit(operator.controller.outputs.screens.window.screen())
        operator.watch(30)
        operator.press(Qt.Key.Key_F6)
        assert operator.controller.snapshot.run.paused and "monitor is gone" in window.message.text.text()
    QGuiApplication.instance().screenAdded.emit(window.screen())
    operator.press(Qt.Key.Key_F6)
    assert operator.controller.cueing and operator.controller.outputs.screens.window.isFullScreen()


def test_a_protocol_is_previewed_changed_and_saved(operator, monkeypatch):
    form = operator.window.connect_page.protocols
    form.select(load_protocol("four-choice"))
    operator.click(form.edit_button)
    editor = form.editor
    assert "6 min 00 s" in editor.length.text() and len(editor.timeline.rows["Option C"]) == 5
    editor.fields["Question: Each option"].setValue(0)
    assert "window_s" in editor.message.text() and not editor.save_button.isEnabled()
    editor.fields["Question: Each option"].setValue(8)
    editor.fields["Question: Rounds"].setValue(3)
    editor.fields["Tasks: draw: cue"].setText('Sing "loud"')
    editor.senses["touch"].setChecked(True)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *arguments: (arguments[2], ""))
    operator.click(editor.save_button)
    saved = load_protocol(str(own_folder() / "four-choice-changed.toml"))
    assert (saved.title, saved.question.trials, saved.tasks["draw"].cue) == ("Four choices (changed)", 3, 'Sing "loud"')
    assert form.protocol.toml == saved.toml and list(operator.controller.outputs.stage.outputs) == [Sense.TOUCH]


def test_symbols_are_answered_by_key_and_by_mouse_and_notes_stay_notes(operator, qtbot):
    window, screen = operator.window, operator.controller.outputs.screens.window
    window.connect_page.protocols.select(load_protocol("symbol-digit"))
    operator.click(window.connect_page.connect_button)
    window.side_panel.strength.setValue(0)
    operator.click(window.fit_page.next_button)
    operator.click(window.calibrate_page.start_button)
    operator.watch(until=lambda: screen.cue.prompt)
    operator.press(Qt.Key(Qt.Key.Key_1.value + screen.cue.legend.index(screen.cue.prompt)))
    operator.watch(1)
    wrong = (screen.cue.legend.index(screen.cue.prompt) + 1) % 9
    qtbot.mouseClick(
        screen, Qt.MouseButton.LeftButton, pos=screen.rect().topLeft() + type(screen.pos())(192 * (wrong + 1), 200)
    )
    window.side_panel.note.setFocus()
    operator.watch(1)
    operator.type(window.side_panel.note, "2 coughs")
    qtbot.keyClick(window.side_panel.note, Qt.Key.Key_Return)
    operator.press(Qt.Key.Key_Escape)
    assert "Symbol digit: 1 right, 1 wrong." in window.calibrate_page.detail.text()
    assert [note.text for note in operator.transcript.notes] == ["2 coughs"]


def test_a_day_with_a_profile_follow_ups_a_favourite_and_a_form(operator, tmp_path, monkeypatch):
    window, page = operator.window, operator.window.ask_page
    operator.click(window.connect_page.participant.new_button)
    operator.calibrate()
    operator.click(window.calibrate_page.next_button)
    (tmp_path / "q.csv").write_text(
        "question,options,after,when,answer\nPain?,,,,Yes\nWhere?,Head|Back,Pain?,Yes,Back\n"
    )
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / "q.csv"), ""))
    page.form._open()
    operator.click(page.form.list_dialog.use_button)
    page.form.ready_made.setCurrentIndex(0)
    page.form.ready_made.activated.emit(0)
    operator.click(page.form.favourite_button)
    operator.click(page.form.ask_button)
    operator.watch(20)
    assert "known" not in page.card.remarks.text() + page.transcript.toPlainText()
    operator.watch()
    assert "The known answer is “Yes”" in page.card.remarks.text()
    operator.click(page.follow_button)
    operator.watch()
    assert (page.card.question.text(), page.card.answer.text(), page.follow_button.isVisible()) == (
        "Where?",
        "Back",
        False,
    )

    operator.click(window.side_panel.forms_button)
    forms = window.side_panel.forms
    for box in forms.answers["suitability"].values():
        box.setCurrentIndex(1)
    operator.click(forms.store_button)
    operator.click(window.side_panel.disconnect_button)
    stored = read_session(operator.controller.engine.folder).transcript
    assert (stored.forms[0].total, Profile.load(stored.participant).days[0].right) == (8, 2)
    assert Preferences.load().favourites == [("Pain?", ("Yes", "No"))]


def test_a_closed_window_opens_no_output_again(operator):
    operator.controller.change_cues(senses=(Sense.TOUCH,))
    operator.controller.close()
    operator.controller.place_screen("preview")
    assert Sense.TOUCH not in operator.controller.outputs.stage.outputs


def test_cancel_undoes_what_a_test_put_into_effect(operator, pulse):
    before = operator.controller.outputs.settings
    operator.click(operator.window.side_panel.cues.setup_button)
    dialog = operator.window.side_panel.cues.dialog
    dialog.tabs.setCurrentIndex(2)
    operator.click(dialog.tests[Sense.TOUCH])
    operator.qtbot.waitUntil(lambda: operator.controller.outputs.testing is not None, timeout=60_000)
    assert Sense.TOUCH in operator.controller.outputs.settings.senses
    dialog.reject()
    assert operator.controller.outputs.settings == operator.controller.preferences.cues == before
    assert not operator.controller.outputs.testing


def test_a_copy_of_the_bedside_protocol_can_have_fixed_timing(operator):
    form = operator.window.connect_page.protocols
    operator.click(form.edit_button)
    fields = form.editor.fields
    fields["Pace: Longest effort"].setValue(10)
    assert form.editor.protocol.pace.longest_effort_s == 10
    fields["Pace: Suit each person"].setChecked(False)
    assert not fields["Pace: Longest effort"].isEnabled()
    operator.click(form.editor.use_button)
    assert form.protocol.pace is None and form.protocol.name == "bedside-changed"
