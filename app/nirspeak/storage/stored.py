"""Reading a session folder, whole or cut off."""

import json
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import cached_property
from itertools import takewhile
from pathlib import Path

from nirspeak.language import tr
from nirspeak.model import events as ev
from nirspeak.model.errors import InputError, naming
from nirspeak.model.progress import Progress, unwatched
from nirspeak.model.record.fold import transcript_of
from nirspeak.model.record.transcript import Transcript
from nirspeak.model.recording import Block, Marker, Recording
from nirspeak.model.schedule import Role
from nirspeak.storage import damage, layout
from nirspeak.storage.upgrade import with_runs

JOINED_BYTES = 4_000_000


def is_session(path: Path) -> bool:
    return (path / layout.HEADER).is_file()


def sessions_in(folder: Path) -> list[Path]:
    """The latest first, since their names begin with the time."""
    return sorted((header.parent for header in folder.glob(f"*/{layout.HEADER}")), reverse=True)


class StoredSession:
    """Reads a session folder. What is damaged is passed over, and told in `damage`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        with naming(folder):
            folder.stat()
            if not is_session(folder):
                raise InputError(
                    tr(
                        "It is not a session folder: it has no {header}. Give the folder of a run.",
                        header=layout.HEADER,
                    )
                )
            try:
                header = json.loads((folder / layout.HEADER).read_bytes())
                if header["format"] > layout.FORMAT:
                    raise InputError(
                        tr(
                            "It was recorded by a newer version, {software}. Update nirspeak.",
                            software=header["software"],
                        )
                    )
                self.stream = layout.stream_from_json(header["stream"])
                self.started = datetime.fromisoformat(header["started"])
                self.software = str(header["software"])
                self._format = int(header["format"])
            except (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError) as error:
                raise InputError(
                    tr("Its {header} is damaged. Restore that file from a copy.", header=layout.HEADER)
                ) from error

    @cached_property
    def events(self) -> list[ev.Event]:
        """Those of every sound line."""
        return self._upgraded([event for event in self._lines if event])

    @cached_property
    def unbroken_events(self) -> list[ev.Event]:
        """Those before the first damaged line. That may have voided a round, so nothing later can be decoded."""
        return self._upgraded([event for event in takewhile(bool, self._lines) if event])

    @cached_property
    def transcript(self) -> Transcript:
        return transcript_of(self.events)

    def blocks(self, progress: Progress = unwatched) -> Iterator[Block]:
        """Every sound frame, a few megabytes at a time. It refuses a session without samples."""
        waiting: list[Block] = []
        waiting_bytes = 0
        found = False
        for block in filter(None, self._frames(progress)):
            found = True
            waiting.append(block)
            waiting_bytes += 8 * len(block) * self.stream.channels
            if waiting_bytes > JOINED_BYTES:
                yield Block.join(waiting)
                waiting, waiting_bytes = [], 0
        if not found:
            with naming(self.folder / layout.SAMPLES):
                raise InputError(
                    tr("It holds no data: the session ended before its first sample. Choose another session.")
                )
        if waiting:
            yield Block.join(waiting)

    @property
    def most_samples(self) -> int:
        with naming(path := self.folder / layout.SAMPLES):
            return path.stat().st_size // (8 + 4 * self.stream.channels)

    @cached_property
    def damage(self) -> tuple[str, ...]:
        """In words, all that this folder lacks. It reads every sample."""
        closed = bool(self.events) and isinstance(self.events[-1], ev.Closed)
        lines = [] if closed else [tr(damage.CUT_OFF)]
        lines += [damage.lost_samples(loss.at_s, loss.duration_s) for loss in self.transcript.losses]
        lines += damage.damaged_samples(self._damaged_spans_s(closed))
        if count := self._lines.count(None):
            lines.append(damage.damaged_events(count))
        return tuple(lines)

    def recording(self) -> Recording:
        markers = markers_of(self.events, self.transcript)
        return Recording(self.stream, Block.join(list(self.blocks())), markers, self.damage)

    @cached_property
    def _lines(self) -> list[ev.Event | None]:
        """None stands for a damaged line. A last line without its end is still being written, or was cut off."""
        path = self.folder / layout.EVENTS
        with naming(path):
            *lines, _ = path.read_bytes().split(b"\n") if path.exists() else [b""]
        return [layout.unpack_event(line, self._format) for line in lines]

    def _upgraded(self, events: list[ev.Event]) -> list[ev.Event]:
        return events if self._format >= 3 else with_runs(events)

    def _frames(self, progress: Progress = unwatched) -> Iterator[Block | None]:
        """None stands for damage."""
        path = self.folder / layout.SAMPLES
        with naming(path), path.open("rb") as file:
            size_bytes, reported = path.stat().st_size, 0
            while (start := file.tell()) < size_bytes:
                if (block := layout.unpack_block(file, size_bytes, self.stream)) is None:
                    file.seek(layout.next_frame(file, start, size_bytes))
                if start > reported + JOINED_BYTES:
                    reported = start
                    progress(start / size_bytes)
                yield block

    def _damaged_spans_s(self, closed: bool) -> list[tuple[float, float]]:
        """Each from the last sound sample to the next. A session that was cut off may well end in mid-frame."""
        spans_s, last_s, broken = [], 0.0, False
        for block in self._frames():
            if block and broken:
                spans_s.append((last_s, float(block.times_s[0])))
            last_s = float(block.times_s[-1]) if block else last_s
            broken = block is None
        sampled_s = max((event.at_s for event in self.events if isinstance(event, ev.DecoderEvent)), default=0.0)
        if closed and (broken or (sampled_s > last_s and not self.transcript.losses)):
            spans_s.append((last_s, self.events[-1].at_s))
        return spans_s


def markers_of(events: Sequence[ev.Event], transcript: Transcript) -> tuple[Marker, ...]:
    """The device's markers, gaps, notes, and one for each window, named like `localizer/draw` or `option/Yes`."""
    sent = [Marker(e.name, e.at_s, e.duration_s) for e in events if isinstance(e, ev.Marked)]
    sent += [Marker("BAD_gap", e.at_s, e.duration_s) for e in events if isinstance(e, ev.Gap)]
    sent += [Marker(f"note/{note.text}", note.at_s) for note in transcript.notes]
    cued = [
        Marker(str(w.role) if w.role in (Role.REST, Role.READING) else f"{w.role}/{w.label}", w.onset_s, w.duration_s)
        for w in transcript.windows
    ]
    distinct = {(marker.name, round(marker.onset_s, 3)): marker for marker in (*cued, *sent)}
    return tuple(sorted(distinct.values(), key=lambda marker: marker.onset_s))
