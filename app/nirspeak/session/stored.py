"""Reading a session folder, whole or cut off."""

import json
from collections.abc import Iterator
from datetime import datetime
from functools import cached_property
from pathlib import Path

from nirspeak.model import events as ev
from nirspeak.model.errors import InputError, naming
from nirspeak.model.progress import Progress, unwatched
from nirspeak.model.recording import Block, Marker, Recording
from nirspeak.model.schedule import Role
from nirspeak.session import layout
from nirspeak.session.transcript import Transcript

JOINED_BYTES = 4_000_000


def is_session(path: Path) -> bool:
    return (path / layout.HEADER).is_file()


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
            except (ValueError, KeyError, TypeError) as error:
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

    def markers(self) -> tuple[Marker, ...]:
        """The device's markers, the gaps, and one for each window, named like `localizer/draw` or `option/Yes`."""
        sent = [Marker(e.name, e.at_s, e.duration_s) for e in self.events if isinstance(e, ev.Marked)]
        sent += [Marker("BAD_gap", e.at_s, e.duration_s) for e in self.events if isinstance(e, ev.Gap)]
        cued = [
            Marker(str(w.role) if w.role is Role.REST else f"{w.role}/{w.label}", w.onset_s, w.duration_s)
            for w in self.transcript.windows
        ]
        return tuple(sorted([*sent, *cued], key=lambda marker: marker.onset_s))

    def recording(self) -> Recording:
        samples, markers, notes = Block.join(list(self.blocks())), self.markers(), []
        if not (self.events and isinstance(self.events[-1], ev.Closed)):
            notes.append("The session was cut off, or is still running. What had been written was read.")
        if self.damaged:
            notes.append("A file of the session is damaged. It was read up to the damage.")
        return Recording(self.stream, samples, markers, tuple(notes))
