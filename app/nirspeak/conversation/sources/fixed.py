"""The simplest source of cues: trials that were laid down beforehand."""

from collections import deque
from collections.abc import Sequence

from nirspeak.conversation.ledger import Ledger
from nirspeak.conversation.sources.base import SETTLE_S, CueSource
from nirspeak.conversation.status import RunProgress
from nirspeak.model import events as ev
from nirspeak.model.cue import Sense
from nirspeak.model.schedule import VoidReason
from nirspeak.protocol.spec import Protocol
from nirspeak.protocol.steps import Step, Trial, length_s, through


class FixedCues(CueSource):
    """Walks through trials. `opens` is entered as it begins, and a trial that is interrupted starts again."""

    def __init__(
        self,
        ledger: Ledger,
        protocol: Protocol,
        sense: Sense | None,
        trials: Sequence[Trial],
        opens: Sequence[ev.Event] = (),
    ) -> None:
        super().__init__(ledger, protocol, sense)
        self.question = next((event.question for event in opens if isinstance(event, ev.QuestionBegan)), None)
        self._opens = opens
        self._trials = through(sense, trials)
        self._index = -1
        self._steps: deque[Step] = deque()  # what is left of the trial in hand
        self._tasks_since_s: float | None = None  # when that trial's first task began

    @property
    def steps(self) -> list[Step]:
        return [step for trial in self._trials for step in trial.steps]

    @property
    def settle_s(self) -> float:
        return SETTLE_S - length_s(self._trials[:1])

    @property
    def coming(self) -> Step | None:
        later = (step for trial in self._trials[self._index + 1 : self._index + 4] for step in trial.steps)
        return self._steps[0] if self._steps else next(later, None)

    @property
    def progress(self) -> RunProgress:
        ahead_s = sum(step.duration_s for step in self._steps) + length_s(self._trials[self._index + 1 :])
        return RunProgress(
            self._trial.number, self._trials[-1].number, ahead_s, length_s(self._trials), self._trial.title
        )

    def begin(self) -> None:
        for event in self._opens:
            self.ledger.log(event)

    def next_step(self) -> Step | None:
        while not self._steps:
            self._end_trial()
            if self._index + 1 == len(self._trials):
                return None
            self._start_trial(self._index + 1)
        return self._steps.popleft()

    def shown(self, step: Step, at_s: float) -> None:
        if step.cue.offers and self._tasks_since_s is None:
            self._tasks_since_s = at_s

    def interrupt(self, reason: VoidReason, in_task: bool, unshown: Step | None) -> bool:
        """A pause leaves a trial standing whose tasks are all over."""
        if unshown:
            self._steps.appendleft(unshown)
        unfinished = in_task or self._leading_in or any(step.cue.offers for step in self._steps)
        if not (unfinished or reason is VoidReason.REPEATED):
            return False
        if self._tasks_since_s is not None:
            self.ledger.log(ev.TrialVoided(self._tasks_since_s, reason, self.question))
        self._start_trial(max(self._index, 0))
        return True

    @property
    def _trial(self) -> Trial:
        return self._trials[max(self._index, 0)]

    @property
    def _leading_in(self) -> bool:
        """Whether the participant is still being told what to do, which is then told again."""
        return self._index <= 0

    def _start_trial(self, index: int) -> None:
        self._index = index
        self._steps = deque(self._trials[index].steps)
        self._tasks_since_s = None

    def _end_trial(self) -> None:
        """The trial in hand has run to its end."""
