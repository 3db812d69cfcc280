"""The runner alone, on a clock that the test moves."""

import pytest

from nirspeak.conversation.commands.ask import Ask
from nirspeak.conversation.commands.calibrate import RunProtocol
from nirspeak.conversation.status import Phase
from nirspeak.model import events as ev
from nirspeak.model.answer import Answer
from nirspeak.model.errors import InputError
from nirspeak.model.question import Question
from nirspeak.model.settings import Settings
from runner_bench import FIXED, Bench


def test_cues_are_logged_when_shown_and_do_not_drift():
    assert Bench(0.02).until(400).onsets("localizer") == pytest.approx([60.02 + 30 * k for k in range(10)])


def test_a_late_cue_does_not_cut_its_window_short():
    assert Bench(2.0).until(100).onsets("localizer") == [64, 98]


def test_it_waits_for_the_screen():
    bench = Bench()
    for now_s in (0, 100, 200):
        bench.runner.advance(now_s)
    assert (bench.runner.showing.number, bench.onsets("rest")) == (1, [])


def test_a_pause_in_mid_trial_voids_it_and_runs_it_again():
    bench = Bench().asking().until(420)
    bench.runner.pause()
    assert bench.until(500).runner.status(500).paused
    bench.runner.resume()
    assert bench.until(1000).onsets("void") == [407, 417]
    assert bench.onsets("option") == [505 + 40 * trial + 10 * k for trial in range(5) for k in range(2)]


def test_a_pause_during_recovery_loses_nothing():
    bench = Bench().asking().until(430)
    bench.runner.pause()
    bench.until(431).runner.resume()
    assert (bench.until(460).onsets("void"), bench.onsets("option")) == ([], [407, 417, 447, 457])


def test_repeat_waits_for_the_response_to_fade():
    bench = Bench().until(65)
    bench.runner.repeat()
    assert (bench.until(500).onsets("void"), bench.onsets("localizer")) == ([60], [80 + 30 * k for k in range(10)])


def test_stop_voids_the_question():
    bench = Bench().asking()
    bench.until(410).machine.stop()
    assert any(isinstance(event, ev.QuestionVoided) for event in bench.events)
    assert (bench.until(999).onsets("option"), bench.runner.status(999).phase) == ([407], Phase.IDLE)


def test_an_answer_ends_the_question_and_the_next_waits_for_the_response_to_fade():
    bench = Bench().asking()
    bench.until(450).hear(ev.Answered(Answer("q1", "Yes", "Yes", 1, 450), run=2, at_s=450))
    assert bench.ask("Cold?").until(470).onsets("option") == [407, 417, 447, 465]


@pytest.mark.parametrize(("blocks", "total"), [(5, 10), (6, 6)])
def test_a_clear_calibration_ends_early_but_not_before_its_least_blocks(blocks, total):
    bench = Bench().until(55 + 30 * blocks)
    bench.verdict(final=False, enough=True, blocks=blocks)
    assert len(bench.until(400).onsets("localizer")) == total


def test_wrong_moves_are_refused():
    machine = Bench().asking().machine
    with pytest.raises(InputError, match="already running"):
        machine.start(RunProtocol(FIXED, Settings()))
    with pytest.raises(InputError, match="needs 2 to 6"):
        Ask(Question("Which?", tuple("ABCDEFG"))).run(machine.context)
