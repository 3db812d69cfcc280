"""Writing a session as it happens. Files are only ever appended to."""

import contextlib
import json
import os
import threading
from collections.abc import Iterable, Iterator
from datetime import datetime
from pathlib import Path

from nirspeak import __version__
from nirspeak.model import events as ev
from nirspeak.model.errors import InputError, naming
from nirspeak.model.recording import Block, Stream
from nirspeak.storage import layout
from nirspeak.system import disk

SYNC_EVERY_S = 0.5
MOST_HELD_BYTES = 1_000_000_000
PIECE_BYTES = 4_000_000
LOW_DISK = "The disk is nearly full. Free some space soon, or the recording will stop."


class _Log:
    """A private file, never made over one that exists, so that two programs cannot share a folder.

    Its first `safe` bytes are known to be on the disk, and `held` has all that came after them.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.safe, self.held = path, 0, bytearray()
        flags = os.O_RDWR | os.O_CREAT | os.O_EXCL | os.O_APPEND | getattr(os, "O_BINARY", 0)
        self.file = os.fdopen(os.open(path, flags, 0o600), "a+b", buffering=0)

    def append(self, data: bytes | bytearray) -> None:
        rest = memoryview(bytes(data))
        while rest:
            rest = rest[self.file.write(rest) :]

    def begin_with(self, pieces: Iterable[bytes]) -> None:
        for piece in pieces:
            self.append(piece)
            self.safe += len(piece)
        self.sync()

    def sync(self) -> None:
        os.fsync(self.file.fileno())
        self.path.stat()  # writes to a deleted file raise nothing

    def safe_pieces(self) -> Iterator[bytes]:
        """As far as the disk still gives them."""
        with contextlib.suppress(OSError, ValueError):
            self.file.seek(0)
            for start in range(0, self.safe, PIECE_BYTES):
                yield self.file.read(min(PIECE_BYTES, self.safe - start))

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self.file.close()


class Recorder:
    """Each write goes to the system at once. A thread of its own makes the system put it on the disk.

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
        self._story = bytearray(events)  # every event, in case the disk is pulled out
        self.folder, (self._samples, self._events) = folder, self._open(folder, samples, events)
        self._lock, self._moving, self._closing = threading.Lock(), threading.Lock(), threading.Event()
        self._syncer = threading.Thread(target=self._keep_syncing, name="nirspeak-disk", daemon=True)
        self._syncer.start()

    def write(self, item: Block | ev.Event) -> None:
        data = layout.pack_block(item) if isinstance(item, Block) else layout.pack_event(item)
        with self._lock:
            log = self._samples if isinstance(item, Block) else self._events
            self._story += data if log is self._events else b""
            log.held += data if len(log.held) < MOST_HELD_BYTES else b""
            try:
                if not self.failure:
                    log.append(data)
            except OSError as error:
                self._fail(error)

    def move_to(self, folder: Path) -> bool:
        """Returns whether the new folder has it all. If the old disk is gone, the earlier samples are missing."""
        with self._moving:
            old_samples, old_events = self._samples, self._events
            samples, events = self._open(folder, old_samples.safe_pieces(), bytes(self._story[: old_events.safe]))
            with naming(folder), self._lock:
                if not (whole := samples.safe == old_samples.safe):
                    samples.safe = samples.file.truncate(0)  # they would end in mid-frame
                for new, old in ((samples, old_samples), (events, old_events)):
                    new.append(old.held)
                    new.held = old.held
                self.folder, self._samples, self._events, self.failure = folder, samples, events, None
            old_samples.close()
            old_events.close()
        return whole

    def close(self) -> None:
        self._closing.set()
        self._syncer.join()
        self._samples.close()
        self._events.close()

    def _open(self, folder: Path, samples: Iterable[bytes], events: bytes) -> tuple[_Log, _Log]:
        with naming(folder):
            if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
                raise InputError("It already exists, and a session never overwrites anything. Name a new folder.")
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            logs = [_Log(folder / name) for name in (layout.HEADER, layout.SAMPLES, layout.EVENTS)]
            for log, pieces in zip(logs, ([json.dumps(self._header).encode() + b"\n"], samples, [events]), strict=True):
                log.begin_with(pieces)
            logs[0].close()
            with contextlib.suppress(OSError):  # an empty folder that was already there may be open to all
                folder.chmod(0o700)
        return logs[1], logs[2]

    def _keep_syncing(self) -> None:
        closing = False
        while not closing:
            closing = self._closing.wait(SYNC_EVERY_S)
            with self._moving:
                try:
                    for log in () if self.failure else (self._samples, self._events):
                        self._sync(log)
                except OSError as error:
                    self._fail(error)
            self.warning = LOW_DISK if disk.is_low(disk.free_bytes(self.folder), self._bytes_per_s) else None

    def _sync(self, log: _Log) -> None:
        with self._lock:
            written = 0 if self.failure else len(log.held)
        log.sync()
        with self._lock:
            log.safe += written
            del log.held[:written]

    def _fail(self, error: OSError) -> None:
        self.failure = self.failure or (
            f"Recording to {self.folder} has stopped: {error.strerror}. What was written is kept. "
            "Choose a folder on another disk."
        )
