"""The window on a running clock, with its real threads and helper processes."""

import os
import signal

import pytest
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QFileDialog

from at_the_window import Operator
from nirspeak.model import events as ev
from nirspeak.model.answer import Reason
from nirspeak.model.cue import CueKind
from nirspeak.storage.stored import read_session
from nirspeak.system.clock import RunningClock

SPEED = 30


@pytest.fixture
def live(qtbot):
    operator = Operator(qtbot, RunningClock)
    operator.until = lambda condition: qtbot.waitUntil(lambda: bool(condition()), timeout=120_000)
    yield operator
    operator.leave()


def kill(live, helper):
    pid = helper.pid
    os.kill(pid, signal.SIGTERM)
    live.until(lambda: helper.pid not in (pid, None))


def test_from_connect_to_an_answer_while_helpers_die(live):
    window, controller = live.window, live.controller
    screen, plots = controller.outputs.screens.remote.helper, controller.plots.helper
    live.click(window.connect_page.connect_button)
    controller.engine.clock.set_speed(SPEED)
    live.until(lambda: controller.view)
    live.click(window.fit_page.next_button)
    live.click(window.calibrate_page.start_button)
    live.until(lambda: live.transcript.verdict and not controller.busy)
    live.until(lambda: controller.view.activation)
    assert controller.watcher.monitor.signals.end_s > 100
    live.click(window.calibrate_page.next_button)

    controller.engine.clock.set_speed(5)
    live.ask("Is the screen there?")
    live.until(lambda: controller.snapshot.run.cue.kind is CueKind.OPTION)
    kill(live, screen)
    live.until(lambda: not controller.busy and live.transcript.entries[-1].answer)
    assert live.transcript.entries[-1].answer.reason is Reason.CUES_FAILED

    controller.engine.clock.set_speed(SPEED)
    live.choose(window.side_panel.answer, 0)
    live.ask("Are you comfortable?")
    kill(live, plots)
    killed_s = controller.snapshot.now_s
    live.until(lambda: not controller.busy and live.transcript.entries[-1].answer)
    assert window.ask_page.card.answer.text() == "Yes"
    live.until(lambda: controller.view.trace.times_s[0] > killed_s - SPEED)

    pids = screen.pid, plots.pid
    controller.close()
    events = read_session(controller.engine.folder).events
    assert {event.output for event in events if isinstance(event, ev.CueShown)} == {"screen"}
    for pid in pids if os.name == "posix" else ():
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)


def test_every_view_and_an_export_are_worked_out_in_the_helper(live, conversation, tmp_path, monkeypatch):
    window, page = live.window, live.window.review_page
    window.review(conversation[0])
    notices = {title: live.look_at(title) and page.notice.text() for title in page.views}
    assert not window.message.isVisible() and not notices["Traces and replay"] + notices["Where it responded"]
    assert "no times of flight" in notices["Time of flight"] and "2 answered" in page.headline.text()
    assert live.controller.jobs.process.helper.pid != os.getpid()

    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "a"), ""))
    live.click(live.look_at("Where it responded").save_button)
    live.settle()
    assert QImage(str(tmp_path / "a.png")).width() == 2400
    other = live.look_at("After the fact")
    live.click(other.decode_button)
    live.settle()
    assert "Are you comfortable?" in other.again.toPlainText()
    live.click(page.export_button)
    live.choose(page.dialog.format, "snirf")
    live.click(page.dialog.go_button)
    live.until(lambda: page.done)
    assert (tmp_path / "a.snirf").is_file()
