"""The runner alone, on a clock that the test moves."""

from nirspeak.conversation.transcript import Transcript
from nirspeak.model import events as ev
from nirspeak.model.answer import Readiness, Verdict
from nirspeak.model.question import Question
from nirspeak.model.settings import Settings
from nirspeak.protocol.files import load_protocol
from nirspeak.protocol.runner import Runner
from nirspeak.protocol.runs import calibration_run, question_run

BEDSIDE = load_protocol("bedside")


class Bench:
    def __init__(self, delay_s=0.0, run=None):
        self.events, self.cues, self.now_s, self.delay_s = [], [], 0.0, delay_s
        self.runner = Runner(self.events.append, lambda cue, _: self.cues.append(cue), self.cues.append)
        self.runner.start(run or calibration_run(BEDSIDE, Settings()), 0.0)

    def until(self, end_s):
        while (due_s := self.runner.due_s) is not None and due_s <= end_s:
            self.runner.advance(due_s)
            self.runner.shown(self.cues[-1], due_s + self.delay_s)
        self.now_s = end_s
        return self

    def verdict(self, final, ample=False, blocks=10):
        self.runner.hear(ev.Calibrated(0, Verdict(Readiness.READY, 0.001, "", blocks, ample), final), self.now_s)

    def asking(self):
        """Calibrated, with a yes/no question whose first window opens at 407 s."""
        self.until(400).verdict(final=True)
        self.runner.start(question_run(BEDSIDE, "q1", Question("Warm?")), 400)
        return self

    def onsets(self, role):
        return [window.onset_s for window in Transcript.of(self.events).windows if window.role == role]
