"""Finding a session that was cut off, and going on with it."""

import contextlib
import secrets
import time
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock
from pydantic import BaseModel, PrivateAttr, ValidationError

from nirspeak.conversation.ledger import Ledger
from nirspeak.conversation.machine import Machine
from nirspeak.conversation.replay import replay
from nirspeak.devices.base import Device
from nirspeak.formats.files.atomic import write_text
from nirspeak.language import later, tr
from nirspeak.model import events as ev
from nirspeak.model.answer import Reason
from nirspeak.model.errors import InputError
from nirspeak.model.options import DeviceOptions
from nirspeak.model.progress import Progress, unwatched
from nirspeak.model.record.fold import transcript_of
from nirspeak.model.record.transcript import Transcript
from nirspeak.storage import layout
from nirspeak.storage.recorder import Recorder
from nirspeak.storage.stored import is_session, read_session
from nirspeak.system.home import config_folder

LONGEST_AWAY_S = 3600.0  # after that, the cap has surely been off
LEAST_AWAY_S = 5.0
TOO_LATE = later("That session was cut off over an hour ago. Review it, and start a new one.")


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
    """Where a session stands as its device starts, which is at `offset_s`."""

    recorder: Recorder
    machine: Machine
    offset_s: float = 0.0


def resume(cut_off: Unfinished, device: Device, folder: Path, progress: Progress = unwatched) -> Resumed:
    """The new folder begins with all that is sound in the old one, which stays as it is.

    The calibration is worked out again from the samples, so it is the very one that was in use.
    """
    session, machine = read_session(cut_off.folder, look_for_damage=False), Machine(device.stream, watched=False)
    if session.stream.layout != device.stream.layout:
        raise InputError(tr("The device has other channels than the session had. Restore its montage, or start anew."))
    events, ledger = session.unbroken_events, machine.ledger
    replay(machine, session.blocks(progress), events)
    machine.pipeline.watched = True
    replayed = machine.transcript
    ledger.transcript = transcript_of(events)  # what was said stands as it was recorded
    last_s = max(ledger.sampled_s, 0.0, *(event.at_s for event in events[-20:]))
    machine.set_time(last_s)
    _tie_up(ledger, replayed)
    samples = map(layout.pack_block, session.blocks())
    story = b"".join(map(layout.pack_event, events))
    recorder = Recorder(folder, session.stream, type(device).__name__, session.started, samples, story)
    offset_s = last_s + max(cut_off.away_s, LEAST_AWAY_S)
    machine.go_on_at(offset_s)
    return Resumed(recorder, machine, offset_s)


def _tie_up(ledger: Ledger, replayed: Transcript) -> None:
    """Enter the results that the decoder had no time to give, and end whatever was running."""
    transcript = ledger.transcript
    for entry in transcript.unanswered:
        if answer := replayed.known[entry.name].answer:
            ledger.enter(ev.Answered(answer, run=entry.run, at_s=answer.decided_at_s))
        else:
            ledger.log(ev.QuestionVoided(entry.name, Reason.CUT_SHORT, run=entry.run))
    if pick := transcript.open_pick:
        ledger.log(ev.QuestionVoided(pick.name, Reason.CUT_SHORT, run=pick.run))
    if transcript.calibrating and transcript.calibration:
        number, verdict = transcript.calibration.run, replayed.verdict
        ledger.log(ev.Calibrated(verdict, run=number) if verdict else ev.CalibrationAbandoned(run=number))
    for run in transcript.runs.values():
        if run.complete is None:
            ledger.log(ev.RunEnded(complete=False, run=run.id))
