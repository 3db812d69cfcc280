"""A session's story, folded from its events. The window, the commands and the exports all read this."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

from nirspeak.decoding.statistics import Outcome, Score, score
from nirspeak.model import events as ev
from nirspeak.model.answer import Answer, Evidence, Verdict
from nirspeak.model.schedule import Role, Window, voided
from nirspeak.model.settings import Settings

CHECK_P = 0.05
CUT_SHORT_S = 0.5
MOST_OPEN = 12  # windows at one time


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
    flag: str = ""  # a cue came late, or the trial was rejected
    rejected: bool = False

    @property
    def outcome(self) -> Outcome | None:
        """None unless the question is over and its true answer is known."""
        truth = self.expected or self.intended
        if not (self.answer and truth) or self.rejected:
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
    """`verdict` belongs to the latest calibration, and `look` to one that is still running.

    `chosen` is the protocol that was run last, and `calibrated_by` the one that questions are asked with.
    """

    known: Mapping[str, Entry] = field(default_factory=dict)
    windows: tuple[Window, ...] = ()
    settings: Settings = field(default_factory=Settings)
    verdict: Verdict | None = None
    look: Verdict | None = None
    check_lengths: tuple[int, ...] = ()
    left_out: frozenset[str] = frozenset()
    stale_checks: int = 0  # made before the latest calibration
    chosen: ev.ProtocolChosen | None = None
    calibrated_by: ev.ProtocolChosen | None = None
    before: "Transcript | None" = None  # as the running calibration began
    verdict_owed: bool = False
    participant: str | None = None
    notes: tuple[ev.Noted, ...] = ()
    forms: tuple[ev.FormFilled, ...] = ()
    replies: tuple[ev.Replied, ...] = ()
    study: ev.StudyEnded | None = None

    @staticmethod
    def of(events: Iterable[ev.Event]) -> "Transcript":
        return reduce(Transcript.after, events, Transcript())

    @property
    def entries(self) -> list[Entry]:
        """The questions that have begun."""
        return [entry for entry in self.known.values() if entry.began_s is not None]

    @property
    def in_use(self) -> ev.ProtocolChosen | None:
        """The protocol that stands for the session."""
        return self.calibrated_by or self.chosen

    @property
    def tally(self) -> tuple[int, int]:
        """How many questions got an answer, and how many have ended."""
        ended = [entry.answer for entry in self.entries if entry.answer]
        return sum(each.answer is not None for each in ended), len(ended)

    @property
    def calibrating(self) -> bool:
        return self.before is not None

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
            case ev.ProtocolChosen():
                return replace(self, chosen=event, study=None)
            case ev.CalibrationBegan():
                begun = replace(self, before=self.before or self, stale_checks=len(self.check_lengths))
                return replace(begun, settings=event.settings, verdict=None, look=None)
            case ev.CalibrationEnded():
                return replace(self, verdict_owed=self.calibrating)
            case ev.Calibrated() if event.final:
                return replace(
                    self, verdict=event.verdict, look=None, calibrated_by=self.chosen, before=None, verdict_owed=False
                )
            case ev.Calibrated():
                return replace(self, look=event.verdict if self.calibrating else None)
            case ev.CalibrationAbandoned() if old := self.before:
                restored = replace(self, verdict=old.verdict, settings=old.settings, stale_checks=old.stale_checks)
                return replace(restored, look=None, before=None)
            case ev.WindowShown():
                return replace(self, windows=(*self.windows, event.window))
            case ev.CueShown():
                return self._cut_at(event.at_s)
            case ev.TrialVoided():
                return self._voided(event)
            case ev.CueLate():
                return self._flagged(event)
            case ev.PairsLeftOut():
                return replace(self, left_out=frozenset(event.pairs))
            case ev.CheckBegan():
                return replace(self, check_lengths=(*self.check_lengths, event.questions))
            case ev.QuestionBegan():
                return self._with(
                    event.question,
                    text=event.text,
                    options=event.options,
                    began_s=event.at_s,
                    answer=None,
                    rejected=False,
                    flag="",
                )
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
            case ev.ParticipantChosen():
                return replace(self, participant=event.code)
            case ev.Noted():
                return replace(self, notes=(*self.notes, event))
            case ev.FormFilled():
                return replace(self, forms=(*self.forms, event))
            case ev.Replied():
                return replace(self, replies=(*self.replies, event))
            case ev.StudyEnded():
                return replace(self, study=event)
        return self

    def _voided(self, event: ev.TrialVoided) -> "Transcript":
        """A study's trial is a whole question, which then counts in no score."""
        after = replace(self, windows=tuple(voided(self.windows, event.since_s, event.reason)))
        entry = self.known.get(self.windows[-1].question or "") if self.windows else None
        if entry and entry.answer and self.windows[-1].onset_s >= event.since_s:
            return after._with(entry.name, rejected=True, flag=f"The trial was rejected: {event.reason}.")
        return after

    def _flagged(self, event: ev.CueLate) -> "Transcript":
        note, after = f"a cue came {event.late_s:.2f} s late", self
        windows = list(self.windows)
        for k in range(max(len(windows) - MOST_OPEN, 0), len(windows)):
            window = windows[k]
            touched = window.onset_s <= event.onset_s <= window.end_s + event.late_s + CUT_SHORT_S
            if touched and window.role in (Role.LOCALIZER, Role.OPTION):
                windows[k] = replace(window, note=note)
                after = (
                    after._with(window.question, flag=f"In round {window.trial}, {note}.") if window.question else after
                )
        return replace(after, windows=tuple(windows))

    def _with(self, name: str, **changes: Any) -> "Transcript":
        return replace(self, known={**self.known, name: replace(self.known.get(name, Entry(name)), **changes)})

    def _cut_at(self, time_s: float) -> "Transcript":
        """A new cue ends the windows that are still open, as when a question is answered early or paused."""
        windows = (
            replace(w, duration_s=max(time_s - w.onset_s, 0.01)) if w.end_s > time_s + CUT_SHORT_S else w
            for w in self.windows[-MOST_OPEN:]
        )
        return replace(self, windows=(*self.windows[:-MOST_OPEN], *windows))
