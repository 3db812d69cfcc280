"""The public Python interface."""

from os import PathLike
from pathlib import Path

from nirspeak.model.answer import Answer
from nirspeak.model.errors import InputError
from nirspeak.storage.redecode import load_material

__all__ = ["Answer", "InputError", "decode"]


def decode(
    recording: str | PathLike[str], *, events: str | PathLike[str] | None = None, decoder: str | None = None
) -> list[Answer]:
    """Answer the questions of a recording or a session folder, as `nirspeak decode` does."""
    material = load_material(
        Path(recording), {"decoder": decoder} if decoder else {}, table=Path(events) if events else None
    )
    return [entry.answer for entry in material.decode().entries if entry.answer]
