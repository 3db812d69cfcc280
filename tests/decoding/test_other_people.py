"""People who are unlike the textbook are heard at their own pace, and only while they are answering."""

import contextlib
from dataclasses import replace
from itertools import pairwise

import pytest

from at_the_engine import calibrated, wait
from helpers import DATA
from nirspeak.conversation.choosing import next_offer
from nirspeak.conversation.commands.ask import Ask
from nirspeak.conversation.commands.calibrate import RunProtocol
from nirspeak.conversation.commands.check import RunCheck
from nirspeak.conversation.wording import verdicts
from nirspeak.decoding.base import TAIL_S
from nirspeak.devices.sim.participant import Manner
from nirspeak.live.engine import Engine
from nirspeak.model import events as ev
from nirspeak.model.answer import Evidence, Pace, Readiness, Reason, Verdict
from nirspeak.model.options import DeviceOptions
from nirspeak.model.question import Question
from nirspeak.model.record.trust import Reminder, reminder
from nirspeak.model.schedule import Role
from nirspeak.model.settings import Settings
from nirspeak.protocol.files import load_protocol
from nirspeak.protocol.pacing import paced
from nirspeak.storage.open import open_device
from nirspeak.storage.people.profile import Profile
from nirspeak.system.clock import SteppedClock
from runner_bench import Bench

DRINK = Question("A drink?", ("Tea", "Juice", "Milk", "Water"))
WARM = Question("Warm?")


@contextlib.contextmanager
def sitting(spec, folder, seed=0):
    with contextlib.closing(
        Engine(open_device(spec, DeviceOptions(seed)), folder / "session", SteppedClock())
    ) as engine:
        engine.start()
        yield engine


def asked(engine, question):
    engine.run(Ask(question))
    return wait(engine).entries[-1]


def lengths_s(transcript, role):
    return [round(window.duration_s) for window in transcript.windows if window.role is role]


@pytest.mark.parametrize("spec", ["sim:slow", "sim:same-sign", "sim:opposed", "sim:scalp", "sim:headband"])
def test_an_unusual_response_is_heard_and_only_one_in_the_scalp_is_called_so(tmp_path, spec):
    with sitting(spec, tmp_path) as engine:
        verdict = calibrated(engine).verdict
        entry = asked(engine, DRINK)
    assert entry.said == entry.intended
    assert (verdicts.IN_SCALP in verdicts.verdict_lines(verdict)[1]) == (spec == "sim:scalp")


def test_a_weak_responder_gets_a_longer_calibration_and_longer_efforts(tmp_path):
    with sitting("sim:weak", tmp_path, seed=1) as engine:
        transcript = calibrated(engine)
        entry = asked(engine, WARM)
        offered_s = lengths_s(engine.transcript, Role.OPTION)
    efforts_s, pace = lengths_s(transcript, Role.LOCALIZER), transcript.verdict.pace
    assert efforts_s[0] == 6 < max(efforts_s) and len(efforts_s) > 12
    assert offered_s[0] == pace.effort_s > 6 and entry.said == entry.intended
    assert "minutes a question" in verdicts.verdict_lines(transcript.verdict)[1]


@pytest.mark.parametrize("effort_s", [6, 10, 20])
def test_a_calibration_that_goes_on_has_breaks_and_keeps_to_its_limit(effort_s):
    bench = Bench(protocol=load_protocol("bedside"))
    look = Verdict(Readiness.WEAK, 0.01, blocks=12, pace=Pace(effort_s, effort_s, 300, 420))
    bench.until(275).hear(ev.Calibrated(look, final=False, run=bench.ledger.run))
    windows = bench.until(2000).ledger.transcript.windows
    assert lengths_s(bench.ledger.transcript, Role.LOCALIZER)[11:13] == [6, effort_s]
    assert 1080 - 11 * effort_s - 35 < windows[-1].end_s <= 1080
    assert "A short break." in [cue.hint for cue in bench.cues]


def test_a_weak_responder_is_known_better_and_sooner_on_the_second_day(tmp_path):
    learnt, days = None, []
    for day in range(2):
        with sitting("sim:weak", tmp_path / str(day), seed=day) as engine:
            engine.join(Profile(code="PTEST", learnt={engine.device.stream.origin: learnt} if learnt else {}))
            verdict = calibrated(engine).verdict
            learnt = verdict.learnt
            days.append((engine.clock.now_s(), learnt.sums["draw"].energy[2][2]))
    (first_s, first_energy), (second_s, second_energy) = days
    assert verdict.recalled and second_s < first_s and second_energy > first_energy


def test_a_strong_responder_is_let_off_early_and_so_is_someone_who_shows_nothing(tmp_path, engine):
    assert lengths_s(calibrated(engine), Role.LOCALIZER) == [6] * 9
    with sitting("sim:silent", tmp_path / "silent") as silent:
        verdict = calibrated(silent).verdict
        assert verdict.hopeless and not verdict.pace and silent.clock.now_s() < 800


def test_a_long_pause_is_no_reason_to_give_up(tmp_path):
    with sitting("sim:silent", tmp_path) as engine:
        engine.run(RunProtocol(load_protocol("bedside"), Settings()))
        wait(engine, 100)
        engine.pause(True)
        wait(engine, 700)
        engine.pause(False)
        assert wait(engine).verdict.blocks >= 15


def test_a_protocol_without_a_pace_keeps_its_timing(tmp_path):
    with sitting("sim:weak", tmp_path) as engine:
        engine.run(RunProtocol(load_protocol(str(DATA / "protocol-format-2.toml")), Settings()))
        transcript = wait(engine)
        assert set(lengths_s(transcript, Role.LOCALIZER)) == {6} and transcript.verdict.pace is None
        assert engine.protocol.asking.window_s == 6


@pytest.mark.parametrize(("effort_s", "window_s", "windows"), [(3, 6, 65), (12, 12, 32), (90, 20, 19)])
def test_a_pace_stays_within_the_protocols_limits(effort_s, window_s, windows):
    plan = paced(load_protocol("bedside"), Pace(effort_s, effort_s, 900, 2000)).asking
    assert (plan.window_s, plan.rest_window_s, plan.most_windows) == (window_s, window_s, windows)


def test_a_slow_pace_keeps_the_operator_to_yes_or_no():
    assert verdicts.expectation(Pace(12, 12, 190, 420)) == (
        "Expect about 3 minutes a question. Each option is up for 12 seconds. Keep to yes or no, which is quicker."
    )


@pytest.mark.parametrize("manner", [Manner.WANDERING, Manner.WAVES])
def test_activity_that_ignores_the_cues_is_no_answer(engine, manner):
    calibrated(engine)
    engine.device.participant.manner = manner
    reasons = [asked(engine, WARM).answer.reason for _ in range(6)]
    assert None not in reasons and Reason.UNRELATED in reasons
    engine.device.participant.manner = Manner.ANSWERING
    woken = asked(engine, WARM)
    assert woken.said == woken.intended


def test_the_leader_never_comes_three_times_in_one_rhythm():
    evidence, offered = Evidence({"Yes": 0.9, "No": 0.02}, no_response=0.08), []
    while len(offered) < 20:
        offered.append(next_offer(("Yes", "No"), offered, evidence, together=2))
    places = [place for place, offer in enumerate(offered) if offer == ("Yes",)]
    gaps = [later - place for place, later in pairwise(places)]
    assert len(places) >= 8 and all(a != b for a, b in pairwise(gaps))


def test_a_cap_that_slides_is_followed_and_a_check_learns_its_new_place(engine):
    calibrated(engine)
    assert not asked(engine, WARM).evidence.cap_moved
    engine.device.participant.manner = Manner.MOVED
    entry = asked(engine, DRINK)
    assert entry.said == entry.intended
    assert reminder(engine.transcript, engine.clock.now_s()) is Reminder.CAP_MOVED
    before = engine.transcript.verdict
    engine.run(RunCheck(0))
    assert wait(engine).checks[-1].passed
    entry = asked(engine, DRINK)
    assert entry.said == entry.intended and not entry.evidence.cap_moved
    assert reminder(engine.transcript, engine.clock.now_s()) is None
    after = engine.transcript.verdict
    assert after.learnt != before.learnt and after == replace(before, learnt=after.learnt, pace=after.pace)


def test_the_longest_question_has_room_for_its_reading_and_its_last_response():
    protocol = load_protocol("bedside")
    plan = paced(protocol, Pace(6, 6, 400, 1000)).asking
    around_s = plan.read_s + 6 * plan.read_option_s + TAIL_S
    for windows in (plan.most_windows, plan.most_windows_if_moved):
        assert 400 < windows * plan.window_s + around_s <= protocol.pace.longest_question_s
