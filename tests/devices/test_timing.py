"""Time stamps and silence, on clocks that the tests make up."""

import numpy as np
import pytest

from helpers import flaky_device
from nirspeak.conversation.commands.ask import Ask
from nirspeak.conversation.commands.calibrate import RunProtocol
from nirspeak.conversation.status import Phase
from nirspeak.devices.timing import Counter, ForeignClock, Smoother
from nirspeak.live.engine import Engine
from nirspeak.model import events as ev
from nirspeak.model.answer import Reason
from nirspeak.model.errors import InputError
from nirspeak.model.question import Question
from nirspeak.model.settings import Settings
from nirspeak.protocol.files import load_protocol
from nirspeak.storage.redecode import decode, open_for_decoding
from nirspeak.storage.stored import read_session
from nirspeak.system.clock import SteppedClock


def stamped(true_s, pieces, declared_hz=10.0):
    """Each bunch arrives 5 to 40 ms after its last sample, and is read in pieces of these sizes."""
    smoother, rng, bunch, times_s = Smoother(declared_hz), np.random.default_rng(0), sum(pieces), []
    for last_s in true_s[bunch - 1 :: bunch]:
        arrived_s = last_s + rng.uniform(0.005, 0.04)
        times_s += [smoother.times(np.ones(size, int), arrived_s) for size in pieces]
    return np.concatenate(times_s), smoother


def test_a_stream_of_10_02_hz_that_declares_10_stays_aligned_for_an_hour():
    true_s = np.arange(36_072) / 10.02
    times_s, smoother = stamped(true_s, [4])
    assert np.abs(times_s - true_s)[100:].max() < 0.04
    assert 1 / smoother.period_s == pytest.approx(10.02, abs=0.003)


@pytest.mark.parametrize("pieces", [[12], [1, 11]])
def test_bursts_of_12_are_spread_evenly(pieces):
    true_s = np.arange(1200) / 9.13
    times_s, _ = stamped(true_s, pieces, declared_hz=7.88)
    assert (np.diff(times_s) > 0).all()
    assert np.abs(times_s - true_s)[120:].max() < 0.05


def test_a_pause_in_the_stream_stays_a_gap():
    true_s = np.arange(400) / 10 + np.where(np.arange(400) >= 200, 7, 0)
    assert np.abs(stamped(true_s, [1])[0] - true_s).max() < 0.06


def test_a_counter_that_wraps_skips_and_restarts():
    counter = Counter(256, 0.04)
    steps = [
        counter.steps(np.array(counts), at_s).tolist()
        for counts, at_s in (([254, 255], 0), ([0, 3], 0.16), ([90], 0.2))
    ]
    assert steps == [[1, 1], [1, 3], [1]]


@pytest.mark.parametrize("skew_s", [1000, -1000, 0])
def test_a_clock_that_is_far_off_or_jumps(skew_s):
    clock = ForeignClock()
    placed_s = [clock(at_s + (skew_s if at_s < 60 else 500), at_s + 0.02) for at_s in range(50, 70)]
    assert placed_s == pytest.approx(range(50, 70), abs=0.021)


@pytest.fixture
def flaky(tmp_path):
    engine = Engine(flaky_device(), tmp_path / "session", SteppedClock())
    engine.start()
    engine.run(RunProtocol(load_protocol("bedside"), Settings()))
    yield engine
    engine.close()


def run(engine, seconds=None, plugged=True, step_s=1.0):
    engine.device.plugged, end_s = plugged, engine.clock.now_s() + (seconds or 3000)
    while engine.clock.now_s() < end_s - 1e-6 and (seconds or engine.snapshot().run.phase is not Phase.IDLE):
        engine.step(step_s)
    return engine.snapshot()


def test_silence_voids_the_question_within_2_s_and_the_calibration_outlives_it(flaky):
    run(flaky)
    flaky.run(Ask(Question("Lost?")))
    run(flaky, 12)
    snapshot = run(flaky, 1.9, plugged=False, step_s=0.1)
    assert (snapshot.lost, snapshot.transcript.entries[0].answer.reason) == (True, Reason.DEVICE_LOST)
    with pytest.raises(InputError, match="not sending"):
        flaky.run(Ask(Question("Now?")))
    run(flaky, 200, plugged=False)
    run(flaky, 2)
    flaky.run(Ask(Question("Back?")))
    live = run(flaky).transcript.entries
    flaky.close()
    assert live[1].answer.answer == live[1].intended
    (gap,) = (event for event in read_session(flaky.folder).events if isinstance(event, ev.Gap))
    assert gap.duration_s == pytest.approx(202, abs=0.3)
    assert [entry.answer for entry in decode(open_for_decoding(flaky.folder, {})).entries] == [e.answer for e in live]


def test_a_calibration_waits_for_the_device_and_repeats_the_broken_block(flaky):
    run(flaky, 93)
    assert run(flaky, 20, plugged=False).run.paused
    transcript = run(flaky).transcript
    assert [window.onset_s for window in transcript.windows if window.role == "void"] == [84, 90]
    assert transcript.verdict.readiness == "ready"
