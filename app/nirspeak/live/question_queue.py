"""A session that runs without an operator: calibrate, perhaps check, then ask a list of questions."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from nirspeak.conversation.commands.ask import Ask
from nirspeak.conversation.commands.calibrate import RunProtocol
from nirspeak.conversation.commands.check import RunCheck
from nirspeak.conversation.commands.spell import Spell
from nirspeak.conversation.status import Phase
from nirspeak.devices.sim.simulator import Simulator
from nirspeak.live.engine import Engine
from nirspeak.model.question import Question
from nirspeak.model.settings import Settings
from nirspeak.protocol.activities import SPACE
from nirspeak.protocol.spec import Protocol


@dataclass
class QuestionQueue:
    """Does what an operator would. An answer's follow-ups come before the next question.

    `pause_s` is left before each item, for whoever watches. With `spell`, a message comes last.
    """

    protocol: Protocol
    settings: Settings
    questions: list[Question]
    seed: int = 0
    check: bool = False
    pause_s: float = 0.0
    spell: Spell | None = None
    _busy_s: float = field(default=0.0, init=False)
    _begun: bool = field(default=False, init=False)
    _asked: Question | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        if self.check:
            self.protocol.require_questions()
        self._vet(self.questions)

    def advance(self, engine: Engine) -> bool:
        """Start the next item if the engine is free. Returns whether anything is left, or still running."""
        snapshot = engine.snapshot()
        if snapshot.finished or snapshot.problem:
            return False
        if snapshot.run.in_break:
            engine.press(SPACE)
        if snapshot.lost or snapshot.run.phase is not Phase.IDLE:
            self._busy_s = snapshot.now_s
            return True
        if self._asked and (answer := snapshot.transcript.entries[-1].answer):
            self.questions[:0] = self._asked.after(answer.answer)
            self._asked = None
        if snapshot.now_s < self._busy_s + self.pause_s:
            return True
        if not self._begun:
            self._begun = True
            engine.run(
                RunProtocol(self.protocol, self.settings, self.seed, keyboard=isinstance(engine.device, Simulator))
            )
        elif not snapshot.transcript.verdict:
            return False
        elif self.check:
            self.check = False
            engine.run(RunCheck(self.seed))
        elif self.questions:
            self._asked = self.questions.pop(0)
            engine.run(Ask(self._asked))
        elif spell := self.spell:
            self.spell = None
            engine.run(spell)
        else:
            return False
        return True

    def _vet(self, questions: Iterable[Question]) -> None:
        for question in questions:
            self.protocol.tasks_for(question)
            self._vet(dict.fromkeys(follow_up for _, follow_up in question.follow_ups))
