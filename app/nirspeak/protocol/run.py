"""One calibration, question, practice or study, and how far it has come."""

from collections import deque
from dataclasses import dataclass, field, replace

from nirspeak.model import events as ev
from nirspeak.model.cue import Cue
from nirspeak.protocol.spec import Protocol
from nirspeak.protocol.status import Phase
from nirspeak.protocol.steps import Step, Trial, length_s, paused_cue, rest_cue


@dataclass
class Run:
    """`opens` is emitted as it begins. `steps` is what is left of the trial at `index`, which is -1 before the first.

    It is over when its cues have `ended` and the decoder owes it nothing: neither a verdict nor an answer.
    """

    phase: Phase
    protocol: Protocol
    trials: list[Trial]
    opens: tuple[ev.Event, ...] = ()
    name: str | None = None
    judge_keys: bool = False
    index: int = -1
    steps: deque[Step] = field(default_factory=deque)
    trial_since_s: float | None = None  # when this trial's first task began
    ended: bool = False
    calibrating: bool = False
    verdict_owed: bool = False
    answers_owed: set[str] = field(default_factory=set)

    @property
    def trial(self) -> Trial:
        return self.trials[max(self.index, 0)]

    @property
    def next_step(self) -> Step | None:
        later = (step for trial in self.trials[self.index + 1 : self.index + 4] for step in trial.steps)
        return self.steps[0] if self.steps else next(later, None)

    @property
    def ahead_s(self) -> float:
        return sum(step.duration_s for step in self.steps) + length_s(self.trials[self.index + 1 :])

    @property
    def rest_cue(self) -> Cue:
        return self._through_its_sense(rest_cue(self.protocol))

    @property
    def paused_cue(self) -> Cue:
        return self._through_its_sense(paused_cue(self.protocol))

    @property
    def cues(self) -> list[Cue]:
        """All that it may present, each once."""
        planned = (step.cue for trial in self.trials for step in trial.steps)
        return list(dict.fromkeys((*planned, self.rest_cue, self.paused_cue)))

    def start_trial(self, index: int) -> None:
        self.index, self.steps, self.trial_since_s = index, deque(self.trials[index].steps), None

    def note(self, event: ev.Event) -> None:
        """Keep count of what the decoder has been asked for."""
        match event:
            case ev.CalibrationBegan():
                self.calibrating = True
            case ev.CalibrationEnded() if self.calibrating:
                self.calibrating, self.verdict_owed = False, True
            case ev.QuestionBegan():
                self.answers_owed.add(event.question)

    def _through_its_sense(self, cue: Cue) -> Cue:
        return replace(cue, sense=next((step.cue.sense for trial in self.trials for step in trial.steps), None))
