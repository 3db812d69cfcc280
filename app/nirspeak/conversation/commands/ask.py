"""Asking a question, and asking it again to confirm its answer."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from nirspeak.conversation.commands.base import Command, Run
from nirspeak.conversation.confirming import confirming, neutral
from nirspeak.conversation.context import Context
from nirspeak.conversation.retest import retesting
from nirspeak.conversation.sources.base import CueSource
from nirspeak.conversation.sources.fixed import FixedCues
from nirspeak.conversation.sources.live import LiveCues
from nirspeak.conversation.status import Phase
from nirspeak.decoding.registry import method_named
from nirspeak.model import events as ev
from nirspeak.model.answer import Reason
from nirspeak.model.question import Question
from nirspeak.model.settings import Caution
from nirspeak.protocol.steps import Trial, question_trials


@dataclass(frozen=True)
class Ask(Command):
    """It may be one of a `check`'s questions, or a confirmation of the question that `confirms` names."""

    question: Question
    check: int | None = None
    confirms: str | None = None

    def run(self, context: Context) -> Run:
        return Run(ev.RunKind.QUESTION, Phase.ASKING, self._sources(context), self.cues(context))

    def cues(self, context: Context, refusal: Reason | None = None) -> CueSource:
        """A question that cannot be answered gets none."""
        ledger, protocol, settings = context.ledger, context.require_protocol(), context.transcript.settings
        question, name, plan, live = self.question, ledger.next_question(), protocol.asking, context.live
        tasks = protocol.tasks_for(question)
        cautious = method_named(settings.decoder).chooses and settings.caution is Caution.CAUTIOUS
        if cautious and not (question.stand_ins or question.told):
            question = neutral(question, protocol, context.transcript)
        opens: list[ev.Event] = []
        if question.expected:
            opens.append(ev.Expected(name, question.expected, self.check, question.told))
        if self.confirms:
            opens.append(ev.Confirming(name, self.confirms))
        windows = plan.most_live_rows if live else plan.trials * len(tasks)
        began = ev.QuestionBegan(name, question.text, question.options, tasks, windows, plan.stop_early or live)
        is_neutral = bool(question.stand_ins) or question.told
        opens.append(replace(began, live=live, neutral=is_neutral, otherwise=question.otherwise))
        if refusal := context.refusal or refusal:
            opens.append(ev.QuestionVoided(name, refusal))
            return FixedCues(ledger, protocol, context.sense(), [Trial(0, ())], opens)
        if live:
            return LiveCues(context, question, name, opens)
        return FixedCues(ledger, protocol, context.sense(), question_trials(protocol, name, question), opens)

    def _sources(self, context: Context) -> Iterator[CueSource]:
        """A told run comes first if one is due. Cues in a fixed order have none, and leave the answer in doubt."""
        refusal = Reason.NO_HEARTBEAT if context.transcript.heartbeat_gone else None
        if context.live and not context.refusal:
            refusal = yield from retesting(context)
        yield self.cues(context, refusal)
        if self.confirms:
            _teach_if_borne_out(context)


@dataclass(frozen=True)
class Confirm(Command):
    """Ask the question of this name again, so that neither a word's own pull nor a habit can repeat its answer."""

    name: str

    def run(self, context: Context) -> Run:
        transcript = context.transcript
        first = transcript.known[transcript.known[self.name].confirms or self.name]
        return Ask(confirming(first, context.require_protocol(), transcript), confirms=first.name).run(context)


def _teach_if_borne_out(context: Context) -> None:
    """An answer by itself is never taught: a decoder that learnt from it would grow surer of its own mistakes."""
    latest = context.transcript.entries[-1]
    askings = context.transcript.askings(latest)
    if latest.statement and not latest.statement.discredited and len(askings) > 1:
        context.ledger.log(ev.Taught(dict.fromkeys((entry.name for entry in askings), latest.statement.text)))
