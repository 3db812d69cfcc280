"""Lengths of time in words."""

from nirspeak.language import tr


def clock_time(seconds: float) -> str:
    """Such as “2 min 05 s”, in the operator's language."""
    minutes, rest = divmod(round(max(seconds, 0)), 60)
    if minutes >= 60:
        return tr("{hours} h {minutes:02} min", hours=minutes // 60, minutes=minutes % 60)
    return (
        tr("{minutes} min {seconds:02} s", minutes=minutes, seconds=rest)
        if minutes
        else tr("{seconds} s", seconds=rest)
    )
