"""What decoding yields: a verdict on calibration, evidence while a question runs, and an answer."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum


class Readiness(StrEnum):
    READY = "ready"
    WEAK = "weak"
    NONE = "no response found"


@dataclass(frozen=True)
class Learnt:
    """What one calibration can pass on to another day's. Each site is a pair's midpoint and distance, and each task's
    pattern holds its response at every site, by signal.
    """

    sites_mm: tuple[tuple[float, ...], ...]
    patterns: Mapping[str, tuple[tuple[float, ...], ...]]


@dataclass(frozen=True)
class Verdict:
    """`p_value` is the chance of so clear a response from someone who did nothing, for the weakest task.

    `ample` says that more calibration would add little. `recalled` says whether an earlier day's pattern was found
    again, and is None if there was none to look for.
    """

    readiness: Readiness
    p_value: float
    advice: str
    blocks: int = 0
    ample: bool = False
    excluded_pairs: tuple[str, ...] = ()
    spare_optodes: tuple[str, ...] = ()
    best_pairs: tuple[str, ...] = ()
    learnt: Learnt | None = None
    recalled: bool | None = None


@dataclass(frozen=True)
class Evidence:
    """The probabilities of the options and of no response sum to one.

    `choice` is the option that the decoder would stand by if the question ended now, if there is one.
    """

    probabilities: Mapping[str, float]
    no_response: float = 0.0
    choice: str | None = None
    poor_signal: bool = False

    @property
    def leading(self) -> str:
        return self.choice or max(self.probabilities, key=self.probabilities.__getitem__)


class Reason(StrEnum):
    """Why there is no answer."""

    UNSURE = "no option became sure enough"
    NO_RESPONSE = "no response was seen"
    BAD_SIGNAL = "the signal was too poor"
    UNCALIBRATED = "calibration found no response"
    CUT_SHORT = "the recording ended before the question did"
    STOPPED = "the operator stopped the question"
    DEVICE_LOST = "the device stopped sending"


@dataclass(frozen=True)
class Answer:
    """`answer` is None for no answer. `confidence` is the probability of `leading`."""

    question: str
    answer: str | None
    leading: str
    confidence: float
    decided_at_s: float
    reason: Reason | None = None
    caveat: str | None = None
