"""The default decoder never answers for someone who is not answering."""

import contextlib
from dataclasses import replace

import numpy as np
import pytest

from at_the_engine import calibrated, wait
from helpers import FOUR, answer_to, run_cli, simulate, table
from nirspeak.conversation.commands.ask import Ask
from nirspeak.conversation.commands.calibrate import RunProtocol
from nirspeak.conversation.commands.check import RunCheck
from nirspeak.conversation.wording import results as wording
from nirspeak.conversation.wording import verdicts
from nirspeak.decoding.base import Asked
from nirspeak.decoding.intent.sizes import Restless, Sizes, Slot
from nirspeak.decoding.intent.unrelated import SHARES
from nirspeak.decoding.intent.weighing import BARS, weigh_sizes
from nirspeak.devices.sim.participant import Manner
from nirspeak.live.engine import Engine
from nirspeak.model.answer import Reason
from nirspeak.model.question import Question
from nirspeak.model.record.statement import Trust
from nirspeak.model.record.trust import Reminder, reminder, trust_in
from nirspeak.model.schedule import Role
from nirspeak.model.settings import Caution, Settings
from nirspeak.protocol.files import load_protocol
from nirspeak.storage.open import open_device
from nirspeak.system.clock import SteppedClock

DRINK = Question("A drink?", ("Tea", "Juice", "Milk", "Water"))


def acting_at(places):
    """The fixed schedule's samples from someone who acts in these (round, option) windows."""
    meant = [replace(w, option="X") if (w.trial, w.option) in places else w for w in FOUR]
    return simulate(tuple(meant), "X", seed=1, strength=1.5)


def rounds(options, first=1):
    return {(trial, option) for trial in range(first, 5) for option in options}


@pytest.mark.parametrize(
    ("places", "answer", "reason"),
    [
        (rounds("ABCD"), None, Reason.EVERY_OPTION),
        (rounds("BD"), None, Reason.TORN),
        (set(), None, Reason.NO_RESPONSE),
        ({(1, "A")}, None, Reason.NO_RESPONSE),
        ({(1, "A")} | rounds("C", first=2), "C", None),
    ],
)
def test_on_a_fixed_schedule(places, answer, reason):
    found = answer_to(acting_at(places), FOUR)
    assert (found.answer, found.reason, found.torn) == (answer, reason, ("B", "D") * (reason is Reason.TORN))


def test_a_slip_in_the_first_round_of_a_yes_no_question_is_hardly_ever_the_answer():
    windows = table([{"A": "draw"}, {"B": "draw"}], blocks=5, trials=2)
    slipped = tuple(replace(w, option="X") if (w.trial, w.option) == (1, "A") else w for w in windows)
    answers = [answer_to(simulate(slipped, "X", seed, 0.8), windows).answer for seed in range(3, 19)]
    assert answers.count(None) >= 15


def test_one_huge_response_decides_nothing_unless_the_operator_has_chosen_speed():
    one_round = tuple(w for w in FOUR if (w.trial or 1) == 1)
    pair = tuple(w for w in one_round if w.option in (None, "A", "B"))
    for windows in (one_round, pair):
        assert answer_to(simulate(windows, "A", strength=5.0), windows).answer is None
    assert answer_to(simulate(one_round, "A", strength=5.0), one_round, caution=Caution.FAST).leading == "A"


@pytest.mark.parametrize(("size_at_b", "choice"), [(0.0, "A"), (0.2, None)])
def test_a_doubtful_response_to_one_other_option_holds_the_answer_back(size_at_b, choice):
    offers = ["A", "CD", "A", "B", "CD", "A", "CD"]
    slots = [Slot(replace(FOUR[-1], onset_s=20.0 * k), frozenset(offer)) for k, offer in enumerate(offers)]
    values, noise = np.array([1, 0, 1, size_at_b, 0, 1, 0]), 0.2**2 * np.eye(len(slots))
    calm = Restless(values[None], noise[None], np.full(len(SHARES), -50.0))
    sizes = Sizes(slots, values, noise, 0 * noise, 5.0, np.ones(len(slots), bool), calm)
    evidence = weigh_sizes(sizes, Asked(dict.fromkeys("ABCD", "draw"), (), ()), BARS[Caution.STANDARD])
    assert evidence.probabilities["A"] > BARS[Caution.STANDARD].early
    assert evidence.choice == choice


def test_no_pair_with_a_signal_is_said_to_be_so():
    recording = simulate(FOUR, "A")
    dead = replace(recording, data=replace(recording.samples, values=0 * recording.samples.values))
    assert answer_to(dead, FOUR).reason.text == "no pair has a usable signal"


def test_live_cues_tell_the_muddled_apart_and_the_operator_is_reminded_to_check(engine):
    transcript = calibrated(engine)
    assert trust_in(transcript) is Trust.CALIBRATION and reminder(transcript, 400) is None
    assert reminder(transcript, 3000) is Reminder.LONG_SITTING
    engine.device.participant.choice = 0
    for manner in (Manner.EAGER, Manner.TORN, Manner.ASLEEP):
        engine.device.participant.manner = manner
        engine.run(Ask(DRINK))
        transcript = wait(engine)
    assert [wording.why_not(entry.answer) for entry in transcript.entries] == [
        "responded to every option",
        "torn between Tea and Juice",
        "no response was seen",
    ]
    asleep = transcript.entries[-1]
    assert asleep.answer.decided_at_s - asleep.began_s < 100
    assert reminder(transcript, engine.clock.now_s()) is Reminder.NO_ANSWERS
    offered = [w for w in transcript.windows if w.role is Role.OPTION]
    assert not [(a, b) for a in offered for b in offered if a.option == b.option and abs(a.end_s - b.onset_s) < 1]
    engine.run(RunCheck(0))
    assert trust_in(wait(engine)) is Trust.FAILED_CHECK


def test_the_operator_can_choose_a_fixed_order(engine):
    engine.run(RunProtocol(load_protocol("bedside"), Settings(fixed_order=True)))
    wait(engine)
    engine.run(Ask(DRINK))
    transcript = wait(engine)
    offered = [w.option for w in transcript.windows if w.role is Role.OPTION]
    assert offered == (list(DRINK.options) * 6)[: len(offered)]
    assert transcript.entries[0].said == transcript.entries[0].intended


@pytest.mark.parametrize(
    ("protocol", "words"), [("command-following", "No wilful response"), ("four-choice", verdicts.WILL_UNKNOWN)]
)
def test_a_reaction_to_the_cue_is_never_called_a_will(tmp_path, protocol, words):
    done = run_cli("run", protocol, "--device", "sim:unaware", "--out", tmp_path / "s", "--speed", "max", "--headless")
    assert words in done.out and "sure)" not in done.out


def test_each_failed_attempt_raises_the_bar(tmp_path):
    with contextlib.closing(Engine(open_device("sim:unaware"), tmp_path / "s", SteppedClock())) as engine:
        engine.start()
        assert calibrated(engine).verdict.readiness == "no response found"
        engine.device.participant.manner = Manner.ANSWERING
        verdict = calibrated(engine).verdict
    assert (verdict.attempt, verdict.p_value) == (2, 0.002) and "attempt 2" in verdicts.verdict_lines(verdict)[1]
