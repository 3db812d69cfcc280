"""The known-answer check, which tests the whole set-up."""

from collections.abc import Iterator
from dataclasses import dataclass

from nirspeak.conversation.commands.ask import Ask
from nirspeak.conversation.commands.base import Command, Run
from nirspeak.conversation.context import Context
from nirspeak.conversation.sources.base import CueSource
from nirspeak.conversation.status import Phase
from nirspeak.model import events as ev
from nirspeak.model.answer import Reason
from nirspeak.model.question import Question
from nirspeak.model.record.transcript import Transcript
from nirspeak.protocol.known_answers import check_questions


@dataclass(frozen=True)
class RunCheck(Command):
    seed: int = 0

    def run(self, context: Context) -> Run:
        context.require_heartbeat()
        questions = check_questions(context.require_protocol(), self.seed)
        began = ev.CheckBegan(len(context.transcript.checks_begun) + 1, len(questions), self.seed)
        return Run.of(ev.RunKind.CHECK, Phase.ASKING, _sources(context, questions, began.check), began)


def _sources(context: Context, questions: list[Question], number: int) -> Iterator[CueSource]:
    for question in questions:
        yield Ask(question, check=number).cues(context)
        if context.transcript.heartbeat_gone:
            return
    if meant := _as_good_as_known(context.transcript):
        context.ledger.log(ev.Taught(meant))


def _as_good_as_known(transcript: Transcript) -> dict[str, str]:
    """The latest check's known answers, if it had no wrong one, but for questions in which nobody took part.

    Unless it passed, only told words count: a true statement can be recognised without a will.
    """
    check = transcript.checks[-1]
    return {
        entry.name: entry.expected
        for entry in transcript.entries
        if entry.check == check.number and entry.expected and entry.answer
        if entry.answer.reason in (None, Reason.UNSURE)
        if check.passed or (entry.told and not check.score.wrong)
    }
