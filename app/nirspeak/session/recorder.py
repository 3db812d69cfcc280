"""Writing a session as it happens. Files are only ever appended to."""

import json
import os
import threading
from datetime import datetime
from pathlib import Path
from typing import BinaryIO

from nirspeak import __version__
from nirspeak.model import events as ev
from nirspeak.model.errors import InputError, naming
from nirspeak.model.recording import Block, Stream
from nirspeak.session import layout

SYNC_EVERY_S = 0.5


def _create(path: Path) -> BinaryIO:
    """Private, and never over a file that exists, so two programs cannot share a folder."""
    flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | os.O_APPEND | getattr(os, "O_BINARY", 0)
    return os.fdopen(os.open(path, flags, 0o600), "ab")


class Recorder:
    """Each write goes to the system at once. A thread of its own makes the system put it on the disk.

    After a failure nothing more is written, so what is there stays readable, and `failure` says why.
    """

    def __init__(self, folder: Path, stream: Stream, device: str) -> None:
        self.folder = folder
        self.failure: str | None = None
        header = {
            "format": layout.FORMAT,
            "software": f"nirspeak {__version__}",
            "started": datetime.now().astimezone().isoformat(timespec="seconds"),
            "device": device,
            "stream": layout.stream_to_json(stream),
        }
        with naming(folder):
            if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
                raise InputError("It already exists, and a session never overwrites anything. Name a new folder.")
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with _create(folder / layout.HEADER) as file:
                file.write(json.dumps(header).encode() + b"\n")
                file.flush()
                os.fsync(file.fileno())
            self._samples, self._events = _create(folder / layout.SAMPLES), _create(folder / layout.EVENTS)
        self._closing = threading.Event()
        self._syncer = threading.Thread(target=self._keep_syncing, name="nirspeak-disk", daemon=True)
        self._syncer.start()

    def write(self, item: Block | ev.Event) -> None:
        if self.failure:
            return
        file = self._samples if isinstance(item, Block) else self._events
        try:
            file.write(layout.pack_block(item) if isinstance(item, Block) else layout.pack_event(item))
            file.flush()
        except OSError as error:
            self._fail(error)

    def close(self) -> None:
        self._closing.set()
        self._syncer.join()
        for file in (self._samples, self._events):
            try:
                file.close()
            except OSError as error:
                self._fail(error)

    def _keep_syncing(self) -> None:
        closing = False
        while not closing and not self.failure:
            closing = self._closing.wait(SYNC_EVERY_S)
            try:
                os.fsync(self._samples.fileno())
                os.fsync(self._events.fileno())
                (self.folder / layout.SAMPLES).stat()  # writes to a deleted file raise nothing
            except OSError as error:
                self._fail(error)

    def _fail(self, error: OSError) -> None:
        self.failure = self.failure or (
            f"Recording to {self.folder} has stopped: {error.strerror}. What was written before is kept. "
            "Free some space or choose another folder, then connect again."
        )
