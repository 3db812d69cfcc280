"""The parts of `kalman-glm`, which can be left out one by one to measure what each is worth."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parts:
    whitening: bool = True  # an autoregressive filter after differencing
    outliers: bool = True  # clipping, and less weight for rows with movement
    short_pairs: bool = True
    focal_prior: bool = True  # patterns centred on one spot, beside the smooth ones
    own_delay: bool = True  # the person's own response delay
    held_out: bool = True  # response size and noise from blocks that the pattern was not fitted to
    lapses: bool = True  # a trial may be missed
    noise_learning: bool = True  # noise between calibration and the question, earlier questions included
