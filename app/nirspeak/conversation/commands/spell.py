"""A message, pick by pick: when a selection counts, when to read back, when to rest, and when to give up."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from nirspeak.conversation.commands.base import Command, Run
from nirspeak.conversation.confirming import neutral
from nirspeak.conversation.context import Context
from nirspeak.conversation.phrasing import reading_back, selecting
from nirspeak.conversation.retest import retesting
from nirspeak.conversation.sources.picks import INTERRUPTIONS, PickCues
from nirspeak.conversation.spelling.predictor import Predictor, predictor_for
from nirspeak.conversation.spelling.selection import Selection
from nirspeak.conversation.spelling.speller import Speller
from nirspeak.conversation.status import Phase
from nirspeak.language import said, tr
from nirspeak.model import events as ev
from nirspeak.model.answer import Reason, Stakes
from nirspeak.model.errors import InputError
from nirspeak.model.record.entries import Pick
from nirspeak.protocol.steps import Step, break_step

MOST_MISSED = 3  # picks in a row that told nothing; then it gives up
BREAK_AFTER_S, BREAK_S = 900.0, 30.0
LEAST_PRIOR = 0.02  # however sure the language model is, each option gets offered
RESPONDED = 0.95  # an undecided pick still counts if it is this sure that the participant meant some one option


@dataclass
class Spell(Command):
    """Start a message, or go on with a `draft`. `names` and earlier `messages` help to predict it."""

    names: Sequence[str] = ()
    messages: Sequence[str] = ()
    draft: ev.Draft | None = None
    _predictor: Predictor | None = field(default=None, init=False, compare=False)
    slow_to_load = True

    def load(self, language: str) -> None:
        self._predictor = predictor_for(language, self.names, self.messages)

    def run(self, context: Context) -> Run:
        context.require_heartbeat()
        language = context.require_speaking().language
        predictor = self._predictor or predictor_for(language, self.names, self.messages)
        draft = self.draft or ev.Draft(predictor.language.code)
        if draft.language != predictor.language.code:
            raise InputError(tr("The unfinished message is in another language. Change back, or start a new one."))
        spelling = _Spelling(context, Speller(predictor, draft.weighings))
        return Run.of(ev.RunKind.MESSAGE, Phase.SPELLING, spelling.sources(), ev.MessageBegan(draft))


@dataclass(frozen=True)
class OfferAgain(Command):
    """Read a saved message back. It is said again on a yes."""

    message: str

    def run(self, context: Context) -> Run:
        context.require_heartbeat()
        began = ev.MessageBegan(ev.Draft(context.require_speaking().language), offered=True)
        return Run.of(ev.RunKind.MESSAGE, Phase.SPELLING, _offering(context, self.message), began)


@dataclass
class _Spelling:
    """A selection has a lower bar than a question, since later ones outweigh it.

    That needs someone who is taking part. So the first selection, and the one after any that told nothing, have a
    question's full bar. The read-back always has it.
    """

    context: Context
    speller: Speller
    _taking_part: bool = False
    _rested_s: float | None = None
    _chosen: dict[str, tuple[str, tuple[str, ...]]] = field(default_factory=dict)  # pick: option, meanings

    def sources(self) -> Iterator[PickCues]:
        """Each is drawn once the one before has its result."""
        ledger, missed = self.context.ledger, 0
        while missed < MOST_MISSED:
            if (yield from retesting(self.context)):
                return
            message = self.speller.finished
            selection = self.speller.read_back() if message else self.speller.selection()
            priors = _even(selection) if message else _softened(selection)
            yield self._cues(selection, priors, message)
            pick = ledger.transcript.pick
            if not pick or pick.reason in INTERRUPTIONS:
                continue
            if message and pick.choice == pick.options[0]:
                ledger.log(ev.MessageConfirmed(message))
                if not ledger.transcript.confirmed[-1].discredited:
                    ledger.log(ev.Taught(self._borne_out_by(message) | {pick.name: pick.options[0]}))
                return
            if pick.choice:
                self._chosen[pick.name] = pick.choice, selection.options[pick.options.index(pick.choice)].meanings
            counts = _counts(pick)
            if counts:
                self._take(selection, priors, pick)
            self._taking_part = pick.choice is not None
            stuck = not counts or (message and not pick.choice)
            missed = missed + 1 if stuck else 0

    def _cues(self, selection: Selection, priors: tuple[float, ...], message: str | None) -> PickCues:
        language = self.context.require_protocol().language
        if message:
            return _read_back(self.context, message)
        stakes = Stakes.SELECTION if self._taking_part else Stakes.FULL
        return PickCues(self.context, selecting(language, selection), stakes, priors, self._break_if_due())

    def _borne_out_by(self, message: str) -> dict[str, str]:
        """The choices, by pick, that led towards this message."""
        return {
            name: option
            for name, (option, meanings) in self._chosen.items()
            if any(text and message.startswith(text) for text in meanings)
        }

    def _take(self, selection: Selection, priors: tuple[float, ...], pick: Pick) -> None:
        probabilities = pick.evidence.probabilities.values() if pick.evidence else priors
        self.speller.take(selection, [p / prior for p, prior in zip(probabilities, priors, strict=True)])
        meanings, likelihoods = self.speller.steps[-1]
        weighing = tuple(map(tuple, meanings)), tuple(likelihoods)
        self.context.ledger.log(ev.Spelt(weighing, self.speller.text))

    def _break_if_due(self) -> list[Step]:
        now_s, protocol = self.context.ledger.now_s, self.context.require_protocol()
        if self._rested_s is None:
            self._rested_s = now_s
        if now_s < self._rested_s + BREAK_AFTER_S:
            return []
        self._rested_s = now_s
        hint = said(protocol.language, "A short break. Your message is kept.")
        return [break_step(protocol, BREAK_S, hint).through(self.context.sense())]


def _offering(context: Context, message: str) -> Iterator[PickCues]:
    pick = None
    while not pick or pick.reason in INTERRUPTIONS:
        if (yield from retesting(context)):
            return
        yield _read_back(context, message)
        pick = context.transcript.pick
    if pick.choice == pick.options[0]:
        context.ledger.log(ev.MessageConfirmed(message))


def _read_back(context: Context, message: str) -> PickCues:
    """Through neutral words, since "Yes" may move someone by itself."""
    protocol = context.require_protocol()
    phrased = reading_back(protocol.language, message)
    return PickCues(
        context, replace(phrased, question=neutral(phrased.question, protocol, context.transcript)), Stakes.FULL
    )


def _counts(pick: Pick) -> bool:
    """Silence must not count, since it favours whichever option was offered least."""
    evidence = pick.evidence
    if not evidence or pick.reason not in (None, Reason.UNSURE):
        return False
    return pick.choice is not None or sum(evidence.probabilities.values()) >= RESPONDED


def _softened(selection: Selection) -> tuple[float, ...]:
    raised = [max(prior, LEAST_PRIOR) for prior in selection.priors]
    return tuple(prior / sum(raised) for prior in raised)


def _even(selection: Selection) -> tuple[float, ...]:
    return (1 / len(selection.options),) * len(selection.options)
