"""Finding a session that was cut off, and going on with it."""

import contextlib
import secrets
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock
from pydantic import BaseModel, PrivateAttr, ValidationError

from nirspeak.conversation.transcript import Transcript
from nirspeak.decoding.offline import feed
from nirspeak.decoding.pipeline import Pipeline
from nirspeak.devices.base import Device
from nirspeak.formats.atomic import write_text
from nirspeak.model import events as ev
from nirspeak.model.answer import Reason
from nirspeak.model.errors import InputError
from nirspeak.model.options import DeviceOptions
from nirspeak.model.progress import Progress, unwatched
from nirspeak.storage import layout
from nirspeak.storage.recorder import PIECE_BYTES, Recorder
from nirspeak.storage.stored import StoredSession, is_session
from nirspeak.system.home import config_folder

LONGEST_AWAY_S = 3600.0  # after that, the cap has surely been off
LEAST_AWAY_S = 5.0


class Unfinished(BaseModel):
    """A note that a session is being recorded. The recording process holds its lock, and removes it at the end, so one
    that is found unlocked belongs to a session that was cut off.
    """

    format: int = 1
    name: str
    folder: Path
    spec: str
    options: DeviceOptions
    _lock: FileLock | None = PrivateAttr(None)

    @staticmethod
    def claim(folder: Path, device: Device) -> "Unfinished":
        """A session is recorded even if the note cannot be."""
        note = Unfinished(name=secrets.token_hex(8), folder=folder.absolute(), spec=device.spec, options=device.options)
        with contextlib.suppress(OSError, InputError):
            note._take_lock()
            write_text(note._path, note.model_dump_json())
        return note

    @staticmethod
    def found() -> list["Unfinished"]:
        """The latest first."""
        notes = []
        for path in (config_folder() / "recording").glob("*.json"):
            with contextlib.suppress(OSError, ValidationError):  # a held lock is an OSError too
                note = Unfinished.model_validate_json(path.read_bytes())
                note._take_lock().release()
                notes.append((note._last_written_s, note))
        return [note for _, note in sorted(notes, key=lambda each: -each[0]) if is_session(note.folder)]

    @property
    def away_s(self) -> float:
        return time.time() - self._last_written_s

    @property
    def can_go_on(self) -> bool:
        return bool(self.spec) and not self.spec.startswith("replay:") and self.away_s < LONGEST_AWAY_S

    def release(self) -> None:
        with contextlib.suppress(OSError):
            self._path.unlink(missing_ok=True)
            if self._lock:
                self._lock.release()
            self._path.with_suffix(".lock").unlink(missing_ok=True)

    @property
    def _path(self) -> Path:
        return config_folder() / "recording" / f"{self.name}.json"

    @property
    def _last_written_s(self) -> float:
        return (self.folder / layout.SAMPLES).stat().st_mtime

    def _take_lock(self) -> FileLock:
        self._lock = FileLock(self._path.with_suffix(".lock"), thread_local=False)
        self._lock.acquire(timeout=0)
        return self._lock


@dataclass(frozen=True)
class Resumed:
    """Where a session stands as its device starts, at `offset_s`. `closing_events` tie up what was cut off."""

    recorder: Recorder
    pipeline: Pipeline
    transcript: Transcript
    sampled_s: float = -1.0
    offset_s: float = 0.0
    closing_events: tuple[ev.Event, ...] = ()


def resume(cut_off: Unfinished, device: Device, folder: Path, progress: Progress = unwatched) -> Resumed:
    """The new folder begins with all that is sound in the old one, which stays as it is.

    The calibration is worked out again from the samples, so it is the very one that was in use.
    """
    session, pipeline = StoredSession(cut_off.folder), Pipeline(device.stream)
    if session.stream.layout != device.stream.layout:
        raise InputError("The device has other channels than the session had. Restore its montage, or start anew.")
    cues = [event for event in session.events if not isinstance(event, ev.Result)]
    results = [event for event in feed(pipeline, session.blocks(progress), cues) if isinstance(event, ev.Result)]
    transcript, closing = session.transcript, _closing_events(session.transcript, results)
    offset_s = max(session.end_s, *(event.at_s for event in session.events[-20:]), 0) + max(
        cut_off.away_s, LEAST_AWAY_S
    )
    story = (session.folder / layout.EVENTS).read_bytes()[: session.sound_event_bytes]
    recorder = Recorder(folder, session.stream, type(device).__name__, session.started, _sound_samples(session), story)
    gap = ev.Gap(session.end_s, offset_s - session.end_s)
    return Resumed(recorder, pipeline, transcript, session.end_s, offset_s, (*closing, gap))


def _sound_samples(session: StoredSession) -> Iterator[bytes]:
    with (session.folder / layout.SAMPLES).open("rb") as file:
        while piece := file.read(min(PIECE_BYTES, session.sound_sample_bytes - file.tell())):
            yield piece


def _closing_events(transcript: Transcript, results: list[ev.Result]) -> list[ev.Event]:
    """The results that the decoder had no time to give, and the end of whatever was running."""
    answers = {result.answer.question: result for result in results if isinstance(result, ev.Answered)}
    closing: list[ev.Event] = [
        answers.get(entry.name) or ev.QuestionVoided(0, entry.name, Reason.CUT_SHORT)
        for entry in transcript.entries
        if not entry.answer
    ]
    if transcript.calibrating:
        verdicts = [result for result in results if isinstance(result, ev.Calibrated)]
        closing.append(verdicts[-1] if transcript.verdict_owed and verdicts else ev.CalibrationAbandoned(0))
    return closing
