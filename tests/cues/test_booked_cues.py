"""Cues that a helper process begins by itself, and what follows when it has gone astray."""

import contextlib
import os
import queue
import signal
import time
from types import SimpleNamespace

import pytest

from nirspeak.conversation.commands.calibrate import RunProtocol
from nirspeak.cues import remote
from nirspeak.cues.output import Output
from nirspeak.cues.settings import SoundSettings
from nirspeak.cues.stage import Stage
from nirspeak.cues.timetable import Began, Begin, Cancel, Change, Timetable
from nirspeak.model.cue import Cue, CueKind, Sense
from nirspeak.model.settings import Settings
from nirspeak.protocol.files import load_protocol

DRAW = Cue(CueKind.TASK, "Draw", speech=("Draw",))


def performed(*messages):
    """What a timetable begins, when these messages wait for it and the app goes once the cue “end” has begun."""
    begun, inbox = [], queue.SimpleQueue()

    def begin(content, began):
        begun.append(content)
        if content == "end":
            inbox.put(None)

    for message in (*messages, Begin(99, "end", 0.0)):
        inbox.put(message)
    performer = SimpleNamespace(lead_s=0.0, get_ready=lambda _: None, begin=begin)
    Timetable(SimpleNamespace(messages=inbox), performer).follow()
    return begun[:-1]


def test_a_booking_begins_unasked_unless_it_is_cancelled_or_overtaken():
    assert performed(Begin(1, "draw", 0.0)) == ["draw"]
    assert performed(Begin(1, "draw", 0.0), Cancel(1)) == []
    assert performed(Begin(1, "draw", 0.0), Begin(2, "paused")) == ["paused"]


def test_a_change_leaves_the_booking_and_never_covers_a_later_cue():
    assert performed(Begin(1, "rest"), Begin(2, "draw", 0.0), Change(1, "hint")) == ["rest", "hint", "draw"]
    assert performed(Begin(1, "rest"), Begin(2, "draw"), Change(1, "hint")) == ["rest", "draw"]
    assert performed(Begin(1, "sums", 0.0), Change(1, "7 + 8")) == ["sums", "7 + 8"]


@pytest.fixture
def wired(monkeypatch):
    """A remote whose helper is a list, with the way to report to it."""
    sent, listeners = [], []

    def helper(module, heard, died):
        listeners.append(heard)
        return SimpleNamespace(send=sent.append)

    monkeypatch.setattr(remote, "Helper", helper)
    output = remote.Remote("", print, print)
    output.helper.wake()
    return output, sent, listeners[0]


def test_a_cue_that_began_in_a_freeze_is_not_begun_again_and_keeps_its_true_onset(wired):
    (output, sent, report), ago_s, due_s = wired, [], time.perf_counter() - 100
    output.book("draw", due_s, True)
    report(Began(1, due_s))
    output.present("draw", ago_s.append)
    output.unbook()
    assert sent == [Begin(1, "draw", due_s)] and len(ago_s) == 1 and ago_s[0] >= 100 and not output.mishaps


def test_a_rest_that_is_wanted_now_does_not_wait_for_the_booked_one(wired):
    output, sent, _ = wired
    output.book("rest", time.perf_counter() + 1000, False)
    output.present("rest", print)
    assert sent[1:] == [Cancel(1), Begin(2, "rest")]


@pytest.mark.parametrize("reported_first", [True, False])
def test_a_task_that_was_cued_against_the_record_is_a_mishap(wired, reported_first):
    output, _, report = wired
    output.book("draw", 0.0, True)
    steps = [lambda: report(Began(1, 0.0)), lambda: output.present("paused", print)]
    for step in steps if reported_first else reversed(steps):
        step()
    assert output.mishaps == 1


class Accident(Output):
    mishaps = 0


def test_a_mishap_pauses_a_calibration_but_not_one_that_starts_later(engine):
    engine.presenter.stage = Stage({Sense.SIGHT: (screen := Accident())})
    engine.step()
    screen.mishaps += 1
    engine.step()
    engine.run(RunProtocol(load_protocol("bedside"), Settings()))
    engine.step()
    assert not engine.snapshot().run.paused
    screen.mishaps += 1
    engine.step()
    assert engine.snapshot().run.paused and "was interrupted" in engine.snapshot().warning


def test_the_sound_process_plays_a_booking_unasked_and_plays_again_after_its_death(pulse, qtbot):
    from nirspeak.cues.sound_process import SoundProcess

    with contextlib.closing(SoundProcess(SoundSettings(tones=True))) as sound, pulse.listening() as heard:
        sound.prepare([DRAW])
        sound.book(DRAW, time.perf_counter() + 0.2)
        qtbot.waitUntil(lambda: len(heard.sounds()) == 1, timeout=30_000)
        os.kill(sound.remote.helper.pid, signal.SIGTERM)
        qtbot.waitUntil(lambda: sound.mishaps == 1 and bool(sound.trouble), timeout=30_000)
        qtbot.waitUntil(lambda: not sound.trouble, timeout=30_000)
        sound.prepare([DRAW])
        sound.present(DRAW, lambda _: None)
        qtbot.waitUntil(lambda: len(heard.sounds()) == 2, timeout=30_000)
