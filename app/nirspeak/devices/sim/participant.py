"""A simulated participant's mind: it hears the cues, and acts on an answer that only it knows."""

from dataclasses import dataclass

import numpy as np

from nirspeak.devices.sim.tasks import BODILY, BODILY_OVER_S
from nirspeak.model.arrays import Floats
from nirspeak.model.cue import Cue
from nirspeak.model.schedule import REST
from nirspeak.processing.response import RESPONSE_OVER_S, block_response

LAPSE = 0.03
DEOXY_RATIO, DEOXY_LAG_S = 0.3, 1.0


@dataclass
class _Effort:
    task: str
    onset_s: float
    size: float
    delay_s: float
    end_s: float = np.inf


class Participant:
    """The operator may set `choice`, an option's place from 0 or None for any, and `strength`, where 1 is typical
    and 0 is not responding.
    """

    def __init__(self, rng: np.random.Generator, strength: float = 1.0) -> None:
        self.choice: int | None = None
        self.strength = strength
        self.doing: str | None = None
        self._rng = rng
        self._delay_s = rng.uniform(5.5, 7.0)
        self._intended: str | None = None
        self._efforts: list[_Effort] = []

    def consider(self, options: tuple[str, ...], known: str | None = None) -> str | None:
        """Make up its mind, and tell the session's record, but never the decoder."""
        place = int(self._rng.integers(len(options))) if self.choice is None else min(self.choice, len(options) - 1)
        self._intended = (known or options[place]) if self.strength else None
        return self._intended

    def hear(self, cue: Cue, at_s: float) -> None:
        """Any cue ends the task in hand."""
        reaction_s, self.doing = self._rng.uniform(0.3, 0.9), None
        self._efforts = [
            effort
            for effort in self._efforts
            if effort.end_s > at_s - (BODILY_OVER_S if effort.task in BODILY else 2 * RESPONSE_OVER_S)
        ]
        for effort in self._efforts:
            effort.end_s = min(effort.end_s, max(at_s + reaction_s, effort.onset_s))
        for option, task in cue.offers:
            if option in (None, self._intended) and task != REST and (self._rng.random() > LAPSE or task in BODILY):
                size, delay_s = self.strength * self._rng.lognormal(0, 0.25), self._delay_s + self._rng.normal(0, 0.3)
                self._efforts.append(_Effort(task, at_s + reaction_s, size, delay_s))
                self.doing = task if self.strength else None

    def activity(self, times_s: Floats) -> dict[str, Floats]:
        """By task, (sample, 2): HbO and HbR, as shares of a typical response, or for a bodily task in µM."""
        activity: dict[str, Floats] = {}
        for effort in self._efforts:
            duration_s = min(effort.end_s - effort.onset_s, 1e6)
            oxy, deoxy = (
                block_response(times_s, effort.onset_s + lag, duration_s, effort.delay_s) for lag in (0, DEOXY_LAG_S)
            )
            change = effort.size * np.column_stack([oxy, -DEOXY_RATIO * deoxy])
            if effort.task in BODILY:
                change = BODILY[effort.task](times_s - effort.onset_s, duration_s)
            activity[effort.task] = activity[effort.task] + change if effort.task in activity else change
        return activity
