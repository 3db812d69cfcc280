"""A session's story, folded from its events. The window, the commands and the exports all read this."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

from nirspeak.decoding.statistics import Outcome, Score, score
from nirspeak.model import events as ev
from nirspeak.model.answer import Answer, Evidence, Verdict
from nirspeak.model.schedule import Window, voided
from nirspeak.model.settings import Settings

CHECK_P = 0.05
CUT_SHORT_S = 0.5


@dataclass(frozen=True)
class Entry:
    """One question. `checked` says whether the calibration in use had passed a known-answer check by then."""

    name: str
    text: str = ""
    options: tuple[str, ...] = ()
    began_s: float | None = None
    evidence: Evidence | None = None
    answer: Answer | None = None
    checked: bool = False
    simulated: bool = False
    intended: str | None = None
    expected: str | None = None
    check: int | None = None
    confirms: str | None = None

    @property
    def outcome(self) -> Outcome | None:
        """None unless the question is over and its true answer is known."""
        truth = self.expected or self.intended
        if not (self.answer and truth):
            return None
        return Outcome(self.options, truth, self.answer.answer, self.answer.decided_at_s - (self.began_s or 0.0))


@dataclass(frozen=True)
class Check:
    """One attempt at the known-answer check. It passes only whole, with no wrong answer, and better than guessing."""

    number: int
    length: int
    score: Score

    @property
    def complete(self) -> bool:
        return self.score.questions == self.length

    @property
    def passed(self) -> bool:
        return self.complete and not self.score.wrong and self.score.p_value <= CHECK_P


@dataclass(frozen=True)
class Transcript:
    """`verdict` belongs to the latest calibration, and `look` to one that is still running."""

    known: Mapping[str, Entry] = field(default_factory=dict)
    windows: tuple[Window, ...] = ()
    settings: Settings = field(default_factory=Settings)
    verdict: Verdict | None = None
    look: Verdict | None = None
    check_lengths: tuple[int, ...] = ()
    left_out: frozenset[str] = frozenset()
    stale_checks: int = 0  # made before the latest calibration

    @staticmethod
    def of(events: Iterable[ev.Event]) -> "Transcript":
        return reduce(Transcript.after, events, Transcript())

    @property
    def entries(self) -> list[Entry]:
        """The questions that have begun."""
        return [entry for entry in self.known.values() if entry.began_s is not None]

    @property
    def checks(self) -> list[Check]:
        return [
            Check(number, length, score([e.outcome for e in self.entries if e.check == number and e.outcome]))
            for number, length in enumerate(self.check_lengths, 1)
        ]

    @property
    def checked(self) -> bool:
        """Whether the latest attempt on the present calibration passed."""
        return len(self.check_lengths) > self.stale_checks and self.checks[-1].passed

    @property
    def score(self) -> Score:
        """Over all questions whose true answer is known."""
        return score([entry.outcome for entry in self.entries if entry.outcome])

    def after(self, event: ev.Event) -> "Transcript":
        match event:
            case ev.CalibrationBegan():
                return replace(
                    self, settings=event.settings, verdict=None, look=None, stale_checks=len(self.check_lengths)
                )
            case ev.Calibrated():
                return (
                    replace(self, verdict=event.verdict, look=None)
                    if event.final
                    else replace(self, look=event.verdict)
                )
            case ev.CalibrationAbandoned():
                return replace(self, verdict=None, look=None)
            case ev.WindowShown():
                return replace(self, windows=(*self.windows, event.window))
            case ev.CueShown():
                return self._cut_at(event.at_s)
            case ev.TrialVoided():
                return replace(self, windows=tuple(voided(self.windows, event.since_s)))
            case ev.PairsLeftOut():
                return replace(self, left_out=frozenset(event.pairs))
            case ev.CheckBegan():
                return replace(self, check_lengths=(*self.check_lengths, event.questions))
            case ev.QuestionBegan():
                return self._with(event.question, text=event.text, options=event.options, began_s=event.at_s)
            case ev.Weighed():
                return self._with(event.question, evidence=event.evidence)
            case ev.Answered():
                return self._with(event.answer.question, answer=event.answer, checked=self.checked)
            case ev.Intended():
                return self._with(event.question, simulated=True, intended=event.option)
            case ev.Expected():
                return self._with(event.question, expected=event.option, check=event.check)
            case ev.Confirming():
                return self._with(event.question, confirms=event.original)
        return self

    def _with(self, name: str, **changes: Any) -> "Transcript":
        return replace(self, known={**self.known, name: replace(self.known.get(name, Entry(name)), **changes)})

    def _cut_at(self, time_s: float) -> "Transcript":
        """A new cue ends the windows that are still open, as when a question is answered early or paused."""
        windows = (
            replace(w, duration_s=max(time_s - w.onset_s, 0.01)) if w.end_s > time_s + CUT_SHORT_S else w
            for w in self.windows
        )
        return replace(self, windows=tuple(windows))
