"""A study's cues: fixed trials that may each be a question, be judged by their keys, and be fed back."""

from collections.abc import Sequence
from dataclasses import replace

from nirspeak.conversation.interaction import Interaction
from nirspeak.conversation.ledger import Ledger
from nirspeak.conversation.sources.fixed import FixedCues
from nirspeak.model import events as ev
from nirspeak.model.answer import Reason
from nirspeak.model.schedule import VoidReason
from nirspeak.protocol.spec import Protocol
from nirspeak.protocol.steps import Step, Trial


class StudyCues(FixedCues):
    """Without `keyboard`, no trial is judged by its keys. A trial that is run again is a new question."""

    def __init__(
        self, ledger: Ledger, protocol: Protocol, trials: Sequence[Trial], keyboard: Interaction | None
    ) -> None:
        super().__init__(ledger, protocol, None, trials)
        self._keyboard = keyboard
        self._opened = -1  # the last trial whose events were entered
        self._asking: str | None = None
        self._tasks_until_s = 0.0

    def next_step(self) -> Step | None:
        step = super().next_step()
        self._open_trial()
        if not (step and self._asking):
            return step
        windows = tuple(replace(w, question=self._asking) if w.question else w for w in step.windows)
        return replace(step, windows=windows)

    def shown(self, step: Step, at_s: float) -> None:
        super().shown(step, at_s)
        if step.cue.offers:
            self._tasks_until_s = at_s + step.duration_s

    def interrupt(self, reason: VoidReason, in_task: bool, unshown: Step | None) -> bool:
        voids = self._tasks_since_s is not None
        again = super().interrupt(reason, in_task, unshown)
        if again and voids and self._asking:
            self.ledger.log(ev.QuestionVoided(self._asking, Reason.STOPPED))
            self._opened -= 1
        return again

    def feedback(self, result: ev.Result) -> str | None:
        """Only in the trial's own rest, where it cannot be taken for the answer to another trial."""
        own = isinstance(result, ev.Answered) and result.question == self._asking
        if isinstance(result, ev.Answered) and own and self._trial.feedback and not self._steps:
            return f"→ {result.answer.answer or '?'}"
        return None

    @property
    def _leading_in(self) -> bool:
        return False

    def _end_trial(self) -> None:
        self._open_trial()  # one without steps has had no other chance
        keys, since_s = self._trial.keys, self._tasks_since_s
        if self._keyboard is None or keys is None or since_s is None:
            return
        if fault := self._keyboard.fault(keys, self.protocol.keys, since_s, self._tasks_until_s):
            self.ledger.log(ev.TrialVoided(since_s, fault))

    def _open_trial(self) -> None:
        if self._opened >= self._index:
            return
        self._opened = self._index
        asks = any(isinstance(event, ev.QuestionBegan) for event in self._trial.opens)
        self._asking = self.ledger.next_question() if asks else None
        for event in self._trial.opens:
            if self._asking and isinstance(event, ev.QuestionBegan | ev.Expected):
                event = replace(event, question=self._asking)
            self.ledger.log(event)
