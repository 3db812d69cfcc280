"""Writing a session as it happens. Files are only ever appended to, and whoever hands in a sample never waits."""

import contextlib
import json
import threading
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

from nirspeak import __version__
from nirspeak.language import later, tr
from nirspeak.model import events as ev
from nirspeak.model.errors import InputError, naming
from nirspeak.model.stream import Block, Stream
from nirspeak.storage import layout
from nirspeak.storage.log_file import LogFile
from nirspeak.system import disk

SYNC_EVERY_S = 0.5
MOST_HELD_BYTES = 1_000_000_000
LOW_DISK = later("The disk is nearly full. Free some space soon, or the recording will stop.")


class Recorder:
    """One thread writes what is handed in, and another makes the system put it on the disk.

    After a `failure`, what is there stays readable, and what follows is held in memory until `move_to`.
    A session that goes on from another has its `started`, and begins with its `samples` and `events`.
    """

    def __init__(
        self,
        folder: Path,
        stream: Stream,
        device: str,
        started: datetime | None = None,
        samples: Iterable[bytes] = (),
        events: bytes = b"",
    ) -> None:
        self.started = started or datetime.now().astimezone().replace(microsecond=0)
        self.failure: str | None = None
        self.warning: str | None = None
        self._header = {
            "format": layout.FORMAT,
            "software": f"nirspeak {__version__}",
            "started": self.started.isoformat(),
            "device": device,
            "stream": layout.stream_to_json(stream),
        }
        self._bytes_per_s = 8 * stream.rate_hz * stream.channels
        self._all_events = bytearray(events)  # in case the disk is pulled out
        self._samples, self._events = self._open(folder, samples, events)
        self.folder = folder
        self._safe_until_s = self._held_until_s = 0.0
        self._dropped_s: tuple[float, float] | None = None  # the first and last sample that there was no room for
        self._news = threading.Condition()  # guards all that is held in memory
        self._writing = threading.Lock()
        self._syncing = threading.Lock()
        self._closing = threading.Event()
        self._threads = [
            threading.Thread(target=work, name="nirspeak-disk", daemon=True)
            for work in (self._keep_writing, self._keep_syncing)
        ]
        for thread in self._threads:
            thread.start()

    def write(self, item: Block | ev.Event) -> None:
        """Queue a block or an event. It returns at once."""
        with self._news:
            if isinstance(item, Block):
                self._hold_samples(item)
            else:
                self._hold_event(item)
            self._news.notify()

    def flush(self) -> None:
        """Wait until the system has all that was handed in, or the disk has failed."""
        with self._writing:
            for log in (self._samples, self._events):
                with self._news:
                    data = b"" if self.failure else log.unwritten
                try:
                    log.append(data)
                except OSError as error:
                    self._fail(error)
                    return
                with self._news:
                    log.written += len(data)

    def move_to(self, folder: Path) -> list[ev.SamplesLost]:
        """Go on in another folder, which gets all that can still be had. Returns what it lacks."""
        with self._syncing, self._writing:
            old_samples, old_events = self._samples, self._events
            samples, events = self._open(folder, old_samples.safe_pieces(), bytes(self._all_events[: old_events.safe]))
            losses = []
            if samples.safe != old_samples.safe:
                with naming(folder):
                    samples.empty()  # they would end in mid-frame
                losses.append(ev.SamplesLost(self._safe_until_s))
            with self._news:
                samples.held, events.held = old_samples.held, old_events.held
                self._samples, self._events = samples, events
                self.folder = folder
                self.failure = None
            old_samples.close()
            old_events.close()
        self._save()
        with self._news:
            return [*losses, *self._take_dropped()]

    def close(self) -> None:
        """Write and sync what is left."""
        with self._news:
            self._closing.set()
            self._news.notify()
        for thread in self._threads:
            thread.join()
        self._save()
        self._samples.close()
        self._events.close()

    def _hold_samples(self, block: Block) -> None:
        first_s, last_s = float(block.times_s[0]), float(block.times_s[-1])
        if len(self._samples.held) >= MOST_HELD_BYTES:
            if not (self._dropped_s or self.failure):
                self.failure = tr(
                    "The disk of {folder} is too slow. Choose a folder on another disk.", folder=self.folder
                )
            self._dropped_s = (self._dropped_s[0] if self._dropped_s else first_s), last_s
            self.warning = tr("The memory for samples is full, so new ones are being lost. Choose another folder now.")
            return
        self._samples.held += layout.pack_block(block)
        self._held_until_s = last_s

    def _hold_event(self, event: ev.Event) -> None:
        line = layout.pack_event(event)
        self._events.held += line
        self._all_events += line

    def _take_dropped(self) -> list[ev.SamplesLost]:
        dropped_s, self._dropped_s = self._dropped_s, None
        return [ev.SamplesLost(dropped_s[1] - dropped_s[0], at_s=dropped_s[0])] if dropped_s else []

    def _open(self, folder: Path, samples: Iterable[bytes], events: bytes) -> tuple[LogFile, LogFile]:
        with naming(folder):
            if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
                raise InputError(tr("It already exists, and a session never overwrites anything. Name a new folder."))
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            logs = [LogFile(folder / name) for name in (layout.HEADER, layout.SAMPLES, layout.EVENTS)]
            for log, pieces in zip(logs, ([json.dumps(self._header).encode() + b"\n"], samples, [events]), strict=True):
                log.begin_with(pieces)
            logs[0].close()
            with contextlib.suppress(OSError):  # an empty folder that was already there may be open to all
                folder.chmod(0o700)
        return logs[1], logs[2]

    def _keep_writing(self) -> None:
        def has_work() -> bool:
            waiting = any(len(log.held) > log.written for log in (self._samples, self._events))
            return self._closing.is_set() or (waiting and not self.failure)

        while not self._closing.is_set():
            with self._news:
                self._news.wait_for(has_work)
            self.flush()

    def _keep_syncing(self) -> None:
        while not self._closing.wait(SYNC_EVERY_S):
            self._save()
            if not self._dropped_s:
                self.warning = tr(LOW_DISK) if disk.is_low(disk.free_bytes(self.folder), self._bytes_per_s) else None

    def _save(self) -> None:
        """Write and sync all that is held now, and then let go of it."""
        with self._syncing:
            until_s = self._held_until_s
            self.flush()
            for log in (self._samples, self._events):
                written = log.written
                try:
                    if self.failure:
                        return
                    log.sync()
                except OSError as error:
                    self._fail(error)
                    return
                with self._news:
                    log.release(written)
            self._safe_until_s = until_s

    def _fail(self, error: OSError) -> None:
        self.failure = self.failure or (
            tr(
                "Recording to {folder} has stopped: {strerror}. What was written is kept. Choose a folder on "
                "another disk.",
                folder=self.folder,
                strerror=error.strerror,
            )
        )
