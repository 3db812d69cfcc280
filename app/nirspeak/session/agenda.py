"""A session that runs without an operator: calibrate, perhaps check, then ask a list of questions."""

from dataclasses import dataclass, field

from nirspeak.model.question import Question
from nirspeak.model.settings import Settings
from nirspeak.protocol.spec import Protocol
from nirspeak.protocol.status import Phase
from nirspeak.session.engine import Engine


@dataclass
class Agenda:
    """`pause_s` is left before each item, for whoever is watching."""

    protocol: Protocol
    settings: Settings
    questions: list[Question]
    check_seed: int | None = None
    pause_s: float = 0.0
    _busy_s: float = field(default=0.0, init=False)
    _calibrated: bool = field(default=False, init=False)

    def __post_init__(self) -> None:
        for question in self.questions:
            self.protocol.tasks_for(question)

    def advance(self, engine: Engine) -> bool:
        """Start the next item if the engine is free. Returns whether anything is left, or still running."""
        snapshot = engine.snapshot()
        if snapshot.finished or snapshot.problem:
            return False
        if snapshot.lost or snapshot.run.phase is not Phase.IDLE:
            self._busy_s = snapshot.now_s
            return True
        if snapshot.now_s < self._busy_s + self.pause_s:
            return True
        if not self._calibrated:
            self._calibrated = True
            engine.calibrate(self.protocol, self.settings)
        elif not snapshot.transcript.verdict:
            return False
        elif self.check_seed is not None:
            engine.check(self.check_seed)
            self.check_seed = None
        elif self.questions:
            engine.ask(self.questions.pop(0))
        else:
            return False
        return True
