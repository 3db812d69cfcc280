"""How a simulated participant's blood answers an effort. People differ in this far more than textbooks say."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ResponseShape:
    """`later_s` is added to the delay, and HbR falls by `deoxy_ratio` of what HbO rises.

    The others are sizes, as shares of the usual response: at the task's own site, at the far end of the cap, and
    all over the scalp.
    """

    later_s: float = 0.0
    deoxy_ratio: float = 0.3
    at_site: float = 1.0
    far_away: float = 0.0
    in_scalp: float = 0.0


SLOW = ResponseShape(later_s=4.5)
SAME_SIGN = ResponseShape(deoxy_ratio=-0.2)
OPPOSED = ResponseShape(at_site=-1.0, far_away=0.5)
IN_SCALP = ResponseShape(later_s=2.0, at_site=0.3, in_scalp=1.5)
