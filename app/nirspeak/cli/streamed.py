"""Opening a session or a file for the commands that go through it in pieces."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from nirspeak.formats.read import read_in_pieces
from nirspeak.model.progress import unwatched
from nirspeak.model.recording import Block, Marker, Stream
from nirspeak.storage.source import open_source
from nirspeak.storage.stored import is_session


@dataclass(frozen=True, eq=False)
class Streamed:
    """`pieces` reads the samples afresh at each call. `cues` are a session's known tasks, or a file's markers."""

    stream: Stream
    pieces: Callable[[], Iterable[Block]]
    cues: list[Marker]
    notes: tuple[str, ...]


def open_streamed(path: Path, length_unit: str | None) -> Streamed:
    """Neither a session nor a SNIRF file is held whole."""
    if is_session(path):
        source = open_source(path)
        return Streamed(source.stream, lambda: source.blocks(unwatched), source.cues, source.notes)
    recording, pieces = read_in_pieces(path, length_unit)
    cues = [marker for marker in recording.markers if not marker.name.startswith("BAD_")]
    return Streamed(recording.stream, pieces, cues, recording.notes)
