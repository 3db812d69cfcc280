"""What an operator can ask of a session: to run a protocol, practise, ask, confirm and check."""

from collections.abc import Callable
from dataclasses import replace

from nirspeak.live.cueing import Cueing
from nirspeak.live.journal import Journal
from nirspeak.model import events as ev
from nirspeak.model.answer import Learnt
from nirspeak.model.cue import Sense
from nirspeak.model.errors import InputError
from nirspeak.model.question import Question
from nirspeak.model.settings import Settings
from nirspeak.processing.flight.curves import LateGate
from nirspeak.protocol import runs
from nirspeak.protocol.known_answers import check_questions
from nirspeak.protocol.run import Run
from nirspeak.protocol.spec import Protocol
from nirspeak.protocol.status import Phase
from nirspeak.system.clock import Clock


class Conductor:
    """Its methods are for one thread. `refuse` raises if nothing can be started now.

    `rota` picks the order in which senses take turns. `earlier` is what another day's calibration learnt.
    """

    def __init__(self, journal: Journal, clock: Clock, cueing: Cueing, refuse: Callable[[], None]) -> None:
        self._journal, self._clock, self._cueing, self._refuse = journal, clock, cueing, refuse
        self._asked, self._practised = max((int(name[1:]) for name in journal.transcript.known), default=0), 0
        self.rota = 0
        self.earlier: Learnt | None = None

    @property
    def protocol(self) -> Protocol | None:
        """That of the calibration in force."""
        chosen = self._journal.transcript.calibrated_by
        return Protocol.parse(chosen.name, chosen.toml) if chosen and self._journal.transcript.verdict else None

    def run_protocol(self, protocol: Protocol, settings: Settings, seed: int = 0, keyboard: bool = True) -> None:
        """A conversation's calibration, or a whole study. Without a `keyboard`, no trial is judged by its keys."""
        if settings.gates:
            LateGate(self._journal.stream.flight, settings.gates)  # it refuses a device without curves
        if protocol.phases:
            self._start(run := runs.study_run(protocol, settings, seed, self._asked + 1, keyboard))
            self._asked += sum(isinstance(event, ev.QuestionBegan) for trial in run.trials for event in trial.opens)
        else:
            self._start(
                runs.calibration_run(protocol, settings, seed, self._sense(0), None if settings.gates else self.earlier)
            )

    def practise(self, protocol: Protocol, question: Question) -> None:
        self._start(runs.practice_run(protocol, question, self._sense(self._practised)))
        self._practised += 1

    def ask(self, question: Question, confirms: str | None = None) -> str:
        """Ask now, or after what is running. Returns the question's name."""
        run = self._prepared(question, 0)
        with self._journal.lock:
            self._queue(run, question, None, confirms)
        return str(run.name)

    def confirm(self, name: str) -> str:
        """Ask again with every option in another place, so that a habit or an artefact cannot repeat the answer."""
        entry = self._journal.transcript.known[name]
        return self.ask(Question(entry.text, (*entry.options[1:], entry.options[0])), name)

    def check(self, seed: int) -> None:
        """Queue a whole known-answer check."""
        if not (protocol := self.protocol) or self._cueing.runner.phase is not Phase.IDLE:
            raise InputError("A check needs a finished calibration, and nothing else running. Calibrate, or wait.")
        questions, number = check_questions(protocol, seed), len(self._journal.transcript.check_lengths) + 1
        prepared = [self._prepared(question, ahead) for ahead, question in enumerate(questions)]
        with self._journal.lock:
            self._journal.emit(ev.CheckBegan(0, number, len(questions), seed))
            for run, question in zip(prepared, questions, strict=True):
                self._queue(run, question, number, None)

    def press(self, key: str) -> None:
        with self._journal.lock:
            self._cueing.runner.press(key, self._clock.now_s())

    def repeat(self) -> None:
        with self._journal.lock:
            self._cueing.runner.repeat(self._clock.now_s())

    def _sense(self, turn: int) -> Sense | None:
        return self._cueing.stage.sense_for(turn, self.rota)

    def _prepared(self, question: Question, ahead: int) -> Run:
        self._refuse()
        if not (protocol := self.protocol):
            raise InputError("The participant's response is not known yet. Calibrate first.")
        turn = self._asked + ahead
        return self._cueing.prepared(runs.question_run(protocol, f"q{turn + 1}", question, self._sense(turn)))

    def _queue(self, run: Run, question: Question, check: int | None, confirms: str | None) -> None:
        now_s, name = self._clock.now_s(), str(run.name)
        known = [ev.Expected(now_s, name, question.expected, check)] if question.expected else []
        again = [ev.Confirming(now_s, name, confirms)] if confirms else []
        self._asked += 1
        self._cueing.runner.start(replace(run, opens=(*run.opens, *known, *again)), now_s)

    def _start(self, run: Run) -> None:
        self._refuse()
        run = self._cueing.prepared(run)
        with self._journal.lock:
            self._cueing.runner.start(run, self._clock.now_s())
