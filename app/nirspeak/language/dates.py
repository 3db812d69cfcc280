"""Dates in the operator's language."""

from datetime import datetime

from nirspeak.language import ENGLISH, operator_language


def date_and_time(when: datetime) -> str:
    """Such as “03 March 2026, 14:05”."""
    if operator_language() == ENGLISH:
        return f"{when:%d %B %Y, %H:%M}"
    from babel import UnknownLocaleError
    from babel.dates import format_date

    try:
        return f"{format_date(when, 'long', locale=operator_language())}, {when:%H:%M}"
    except (UnknownLocaleError, ValueError):
        return f"{when:%Y-%m-%d, %H:%M}"
