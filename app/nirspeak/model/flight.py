"""What a time-domain instrument knows besides how many photons came: when they came."""

from dataclasses import dataclass, field

import numpy as np

from nirspeak.model.arrays import Floats


@dataclass(frozen=True, eq=False)
class Flight:
    """With gates, each channel has a curve of counts. Without, it has a mean in ps and a variance in ps².

    `times_ps` holds the gates' centres, rising. `response` is the instrument's own curve, (wavelength, gate).
    """

    times_ps: Floats = field(default_factory=lambda: np.empty(0))
    widths_ps: Floats = field(default_factory=lambda: np.empty(0))
    response: Floats | None = None

    @property
    def gated(self) -> bool:
        return len(self.times_ps) > 0

    @property
    def size(self) -> int:
        return len(self.times_ps) or 2

    @property
    def starts_ps(self) -> Floats:
        return self.times_ps - self.widths_ps / 2


@dataclass(frozen=True)
class Code:
    """A maximum-length sequence, sent by each of `sources` with taps of its own."""

    order: int = 7
    rate_gbps: float = 10.0
    sources: int = 1

    @property
    def chips(self) -> int:
        return (1 << self.order) - 1

    @property
    def chip_ps(self) -> float:
        return 1000 / self.rate_gbps

    @property
    def period_ps(self) -> float:
        return self.chips * self.chip_ps
