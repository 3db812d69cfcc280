"""Never a lost recording: crashes, full and vanished disks, and second instances."""

import contextlib
import errno
import logging
import os
import shutil
import subprocess
import sys
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtWidgets import QFileDialog, QMessageBox

from at_the_engine import calibrated, story, wait
from at_the_window import Operator
from helpers import DATA, eventually, run_cli
from nirspeak.conversation.commands.ask import Ask
from nirspeak.live.engine import Engine
from nirspeak.live.recovery import Unfinished, resume
from nirspeak.model.errors import InputError
from nirspeak.model.question import Question
from nirspeak.storage.log_file import LogFile
from nirspeak.storage.open import open_device
from nirspeak.storage.redecode import decode, open_for_decoding
from nirspeak.storage.stored import read_session
from nirspeak.system import disk
from nirspeak.system.clock import SteppedClock
from nirspeak.system.log import log_folder, logging_faults

FORMAT_2 = DATA / "session-format-2"


def test_a_session_of_format_2_still_opens_whole():
    session = read_session(FORMAT_2)
    recording, transcript = session, session.transcript
    assert (recording.notes, recording.samples.flight.shape[1:], recording.stream.flight.response.shape) == (
        (),
        (1, 2, 63),
        (2, 63),
    )
    assert (transcript.participant, transcript.notes[0].text, transcript.forms[0].scores["ease"]) == (
        "PTEST",
        "Yawn",
        7,
    )
    assert transcript.study.complete and transcript.replies[0].right and transcript.chosen.seed == 5


@given(
    st.sampled_from(["session.json", "samples.bin", "events.log"]),
    st.floats(0, 1),
    st.binary(max_size=8),
    st.booleans(),
)
def test_any_damage_is_told_and_passed_over_or_a_clear_refusal(tmp_path_factory, name, share, noise, truncate):
    folder = shutil.copytree(FORMAT_2, tmp_path_factory.mktemp("damaged") / "s")
    data = (folder / name).read_bytes()
    at = int(share * len(data))
    (folder / name).write_bytes(data[:at] + noise + (b"" if truncate else data[at + len(noise) :]))
    whole = read_session(FORMAT_2)
    try:
        damaged = read_session(folder)
        kept = damaged.samples
    except InputError:
        assert name == "session.json" or (name == "samples.bin" and at < 3000)
    else:
        samples = whole.samples
        np.testing.assert_array_equal(kept.flight, samples.flight[np.isin(samples.times_s, kept.times_s)])
        assert damaged.unbroken_events[:-1] == whole.events[: max(len(damaged.unbroken_events) - 1, 0)]
        assert damaged.damage or damaged.events == whole.events
        assert damaged.damage or len(kept) == len(samples) or truncate


def killed_in_a_question(folder):
    arguments = ["run", "bedside", "--device", "sim:strong", "--out", folder, "--speed", "max", "--headless", "--check"]
    with subprocess.Popen([sys.executable, "-m", "nirspeak", *arguments], stdout=subprocess.PIPE, text=True) as run:
        next(line for line in run.stdout if " q1 " in line)
        assert not Unfinished.found()
        assert run_cli("record", "--device", "sim", "--out", folder, "--seconds", 1).refused("already exists")
        run.kill()
    with (folder / "samples.bin").open("ab") as file:
        file.write(b"NSPK torn")


def test_after_a_kill_the_next_start_goes_on_with_the_calibration_kept(qtbot, tmp_path):
    killed_in_a_question(tmp_path / "s")
    before = {path: path.read_bytes() for path in (tmp_path / "s").iterdir()}
    operator = Operator(qtbot)
    try:
        operator.click(operator.window.rescue.buttons["Recover and go on"])
        operator.settle()
        assert operator.window.page is operator.window.ask_page
        operator.ask("Still there?")
        operator.watch()
    finally:
        operator.leave()
    live, old = operator.transcript, read_session(tmp_path / "s").transcript
    assert live.verdict == old.verdict and live.entries[0] == old.entries[0]
    assert live.entries[-1].answer.answer == live.entries[-1].intended is not None
    assert story(decode(open_for_decoding(tmp_path / "s_continued", {}))) == story(live)
    assert before == {path: path.read_bytes() for path in before} and not Unfinished.found()


def test_another_montage_cannot_go_on_with_a_calibration(tmp_path):
    run_cli("record", "--device", "sim", "--out", tmp_path / "s", "--seconds", 6, "--speed", "max")
    cut_off = Unfinished(name="x", folder=tmp_path / "s", spec="sim", options=open_device("sim").options)
    with pytest.raises(InputError, match="other channels"):
        resume(cut_off, open_device("sim:small"), tmp_path / "t")
    os.utime(tmp_path / "s" / "samples.bin", (0, 0))
    assert not cut_off.can_go_on


def test_all_that_was_taken_is_already_with_the_system_and_soon_on_the_disk(tmp_path, monkeypatch):
    with contextlib.closing(Engine(open_device("sim"), tmp_path / "s", SteppedClock())) as session:
        session.start()
        wait(session, 10)
        assert read_session(tmp_path / "s").samples.times_s[-1] == pytest.approx(10, abs=0.13)
        synced = []
        monkeypatch.setattr(os, "fsync", synced.append)
        eventually(lambda: len(set(synced)) == 2)


@contextlib.contextmanager
def full_disk(monkeypatch, folder):
    append = LogFile.append

    def half(log, data):
        if log.path.parent != folder:
            return append(log, data)
        append(log, data[: len(data) // 2])
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(LogFile, "append", half)
        yield


def test_a_full_disk_is_announced_and_another_folder_loses_nothing(operator, tmp_path, monkeypatch):
    operator.calibrate()
    operator.click(operator.window.calibrate_page.next_button)
    operator.ask("Warm?")
    operator.watch(12)
    first, bar = operator.controller.engine.folder, operator.window.rescue
    with full_disk(monkeypatch, first):
        operator.watch(30)
        assert "No space left" in bar.text.text() and operator.controller.snapshot.run.paused
        monkeypatch.setattr(QMessageBox, "question", lambda *_: QMessageBox.StandardButton.No)
        assert not operator.window.close()
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path / "stick"))
        operator.click(bar.buttons["Choose another folder…"])
        operator.qtbot.waitUntil(bar.isEnabled)
        operator.watch(1)
    operator.click(operator.window.top_bar.pause_button)
    operator.watch()
    operator.click(operator.window.side_panel.disconnect_button)
    moved = read_session(tmp_path / "stick" / first.name)
    assert not bar.isVisible() and not moved.notes
    np.testing.assert_allclose(np.diff(moved.samples.times_s), 0.128)
    assert story(decode(open_for_decoding(moved.path, {}))) == story(operator.transcript)
    assert read_session(first).transcript.verdict == operator.transcript.verdict


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot remove open files")
@pytest.mark.parametrize("readable", [True, False])
def test_a_removed_disk_loses_at_most_what_was_on_it(engine, tmp_path, readable):
    calibrated(engine)
    eventually(lambda: not engine.recorder._samples.held)
    shutil.rmtree(engine.folder)
    eventually(lambda: engine.snapshot().stranded)
    since_s = (engine.clock.now_s() + 1e-6) // 0.128 * 0.128
    if not readable:
        engine.recorder._samples.file.close()
    wait(engine, 20)
    engine.move_to(tmp_path / "other")
    engine.run(Ask(Question("Warm?")))
    (entry,) = wait(engine).entries
    stored = read_session(tmp_path / "other")
    assert stored.samples.times_s[0] == pytest.approx(0 if readable else since_s + 0.128)
    assert (stored.transcript.entries[0].answer.answer, len(stored.transcript.losses)) == (entry.intended, not readable)


def test_low_space_is_warned_of_ahead_and_sooner_for_a_dense_cap(engine, monkeypatch):
    assert (disk.is_low(10**9, 10**3), disk.is_low(10**9, 10**6)) == (False, True)
    monkeypatch.setattr(disk, "free_bytes", lambda folder: 10**8)
    assert "nearly full" in eventually(lambda: engine.snapshot().warning) and engine.snapshot().recording


def test_a_fault_is_logged_without_its_words_and_the_log_rotates(monkeypatch):
    told, name = [], "Ada " + "Example"
    monkeypatch.setattr("nirspeak.system.log.LARGEST_BYTES", 2000)
    with logging_faults(lambda: told.append(True)):
        for _ in range(200):
            logging.getLogger("nirspeak").warning("Filler")
        (thread := threading.Thread(target=lambda: {}[name])).start()
        thread.join()
    text = (log_folder() / "nirspeak.log").read_text()
    assert told and "KeyError" in text and "test_safety.py" in text and name not in text
    assert len(list(log_folder().glob("nirspeak.log*"))) == 4
