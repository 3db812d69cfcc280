"""Reading a session folder, whole or cut off."""

import json
from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import cached_property
from itertools import takewhile
from pathlib import Path

from nirspeak.language import tr
from nirspeak.model import events as ev
from nirspeak.model.errors import InputError, naming
from nirspeak.model.progress import Progress, unwatched
from nirspeak.model.recording import OnDisk, Recording
from nirspeak.model.stream import Block
from nirspeak.storage import damage, layout
from nirspeak.storage.upgrade import with_runs

JOINED_BYTES = 4_000_000


def is_session(path: Path) -> bool:
    return (path / layout.HEADER).is_file()


def sessions_in(folder: Path) -> list[Path]:
    """The latest first, since their names begin with the time."""
    return sorted((header.parent for header in folder.glob(f"*/{layout.HEADER}")), reverse=True)


def read_session(folder: Path, look_for_damage: bool = True) -> Recording:
    """What is damaged is passed over. Looking for it reads every sample.

    A damaged line may have voided a round, so only the events before the first can be decoded again.
    """
    reader, samples = _Reader(folder), folder / layout.SAMPLES
    events = reader.upgraded(reader.lines)
    found = reader.damage(events) if look_for_damage else ()
    count = samples.stat().st_size // (8 + 4 * reader.stream.channels) if samples.is_file() else 0
    return Recording(
        reader.stream,
        OnDisk(reader.blocks, count),
        notes=found,
        started=reader.started,
        path=folder,
        events=events,
        unbroken_events=events if all(reader.lines) else reader.upgraded(takewhile(bool, reader.lines)),
        software=reader.software,
        damage=found,
    )


class _Reader:
    """A session's header, lines and frames."""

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

    def damage(self, events: list[ev.Event]) -> tuple[str, ...]:
        """In words, all that this folder lacks. It reads every sample."""
        closed, losses = (
            bool(events) and isinstance(events[-1], ev.Closed),
            [e for e in events if isinstance(e, ev.SamplesLost)],
        )
        lines = [] if closed else [tr(damage.CUT_OFF)]
        lines += [damage.lost_samples(loss.at_s, loss.duration_s) for loss in losses]
        lines += damage.damaged_samples(self._damaged_spans_s(events, closed, bool(losses)))
        if count := self.lines.count(None):
            lines.append(damage.damaged_events(count))
        return tuple(lines)

    @cached_property
    def lines(self) -> list[ev.Event | None]:
        """None stands for a damaged line. A last line without its end is still being written, or was cut off."""
        path = self.folder / layout.EVENTS
        with naming(path):
            *lines, _ = path.read_bytes().split(b"\n") if path.exists() else [b""]
        return [layout.unpack_event(line, self._format) for line in lines]

    def upgraded(self, lines: Iterable[ev.Event | None]) -> list[ev.Event]:
        events = [event for event in lines if event]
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

    def _damaged_spans_s(self, events: list[ev.Event], closed: bool, lost: bool) -> list[tuple[float, float]]:
        """Each from the last sound sample to the next. A session that was cut off may well end in mid-frame."""
        spans_s, last_s, broken = [], 0.0, False
        for block in self._frames():
            if block and broken:
                spans_s.append((last_s, float(block.times_s[0])))
            last_s = float(block.times_s[-1]) if block else last_s
            broken = block is None
        sampled_s = max((event.at_s for event in events if isinstance(event, ev.DecoderEvent)), default=0.0)
        if closed and (broken or (sampled_s > last_s and not lost)):
            spans_s.append((last_s, events[-1].at_s))
        return spans_s
