"""What a session's folder lacks, in words."""

from collections.abc import Sequence

from nirspeak.language import later, tr
from nirspeak.model.durations import clock_time

CUT_OFF = later("The session was still running, or had been cut off. This is all that it had recorded.")


def lost_samples(since_s: float, duration_s: float) -> str:
    """For samples that never reached this folder."""
    return tr(
        "Samples were lost when the disk failed: {duration} of them, from {since} on. The answers stand "
        "as they were given, but decoding this folder again may give others.",
        duration=clock_time(duration_s),
        since=clock_time(since_s),
    )


def damaged_samples(spans_s: Sequence[tuple[float, float]]) -> list[str]:
    """One line for all the spans that cannot be read, or none if there are none."""
    if not spans_s:
        return []
    missing_s = sum(end_s - start_s for start_s, end_s in spans_s)
    return [
        tr(
            "The session's file of samples is damaged, first at {first}. {missing_s:.1f} s of samples are "
            "missing, and all the others were read. Restore samples.bin from a copy, if there is one.",
            first=clock_time(spans_s[0][0]),
            missing_s=missing_s,
        )
    ]


def damaged_events(lines: int) -> str:
    return tr(
        "The session's file of events is damaged. Lines that cannot be read: {lines}. A question, answer "
        "or note may be missing, and nothing after the damage can be decoded again. Restore events.log "
        "from a copy if you can.",
        lines=lines,
    )
