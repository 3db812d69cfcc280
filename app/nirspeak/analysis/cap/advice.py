"""What to tell the person who is fitting the cap."""

from collections.abc import Sequence

from nirspeak.analysis.cap.layout import Layout
from nirspeak.analysis.cap.places import site_near, where_is
from nirspeak.analysis.fit import Fit
from nirspeak.processing.quality import Reseat

MOST_NAMED = 12
HOW = "Lift it, part the hair and press it back. Its mark takes 20 seconds to clear."
MAY_GO_ON = "A few poor ones do no harm, so you may also go on."
NO_PULSE = "No heartbeat shows anywhere. Check that the cap is on and snug, and shade it from lamps and daylight."
SCATTERED = "No single optode is to blame. Tighten the cap, and shade it from lamps and daylight."


def headline(fit: Fit, reseat: Sequence[Reseat]) -> str:
    """The state of the cap in a few words."""
    if fit.pulse_missing:
        return "No heartbeat shows yet"
    if len(reseat) == 1:
        return "1 optode needs reseating"
    if reseat:
        return f"{len(reseat)} optodes need reseating"
    return "The cap has good contact" if fit.healthy else "The cap has poor contact"


def reseat_line(reseat: Reseat, layout: Layout) -> str:
    """Which optode, why, and where to find it."""
    if layout.head_mm is None:
        if reseat.dark:
            return f"Reseat {reseat.optode}: its light is not steady."
        return f"Reseat {reseat.optode}: it shows no heartbeat."
    point_mm = layout.head_mm[layout.names.index(reseat.optode)]
    site = site_near(point_mm)
    if reseat.dark:
        return f"Reseat {reseat.optode}, near {site}: its light is not steady. {where_is(point_mm)}"
    return f"Reseat {reseat.optode}, near {site}: it shows no heartbeat. {where_is(point_mm)}"


def next_step(fit: Fit, reseat: Sequence[Reseat]) -> str:
    """How to mend it, and whether that is needed."""
    if fit.pulse_missing:
        return NO_PULSE
    if not reseat:
        return "No optode needs reseating." if fit.healthy else SCATTERED
    lines = [HOW]
    if later := _listed([each.optode for each in reseat[1:]]):
        lines.append(f"Do the same for {later}.")
    if fit.healthy:
        lines.append(MAY_GO_ON)
    return " ".join(lines)


def spare_line(spare: Sequence[str], freed: bool) -> str:
    """About optodes that calibration found no use for."""
    named = _listed(spare)
    if freed:
        return f"These can come off now: {named}."
    return f"These show no response, and can come off once you free them: {named}."


def _listed(optodes: Sequence[str]) -> str:
    return ", ".join([*optodes[:MOST_NAMED], "…"] if len(optodes) > MOST_NAMED else optodes)
