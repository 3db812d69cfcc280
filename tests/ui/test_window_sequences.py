"""What the window must get right when one action follows another."""

import shutil

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from helpers import FORMAT_1
from nirspeak.model.cue import Sense
from nirspeak.protocol.files import load_protocol
from nirspeak.storage.people.profile import Profile


def test_the_demonstration_leaves_the_chosen_profile_alone(operator):
    page = operator.window.connect_page
    operator.click(page.participant.new_button)
    before = Profile.load(*Profile.codes())
    operator.click(page.demo_button)
    operator.watch(80)
    operator.controller.end()
    assert Profile.load(before.code) == before and operator.transcript.participant is None


def test_the_next_person_is_not_filed_under_the_last(operator):
    page = operator.window.connect_page
    operator.click(page.participant.new_button)
    operator.click(page.connect_button)
    assert operator.transcript.participant
    operator.click(operator.window.side_panel.disconnect_button)
    operator.window.go_to(page)
    operator.click(page.connect_button)
    assert operator.transcript.participant is None


def test_review_follows_a_session_to_another_disk_and_tells_of_damage(operator, tmp_path):
    operator.click(operator.window.connect_page.connect_button)
    operator.watch(10)
    operator.look_at("Transcript")
    operator.controller.engine.move_to(tmp_path / "stick")
    operator.watch(1)
    operator.settle()
    page = operator.window.review_page
    assert page.subject.opened.path == tmp_path / "stick"
    folder = shutil.copytree(FORMAT_1, tmp_path / "damaged")
    (folder / "samples.bin").write_bytes((folder / "samples.bin").read_bytes().replace(b"NSPK", b"NSPX", 1))
    page.open(folder)
    operator.settle()
    assert page.notes.isVisible() and "damaged" in page.notes.text()


def test_after_no_response_another_task_is_offered(operator):
    window = operator.window
    operator.click(window.connect_page.connect_button)
    operator.choose(window.side_panel.manner, "unaware")
    operator.click(window.fit_page.next_button)
    page = window.calibrate_page
    operator.click(page.start_button)
    operator.watch()
    assert page.headline.text() == "No response found"
    operator.click(page.task_buttons["sing"])
    assert "sing a song" in page.detail.text()
    operator.click(page.start_button)
    operator.watch(30)
    assert operator.transcript.windows[-1].task == "sing" and operator.transcript.calibration.attempt == 2


def test_an_answer_that_nothing_vouches_for_says_so_loudly_and_typed_text_stays_plain(operator):
    window = operator.window
    window.connect_page.protocols.select(load_protocol("four-choice"))
    operator.controller.change_cues(senses=(Sense.SIGHT,), counterbalance=False)
    operator.calibrate()
    operator.click(window.calibrate_page.next_button)
    operator.ask("<img src=x>?", ("<b>A</b>", "<i>B", "C</i>", "<h1>D"))
    operator.watch()
    page = window.ask_page
    assert page.card.doubt.text() == "Not checked" and page.card.doubt.isVisible()
    assert page.card.doubt.font().pixelSize() == page.card.answer.font().pixelSize() >= 40
    labels = [label for label in window.findChildren(QLabel) if "<" in label.text()]
    assert len(labels) >= 5 and {label.textFormat() for label in labels} == {Qt.TextFormat.PlainText}
