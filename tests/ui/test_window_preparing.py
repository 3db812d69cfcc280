"""The window while speech is being made, which takes seconds with some voices."""

import threading

import pytest
from PySide6.QtCore import Qt

from nirspeak.model.errors import InputError


@pytest.fixture
def slowly(operator, monkeypatch):
    """Presses Start, and does something in the window while the outputs are still preparing."""

    def start(meanwhile, trouble=None):
        done = threading.Event()

        def prepare(cues):
            assert done.wait(60)
            if trouble:
                raise InputError(trouble)

        def act():
            try:
                meanwhile()
            finally:
                done.set()

        operator.click(operator.window.connect_page.connect_button)
        operator.click(operator.window.fit_page.next_button)
        monkeypatch.setattr(operator.controller.outputs.screens, "prepare", prepare)
        operator.controller.jobs.kept_waiting.connect(act, Qt.ConnectionType.SingleShotConnection)
        operator.click(operator.window.calibrate_page.start_button)

    return start


def test_the_window_lives_on_and_nothing_else_can_start(operator, slowly):
    seen = []
    slowly(lambda: seen.extend([operator.controller.can_start, operator.window.message.text.text()]))
    assert seen[0] is False and "being prepared" in seen[1]
    assert operator.controller.cueing and not operator.window.message.isVisible()


def test_a_refusal_still_arrives(operator, slowly):
    slowly(lambda: None, "That cannot be spoken.")
    assert not operator.controller.busy and "cannot be spoken" in operator.window.message.text.text()


def test_stop_gives_it_up(operator, slowly):
    slowly(lambda: operator.press(Qt.Key.Key_Escape))
    assert operator.controller.can_start and not operator.transcript.runs


def test_disconnecting_gives_it_up(operator, slowly):
    slowly(operator.controller.end)
    assert not operator.controller.live and not operator.transcript.runs
