"""A session or anyone's recording, in the one form that the Review page and the exports read."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property, partial
from pathlib import Path

from nirspeak import __version__
from nirspeak.formats.event_table import windows_beside
from nirspeak.formats.read import read_file
from nirspeak.model import events as ev
from nirspeak.model.progress import Progress, unwatched
from nirspeak.model.record.fold import transcript_of
from nirspeak.model.record.transcript import Transcript
from nirspeak.model.recording import GAP, Block, Marker, Recording, Stream
from nirspeak.model.schedule import Role
from nirspeak.storage.stored import StoredSession, is_session, markers_of

PIECE_VALUES = 1_000_000
USUAL_TASK_S = 10.0  # for a marker that has no length


@dataclass(frozen=True, eq=False)
class Source:
    """Something recorded, with its samples still on disk if it is a session.

    `samples` is roughly how many there are. A file's markers and event table are given as `events` too. `notes` says
    what was assumed, repaired or lost, and `damage` holds those of them that tell what a session's folder lacks.
    A session is `after_the_fact` if it is to be decoded otherwise than it was live.
    """

    path: Path
    stream: Stream
    blocks: Callable[[Progress], Iterable[Block]]
    samples: int
    events: list[ev.Event]
    started: datetime | None = None
    software: str = f"nirspeak {__version__}"
    notes: tuple[str, ...] = ()
    damage: tuple[str, ...] = ()
    after_the_fact: bool = False

    @cached_property
    def transcript(self) -> Transcript:
        return transcript_of(self.events)

    @cached_property
    def markers(self) -> tuple[Marker, ...]:
        return markers_of(self.events, self.transcript)

    @cached_property
    def cues(self) -> list[Marker]:
        """The times at which a known task was done: from the protocol, or else the device's markers."""
        truths = {entry.name: entry.expected or entry.intended for entry in self.transcript.entries}
        known = [
            Marker(window.task, window.onset_s, window.duration_s)
            for window in self.transcript.windows
            if window.role is Role.LOCALIZER
            or (window.role is Role.OPTION and truths.get(str(window.question)) == window.option)
        ]
        marked = (event for event in self.events if isinstance(event, ev.Marked) and not event.name.startswith("BAD_"))
        return known or [Marker(e.name, e.at_s, e.duration_s if e.duration_s >= 1 else USUAL_TASK_S) for e in marked]

    def recording(self, progress: Progress = unwatched) -> Recording:
        return Recording(self.stream, Block.join(list(self.blocks(progress))), self.markers, self.notes)


def open_source(path: Path, length_unit: str | None = None) -> Source:
    """Open a session folder, or a recording with the event table that lies beside it."""
    if is_session(path):
        return session_source(StoredSession(path))
    source = file_source(path, length_unit)
    shown = [ev.WindowShown(window, at_s=window.onset_s) for window in windows_beside(path)]
    return replace(source, events=[*source.events, *shown])


def session_source(session: StoredSession) -> Source:
    return Source(
        session.folder,
        session.stream,
        session.blocks,
        session.most_samples,
        session.events,
        session.started,
        session.software,
        notes=session.damage,
        damage=session.damage,
    )


def file_source(path: Path, length_unit: str | None = None) -> Source:
    """A recording with its own markers, and no event table."""
    recording = read_file(path, length_unit)
    events: list[ev.Event] = [
        ev.Marked(m.name, m.duration_s, at_s=m.onset_s) for m in recording.markers if m.name != GAP
    ]
    events += [ev.Gap(gap.duration_s, at_s=gap.onset_s) for gap in recording.gaps]
    blocks, samples = partial(in_pieces, recording), len(recording.samples)
    return Source(path, recording.stream, blocks, samples, events, recording.started, notes=recording.notes)


def in_pieces(recording: Recording, progress: Progress) -> Iterator[Block]:
    step = max(PIECE_VALUES // recording.stream.channels, 1)
    for first in range(0, len(recording.samples), step):
        progress(first / len(recording.samples))
        yield recording.samples[first : first + step]
