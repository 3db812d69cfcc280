"""The date of a measurement, as instruments write it."""

from contextlib import suppress
from datetime import datetime

# Only forms that cannot be taken two ways. Hitachi's 5/17/04 is month first wherever it is sold.
FORMS = (
    "%Y/%m/%d %H:%M:%S",
    "%Y/%m/%d %H:%M",
    "%m/%d/%y %H:%M",
    "%a %b %d %Y %H:%M:%S.%f",
    "%a %d %b %Y %H:%M:%S.%f",
    "%a %b %d %H:%M:%S %Y",
    "%Y年%m月%d日 %H:%M:%S.%f",
)


def date_from(text: str, notes: list[str]) -> datetime | None:
    """The moment that `text` names. One that is given but cannot be read gets a note."""
    plain = " ".join(text.replace(",", " ").split())
    if not any(character.isdigit() for character in plain):
        return None
    with suppress(ValueError):
        return datetime.fromisoformat(plain)
    for form in FORMS:
        with suppress(ValueError):
            return datetime.strptime(plain, form)
    notes.append(f"The date “{plain}” was not understood, so exports have none.")
    return None
