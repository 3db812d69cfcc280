"""Reading a session folder, whole or cut off."""

import json
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import cached_property
from pathlib import Path

from nirspeak.conversation.transcript import Transcript
from nirspeak.model import events as ev
from nirspeak.model.errors import InputError, naming
from nirspeak.model.progress import Progress, unwatched
from nirspeak.model.recording import Block, Marker, Recording
from nirspeak.model.schedule import Role
from nirspeak.storage import layout

JOINED_BYTES = 4_000_000


def is_session(path: Path) -> bool:
    return (path / layout.HEADER).is_file()


def sessions_in(folder: Path) -> list[Path]:
    """The latest first, since their names begin with the time."""
    return sorted((header.parent for header in folder.glob(f"*/{layout.HEADER}")), reverse=True)


class StoredSession:
    def __init__(self, folder: Path) -> None:
        self.folder, self.damaged = folder, False
        self.end_s, self.sound_sample_bytes, self.sound_event_bytes = 0.0, 0, 0  # known once each file has been read
        with naming(folder):
            folder.stat()
            if not is_session(folder):
                raise InputError(f"It is not a session folder: it has no {layout.HEADER}. Give the folder of a run.")
            try:
                header = json.loads((folder / layout.HEADER).read_bytes())
                if header["format"] > layout.FORMAT:
                    raise InputError(f"It was recorded by a newer version, {header['software']}. Update nirspeak.")
                self.stream = layout.stream_from_json(header["stream"])
                self.started, self.software = datetime.fromisoformat(header["started"]), str(header["software"])
            except (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError) as error:
                raise InputError(f"Its {layout.HEADER} is damaged. Restore that file from a copy.") from error

    @cached_property
    def events(self) -> list[ev.Event]:
        """Up to the first damaged line."""
        events = []
        path = self.folder / layout.EVENTS
        with naming(path):
            for line in path.read_bytes().splitlines(keepends=True) if path.exists() else []:
                if not line.endswith(b"\n") or (event := layout.unpack_event(line)) is None:
                    self.damaged = True
                    break
                events.append(event)
                self.sound_event_bytes += len(line)
        return events

    @cached_property
    def transcript(self) -> Transcript:
        return Transcript.of(self.events)

    def blocks(self, progress: Progress = unwatched) -> Iterator[Block]:
        """Up to the first damage, a few megabytes at a time. It refuses a session without samples."""
        path, waiting, found = self.folder / layout.SAMPLES, [], False
        with naming(path), path.open("rb") as file:
            size_bytes, since = path.stat().st_size, 0
            for block in layout.unpack_blocks(file, size_bytes, self.stream):
                waiting.append(block)
                found, self.end_s, self.sound_sample_bytes = True, float(block.times_s[-1]), file.tell()
                if file.tell() - since > JOINED_BYTES:
                    progress(file.tell() / size_bytes)
                    yield Block.join(waiting)
                    waiting, since = [], file.tell()
            self.damaged |= file.tell() < size_bytes
            if not found:
                raise InputError("It holds no data: the session ended before its first sample. Choose another session.")
        if waiting:
            yield Block.join(waiting)

    @property
    def most_samples(self) -> int:
        with naming(path := self.folder / layout.SAMPLES):
            return path.stat().st_size // (8 + 4 * self.stream.channels)

    @property
    def notes(self) -> tuple[str, ...]:
        """Damage to the samples shows here once they have been read."""
        cut_off = not (self.events and isinstance(self.events[-1], ev.Closed))
        notes = ["The session was still running, or had been cut off. This is all that it had recorded."] * cut_off
        return (*notes, *["A file of the session is damaged. It was read up to the damage."] * self.damaged)

    def recording(self) -> Recording:
        return Recording(
            self.stream, Block.join(list(self.blocks())), markers_of(self.events, self.transcript), self.notes
        )


def markers_of(events: Sequence[ev.Event], transcript: Transcript) -> tuple[Marker, ...]:
    """The device's markers, gaps, notes, and one for each window, named like `localizer/draw` or `option/Yes`."""
    sent = [Marker(e.name, e.at_s, e.duration_s) for e in events if isinstance(e, ev.Marked)]
    sent += [Marker("BAD_gap", e.at_s, e.duration_s) for e in events if isinstance(e, ev.Gap)]
    sent += [Marker(f"note/{note.text}", note.at_s) for note in transcript.notes]
    cued = [
        Marker(str(w.role) if w.role is Role.REST else f"{w.role}/{w.label}", w.onset_s, w.duration_s)
        for w in transcript.windows
    ]
    distinct = {(marker.name, round(marker.onset_s, 3)): marker for marker in (*cued, *sent)}
    return tuple(sorted(distinct.values(), key=lambda marker: marker.onset_s))
