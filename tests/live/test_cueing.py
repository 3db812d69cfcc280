"""Between the runner and the outputs: late cues, senses in turn, and outputs that fail."""

import contextlib
from collections import Counter

import pytest

from at_the_engine import calibrated, wait
from nirspeak.conversation.commands.ask import Ask
from nirspeak.conversation.commands.calibrate import RunProtocol
from nirspeak.conversation.commands.practise import Practise
from nirspeak.conversation.wording.results import remarks
from nirspeak.cues.output import Output
from nirspeak.cues.stage import Stage
from nirspeak.live.engine import Engine
from nirspeak.model import events as ev
from nirspeak.model.cue import Sense
from nirspeak.model.errors import InputError
from nirspeak.model.question import Question
from nirspeak.model.settings import Settings
from nirspeak.protocol.files import load_protocol
from nirspeak.storage.open import open_device
from nirspeak.storage.stored import read_session
from nirspeak.system.clock import SteppedClock
from runner_bench import FIXED


class Listener(Output):
    """It sits on the cue with the text `late`."""

    def __init__(self, name, late=None):
        self.name, self.cues, self._late, self.held = name, [], late, []

    def present(self, cue, shown):
        self.cues.append(cue)
        self.held.append(shown) if cue.text == self._late else shown(0.0)


@contextlib.contextmanager
def session(tmp_path, counterbalance=False, **outputs):
    stage = Stage({Sense(name): output for name, output in outputs.items()}, counterbalance=counterbalance)
    with contextlib.closing(Engine(open_device("sim:strong"), tmp_path / "s", SteppedClock(), stage)) as engine:
        engine.start()
        yield engine


def test_a_late_cue_flags_its_trial_and_both_times_are_kept(tmp_path):
    sight = Listener("screen", late="No")
    with session(tmp_path, sight=sight, sound=Listener("sound")) as engine:
        calibrated(engine)
        engine.run(Ask(Question("Warm?")))
        while not sight.held:
            engine.step()
        engine.step(0.4)
        sight.held[0](0.0)
        transcript = wait(engine)
    stored = read_session(engine.folder)
    (echo,) = [event for event in stored.events if isinstance(event, ev.CueEchoed) and event.output == "screen"]
    assert echo.at_s - echo.planned_s == pytest.approx(0.4)
    assert "In round 1, a cue came 0.40 s late." in remarks(transcript.entries[0], transcript)
    assert [(w.trial, w.option) for w in stored.transcript.windows if w.note] == [(1, "Yes"), (1, "No")]


def test_every_sense_takes_every_place_equally_often():
    stage = Stage({sense: Output() for sense in Sense}, counterbalance=True)
    assert set(Counter((turn, stage.sense_order(k)[turn]) for k in range(6) for turn in range(3)).values()) == {2}


def test_practice_goes_through_the_senses_in_turn_and_decodes_nothing(tmp_path):
    sight, touch = Listener("screen"), Listener("motors")
    with session(tmp_path, True, sight=sight, touch=touch) as engine:
        for options in ("AB", "CD"):
            engine.run(Practise(FIXED, Question("Which?", tuple(options))))
            transcript = wait(engine)
    assert [[cue.text for cue in each.cues if cue.active] for each in (sight, touch)] == [["A", "B"], ["C", "D"]]
    assert (transcript.entries, {window.role for window in transcript.windows}) == ([], {"void"})


def test_an_output_that_fails_pauses_the_run_until_it_is_back(tmp_path):
    with session(tmp_path, sound=(sound := Listener("sound"))) as engine:
        engine.run(RunProtocol(FIXED, Settings()))
        wait(engine, 65)
        sound.trouble = "Unplugged."
        assert (wait(engine, 60).windows[-1].role, engine.snapshot().warning) == ("void", "Paused. Unplugged.")
        with pytest.raises(InputError, match="Unplugged"):
            engine.pause(False)
        sound.trouble = None
        engine.pause(False)
        assert wait(engine).verdict.readiness == "ready"


def test_a_long_question_gets_time_to_be_said_and_a_long_option_is_refused(tmp_path):
    sound = Listener("sound")
    sound.length_s = lambda cue: len(cue.text) / 2
    with session(tmp_path, sound=sound) as engine:
        with pytest.raises(InputError, match="takes longer than its 10 s"):
            engine.run(Practise(FIXED, Question("?", ("x" * 30, "y"))))
        engine.run(Practise(FIXED, Question("x" * 40)))
        assert wait(engine).windows[0].onset_s == 21.5


def test_stopping_in_mid_task_says_rest_and_keeps_the_earlier_calibration(tmp_path):
    with session(tmp_path, sound=(sound := Listener("sound"))) as engine:
        verdict = calibrated(engine).verdict
        engine.run(RunProtocol(load_protocol("four-choice"), Settings()))
        wait(engine, 65)
        engine.stop()
        assert [cue.text for cue in sound.cues[-3:]] == ["Draw", "Rest", ""]
        engine.run(Ask(Question("Warm?")))
        transcript = wait(engine)
    assert (transcript.verdict, transcript.entries[0].answer.answer) == (verdict, transcript.entries[0].intended)
