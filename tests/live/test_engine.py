"""Whole sessions, through the engine."""

import threading

from at_the_engine import calibrated, story, wait
from helpers import run_cli
from nirspeak.conversation.commands.ask import Ask, Confirm
from nirspeak.conversation.commands.calibrate import RunProtocol
from nirspeak.conversation.commands.check import RunCheck
from nirspeak.conversation.status import Phase
from nirspeak.decoding.pipeline import Pipeline
from nirspeak.live.engine import Engine
from nirspeak.model.answer import Reason
from nirspeak.model.question import Question
from nirspeak.model.record.statement import Trust
from nirspeak.model.record.trust import trust_in
from nirspeak.model.schedule import Role
from nirspeak.model.settings import Settings
from nirspeak.protocol.files import load_protocol
from nirspeak.storage.open import open_device
from nirspeak.storage.redecode import decode, open_for_decoding
from nirspeak.storage.stored import read_session
from nirspeak.system.clock import RunningClock


def test_the_runner_really_stops_early(engine):
    engine.device.participant.strength, engine.device.participant.choice = 2.0, 2
    assert calibrated(engine).verdict.held_out.runs == 3
    engine.run(Ask(Question("Which?", tuple("ABCDEF"))))
    transcript = wait(engine)
    assert transcript.entries[0].answer.answer == "C"
    assert sum(window.role is Role.OPTION for window in transcript.windows) <= 20


def test_a_messy_session_decodes_to_the_answers_given_live(engine):
    engine.run(RunProtocol(load_protocol("bedside"), Settings()))
    wait(engine, 95)
    engine.repeat()
    wait(engine)
    engine.run(Ask(Question("Paused?")))
    wait(engine, 12)
    engine.pause(True)
    wait(engine, 700)
    engine.pause(False)
    wait(engine)
    engine.run(Ask(Question("Stopped?")))
    wait(engine, 20)
    engine.stop()
    calibrated(engine)
    engine.run(Ask(Question("After calibrating again?", ("A", "B", "C"))))
    live = wait(engine)
    engine.close()
    paused, stopped, last = live.entries
    assert (paused.answer.answer, stopped.answer.reason, last.answer.answer) == (
        paused.intended,
        Reason.STOPPED,
        last.intended,
    )
    assert {w.note for w in live.windows if w.role is Role.VOID} == {"paused", "repeated by the operator"}
    assert story(decode(open_for_decoding(engine.folder, {}))) == story(live)


def test_checks_are_all_kept_and_answers_say_whether_one_had_passed(engine):
    calibrated(engine)
    engine.run(RunCheck(seed=1))
    wait(engine, 100)
    engine.stop()
    engine.run(Ask(Question("Before?")))
    assert not wait(engine).entries[-1].checked
    engine.run(RunCheck(seed=2))
    wait(engine)
    engine.run(Ask(Question("After?")))
    transcript = wait(engine)
    assert [(check.complete, check.passed) for check in transcript.checks] == [(False, False), (True, True)]
    assert transcript.entries[-1].checked
    assert trust_in(calibrated(engine)) is not Trust.CHECK
    engine.close()
    assert story(decode(open_for_decoding(engine.folder, {}))) == story(transcript)
    (figures,) = run_cli("score", "--json", engine.folder).lines
    assert (figures["checks"][1]["p_value"], figures["wrong"]) == (1 / 256, 0)


def test_confirming_in_a_published_protocol_moves_every_option(engine):
    engine.run(RunProtocol(load_protocol("four-choice"), Settings()))
    wait(engine)
    first = engine.run(Ask(Question("Which?", ("A", "B", "C", "D"))))
    wait(engine)
    engine.run(Confirm(first))
    original, again = wait(engine).entries
    assert all(a != b for a, b in zip(original.options, again.options, strict=True))
    assert (again.confirms, again.answer.answer, again.neutral) == (first, original.answer.answer, True)


def test_a_stalled_decoder_delays_neither_recording_nor_cues(tmp_path, monkeypatch):
    release, push = threading.Event(), Pipeline.push
    monkeypatch.setattr(Pipeline, "push", lambda self, block: release.wait() and push(self, block))
    engine = Engine(open_device("sim"), tmp_path / "session", RunningClock(300))
    engine.start()
    engine.run(RunProtocol(load_protocol("bedside"), Settings()))
    while (snapshot := engine.snapshot()).run.trial < 3 or snapshot.lag_s < 120:
        engine.step()
    stored = read_session(engine.folder)
    samples, cued = stored.samples, stored.transcript.windows
    release.set()
    engine.close()
    assert samples.times_s[-1] >= 120
    assert len(cued) >= 3


def test_recording_goes_on_when_the_decoder_fails(engine, monkeypatch):
    monkeypatch.setattr(Pipeline, "push", lambda self, block: 1 / 0)
    engine.run(RunProtocol(load_protocol("bedside"), Settings()))
    wait(engine, 30)
    snapshot = engine.snapshot()
    assert "Decoding has stopped" in snapshot.problem
    assert (snapshot.run.phase, snapshot.recording) == (Phase.IDLE, True)
    assert read_session(engine.folder).samples.times_s[-1] > 29
