"""A study's phases compiled to trials, in an order that the seed decides."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from nirspeak.model import events as ev
from nirspeak.model.cue import Cue, CueKind
from nirspeak.model.schedule import REST, Role, Window
from nirspeak.model.settings import Settings
from nirspeak.protocol.activities import Countdown, activity_for
from nirspeak.protocol.spec import Condition, PhasePlan, Protocol
from nirspeak.protocol.steps import Step, Trial, rest, rest_cue, task_cue

LONGEST_TAIL_S = 18.0


def ordered(phase: PhasePlan, rng: np.random.Generator) -> list[Condition]:
    """One block's trials. Shuffling puts each rest trial in a gap of its own, so that no two are neighbours."""
    listed = [condition for condition in phase.trials for _ in range(condition.count)] * phase.cycles
    if not phase.shuffled:
        return listed
    shuffled = [listed[k] for k in rng.permutation(len(listed))]
    order, nulls = [c for c in shuffled if c.task != REST], [c for c in shuffled if c.task == REST]
    for gap, null in zip(sorted(rng.choice(len(order) + 1, len(nulls), False), reverse=True), nulls, strict=True):
        order.insert(gap, null)
    return order


def study_trials(protocol: Protocol, settings: Settings, seed: int) -> list[Trial]:
    """All the trials of a study."""
    return list(_Compiler(protocol, settings, seed))


class _Compiler:
    def __init__(self, protocol: Protocol, settings: Settings, seed: int) -> None:
        self._protocol, self._settings, self._rng = protocol, settings, np.random.default_rng(seed)
        self._questions, self._number = count(1), 0

    def __iter__(self) -> Iterator[Trial]:
        protocol, training = self._protocol, False
        for phase in protocol.phases:
            opens: tuple[ev.Event, ...] = ()
            if training != (phase.use == "train"):
                training = not training
                opens = (ev.CalibrationBegan(self._settings, looks=False) if training else ev.CalibrationEnded(),)
            for block in range(1, phase.blocks + 1):
                title = phase.title + (f", block {block} of {phase.blocks}" if phase.blocks > 1 else "")
                yield Trial(self._number, self._lead_in(phase), opens if block == 1 else (), title)
                for condition in ordered(phase, self._rng):
                    self._number += 1
                    yield replace(self._trial(phase, condition), title=title)
                yield Trial(self._number, rest(protocol, phase.closing_s), title=title)
        if training:
            yield Trial(self._number, (), (ev.CalibrationEnded(),))

    def _lead_in(self, phase: PhasePlan) -> tuple[Step, ...]:
        words, tasks = self._protocol.words, dict.fromkeys(c.task for c in phase.trials if c.task != REST)
        pause = Step(0, Cue(CueKind.IDLE, "", words.pause, speech=(words.pause,)), waits=True)
        briefing = () if self._number else tasks
        return (pause,) * (phase.breaks and self._number > 0) + rest(self._protocol, phase.rest_s, True, briefing)

    def _trial(self, phase: PhasePlan, condition: Condition) -> Trial:
        protocol, name, task = self._protocol, condition.task, self._protocol.tasks.get(condition.task)
        cue = task_cue(protocol, name) if task else replace(rest_cue(protocol), offers=((None, REST),))
        windows: tuple[Window, ...] = (Window(0, condition.task_s, Role.LOCALIZER, name),)
        opens: tuple[ev.Event, ...] = ()
        if task and task.activity == "catch":
            windows = ()
        elif phase.use == "test":
            windows, opens = self._question(phase, condition)
        seed = int(self._rng.integers(2**32))
        doing = Step(condition.task_s, cue, windows, activity_for(name, task, seed) if task else None)
        recovery = rest(protocol, phase.recovery_s + round(self._rng.uniform(0, phase.jitter_s), 1))
        if phase.countdown:
            recovery = tuple(replace(step, activity=partial(Countdown, step.duration_s)) for step in recovery)
        keys = frozenset(task.keys if task else ()) if protocol.keys and (not task or task.keys) else None
        steps = (*rest(protocol, phase.baseline_s), doing, *recovery)
        return Trial(self._number, steps, opens, cued=name, keys=keys, feedback=phase.feedback)

    def _question(self, phase: PhasePlan, condition: Condition) -> tuple[tuple[Window, ...], tuple[ev.Event, ...]]:
        """Which task was it? The answer is due before the rest is over, so that it can be fed back."""
        known = self._protocol.tasks
        listed = (c.task for c in phase.trials if c.task == REST or known[c.task].activity != "catch")
        tasks = tuple(dict.fromkeys(condition.among or listed))
        tasks += (REST,) * (len(tasks) == 1)
        cues = [known[task].cue if task != REST else self._protocol.words.rest for task in tasks]
        options = tuple(cues) if len(set(cues)) == len(cues) else tasks
        name, tail_s = f"q{next(self._questions)}", float(np.clip(0.7 * phase.recovery_s - 1, 0, LONGEST_TAIL_S))
        windows = (Window(0, condition.task_s, Role.OPTION, t, name, 1, o) for o, t in zip(options, tasks, strict=True))
        began = ev.QuestionBegan(
            name, f"Trial {self._number}: which was it?", options, tasks, len(tasks), False, tail_s, single=True
        )
        return tuple(windows), (ev.Expected(name, options[tasks.index(condition.task)]), began)
