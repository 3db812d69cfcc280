"""`nirspeak.decode`."""

from os import PathLike
from pathlib import Path

from nirspeak.api.answer import Answer, answers_of
from nirspeak.storage import redecode


def decode(
    recording: str | PathLike[str], *, events: str | PathLike[str] | None = None, decoder: str | None = None
) -> list[Answer]:
    """Answer the questions of a recording or a session folder, as `nirspeak decode` does."""
    changes = {"decoder": decoder} if decoder else {}
    source = redecode.open_for_decoding(Path(recording), changes, table=Path(events) if events else None)
    return answers_of(redecode.decode(source))
