"""Reading the events of session formats 1 and 2, which had words where there are now codes, and no runs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from nirspeak.model import events as ev
from nirspeak.model.answer import Caveat, Obstacle, Reason
from nirspeak.model.errors import InputError
from nirspeak.model.schedule import VoidReason
from nirspeak.protocol.spec import Protocol

_REASONS = {reason.text: reason for reason in Reason}
_VOID_REASONS = {reason.text: reason for reason in VoidReason}
_CAVEATS = {"by doing nothing": Caveat.BY_RESTING, "even when nobody responded": Caveat.FORCED}
_OBSTACLES = {"too short": Obstacle.TOO_SHORT, "No pair": Obstacle.NO_SIGNAL}


def with_codes(stored: dict[str, Any]) -> dict[str, Any]:
    """One old event's fields, as format 3 has them."""
    match stored["event"]:
        case "calibration_began":
            return stored | {"edition": 2}
        case "calibrated":
            verdict = stored["verdict"]
            obstacle = next((code for words, code in _OBSTACLES.items() if words in verdict["advice"]), None)
            return stored | {"verdict": verdict | {"enough": verdict["ample"], "obstacle": obstacle}}
        case "answer":
            answer = stored["answer"]
            caveats = [code for words, code in _CAVEATS.items() if words in (answer["caveat"] or "")]
            return stored | {"answer": answer | {"reason": _REASONS.get(answer["reason"]), "caveats": caveats}}
        case "question_voided":
            return stored | {"reason": _REASONS[stored["reason"]]}
        case "trial_voided":
            return stored | {"reason": _VOID_REASONS.get(stored.get("reason", ""), VoidReason.PAUSED)}
        case "study_ended":
            return stored | {"event": "run_ended"}
    return stored


def with_runs(events: Sequence[ev.Event]) -> list[ev.Event]:
    """Old events, each with the run that it belonged to, and with those runs' beginnings and ends."""
    finder = _RunFinder({event.question for event in events if isinstance(event, ev.Expected) and event.check})
    return [each for event in events for each in finder.place(event)]


class _RunFinder:
    def __init__(self, check_questions: set[str]) -> None:
        self._check_questions = check_questions
        self._count = 0
        self._kind: ev.RunKind | None = None  # of the run in hand
        self._owed = 0  # the answers that it still waits for
        self._runs_by_question: dict[str, int | None] = {}
        self._calibration_run: int | None = None

    @property
    def _run(self) -> int | None:
        return self._count if self._kind else None

    def place(self, event: ev.Event) -> Iterator[ev.Event]:
        if kind := self._kind_begun_by(event):
            yield from self._end(event.at_s, complete=False)
            self._count += 1
            self._kind = kind
            self._owed = event.questions if isinstance(event, ev.CheckBegan) else 1
            yield ev.RunBegan(kind, run=self._count, at_s=event.at_s)
        if isinstance(event, ev.QuestionBegan):
            self._runs_by_question[event.question] = self._run
        if isinstance(event, ev.CalibrationEnded):
            self._calibration_run = self._run
        if isinstance(event, ev.RunEnded):
            yield from self._end(event.at_s, event.complete)
            return
        event = replace(event, run=self._run_of(event))
        yield event
        if event.run == self._run and self._kind is not ev.RunKind.STUDY:
            yield from self._end_if_over(event)

    def _kind_begun_by(self, event: ev.Event) -> ev.RunKind | None:
        if isinstance(event, ev.ProtocolChosen):
            return _kind_of(event)
        if isinstance(event, ev.CheckBegan):
            return ev.RunKind.CHECK
        own_run = self._kind is not ev.RunKind.STUDY
        if isinstance(event, ev.QuestionBegan) and own_run and event.question not in self._check_questions:
            return ev.RunKind.QUESTION
        return None

    def _run_of(self, event: ev.Event) -> int | None:
        if isinstance(event, ev.Weighed | ev.Answered):
            return self._runs_by_question.get(event.question)
        return self._calibration_run if isinstance(event, ev.Calibrated) and event.final else self._run

    def _end_if_over(self, event: ev.Event) -> Iterator[ev.Event]:
        self._owed -= isinstance(event, ev.Answered) or (isinstance(event, ev.Calibrated) and event.final)
        if isinstance(event, ev.CalibrationAbandoned | ev.QuestionVoided) or not self._owed:
            yield from self._end(event.at_s, complete=not self._owed)

    def _end(self, at_s: float, complete: bool) -> Iterator[ev.Event]:
        if self._kind:
            self._kind = None
            yield ev.RunEnded(complete, run=self._count, at_s=at_s)


def _kind_of(chosen: ev.ProtocolChosen) -> ev.RunKind:
    try:
        protocol = Protocol.parse(chosen.name, chosen.toml)
    except InputError:
        return ev.RunKind.CALIBRATION
    if protocol.phases:
        return ev.RunKind.STUDY
    return ev.RunKind.COMMAND_TEST if protocol.tests_commands else ev.RunKind.CALIBRATION
