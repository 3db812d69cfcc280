"""Runs that nothing decodes: a practice question, and the lessons."""

from dataclasses import dataclass

from nirspeak.conversation.commands.base import Command, Run
from nirspeak.conversation.context import Context
from nirspeak.conversation.sources.fixed import FixedCues
from nirspeak.conversation.status import Phase
from nirspeak.model.events import RunKind
from nirspeak.model.question import Question
from nirspeak.protocol.spec import Protocol
from nirspeak.protocol.steps import Trial, practice_trials


@dataclass(frozen=True)
class Practise(Command):
    """One round of a question."""

    protocol: Protocol
    question: Question

    def run(self, context: Context) -> Run:
        sense = context.sense(sum(run.kind is RunKind.PRACTICE for run in context.transcript.runs.values()))
        cues = FixedCues(context.ledger, self.protocol, sense, practice_trials(self.protocol, self.question))
        return Run.of(RunKind.PRACTICE, Phase.PRACTISING, cues)


@dataclass(frozen=True)
class Teach(Command):
    """Trials of `protocol/lesson.py`, through every sense at once."""

    protocol: Protocol
    trials: list[Trial]

    def run(self, context: Context) -> Run:
        return Run.of(RunKind.PRACTICE, Phase.PRACTISING, FixedCues(context.ledger, self.protocol, None, self.trials))
