"""A conversation's cues alone: the test moves the time, reports each cue, and stands in for the decoder."""

from helpers import small_stream
from nirspeak.conversation.commands.ask import Ask
from nirspeak.conversation.commands.calibrate import RunProtocol
from nirspeak.conversation.ledger import Present
from nirspeak.conversation.machine import Machine
from nirspeak.model import events as ev
from nirspeak.model.answer import Readiness, Verdict
from nirspeak.model.question import Question
from nirspeak.model.settings import Settings
from nirspeak.protocol.spec import Protocol

FIXED = Protocol.parse(
    "fixed",
    """
    format = 1
    title = "In a fixed order"
    tasks.draw.cue = "Draw"
    calibration = { rest_s = 60, blocks = 10, least_blocks = 6, task_s = 10, recovery_s = 20 }
    [question]
    options = [2, 6]
    tasks = ["draw"]
    read_s = 7
    window_s = 10
    recovery_s = 20
    trials = 5
    stop_early = true
    """,
)


class Bench:
    def __init__(self, delay_s=0.0, protocol=FIXED):
        self.machine, self.delay_s, self.cues = Machine(small_stream()), delay_s, []
        self.runner, self.ledger = self.machine.runner, self.machine.ledger
        self.machine.start(RunProtocol(protocol, Settings()))

    @property
    def events(self):
        return list(self.ledger.unrecorded)

    def until(self, end_s):
        self.show()
        while (due_s := self.runner.due_s) is not None and due_s <= end_s:
            self.machine.set_time(due_s)
            self.runner.advance(due_s)
            self.show()
        self.machine.set_time(end_s)
        return self

    def show(self):
        while self.ledger.requests:
            request = self.ledger.requests.popleft()
            self.cues += [request.cue] if hasattr(request, "cue") else []
            if isinstance(request, Present):
                self.runner.shown(request.number, self.ledger.now_s + self.delay_s, 0.0)

    def hear(self, result):
        self.ledger.enter(result)
        self.runner.hear(result)

    def verdict(self, final, enough=False, blocks=10):
        self.hear(ev.Calibrated(Verdict(Readiness.READY, 0.001, blocks, enough), final, run=self.ledger.run))

    def ask(self, text):
        self.machine.start(Ask(Question(text)))
        return self

    def asking(self):
        """Calibrated, with a yes/no question whose first window opens at 407 s."""
        self.until(400).verdict(final=True)
        return self.ask("Warm?")

    def onsets(self, role):
        return [window.onset_s for window in self.ledger.transcript.windows if window.role == role]


def question_cues(options):
    """Each cue of a question in a fixed order, once."""
    bench = Bench()
    bench.until(400).verdict(final=True)
    return Ask(Question("?", tuple(options))).cues(bench.machine.context).cues
