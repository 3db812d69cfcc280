"""The line that shows the participant how long a window still lasts."""

from dataclasses import replace

from nirspeak.cues.output import Output
from nirspeak.model.question import Question
from nirspeak.protocol.files import load_protocol
from nirspeak.protocol.steps import TO_ACT_S, offer_step
from nirspeak.ui.participant.cue_view import CueView


class Stopwatch:
    elapsed_ms = 0

    def start(self):
        self.elapsed_ms = 0

    def elapsed(self):
        return self.elapsed_ms


def test_it_starts_afresh_with_each_window_but_not_when_the_next_is_announced(qtbot):
    view, watch = CueView(), Stopwatch()
    qtbot.addWidget(view)
    view._age = watch
    cue = offer_step(load_protocol("bedside"), "q1", Question("Warm?"), ["Yes"], 1, lively=True).cue
    view.show_cue(cue)
    watch.elapsed_ms = 4500
    view.show_cue(replace(cue, coming="Yes", speech=()))
    assert view.share_left == 0.25
    view.show_cue(cue)
    assert view.share_left == 1


def test_it_grows_with_a_window_whose_words_take_long_to_say(operator, monkeypatch):
    monkeypatch.setattr(Output, "length_s", lambda self, cue: 5.0)
    screen = operator.controller.outputs.screens.window
    operator.click(operator.window.connect_page.connect_button)
    operator.click(operator.window.fit_page.next_button)
    operator.click(operator.window.calibrate_page.practise_button)
    operator.watch(until=lambda: screen.cue.active)
    operator.watch(1)
    assert round(screen.cue.lasts_s, 1) == 5.0 + TO_ACT_S
