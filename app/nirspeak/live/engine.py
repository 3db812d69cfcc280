"""The engine that joins device, journal, cues and decoder. The window and headless runs both drive it.

device ──▶ journal: the recorder, then the decoder's and the watcher's queues
runner ──▶ the journal, and cues ──▶ outputs ──▶ shown ──▶ runner
decoder ──▶ results ──▶ journal and runner
"""

import logging
import threading
import time
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from nirspeak.conversation.transcript import Transcript
from nirspeak.cues.output import Follower
from nirspeak.cues.stage import Stage
from nirspeak.decoding.pipeline import Pipeline
from nirspeak.devices.base import Device
from nirspeak.devices.sim.simulator import Simulator
from nirspeak.live.conductor import Conductor
from nirspeak.live.cueing import Cueing
from nirspeak.live.intake import Intake
from nirspeak.live.journal import Item, Journal
from nirspeak.live.recovery import Resumed, Unfinished
from nirspeak.live.script import Script
from nirspeak.live.simulated_participant import Puppet
from nirspeak.live.snapshot import Snapshot
from nirspeak.live.worker import Worker
from nirspeak.model import events as ev
from nirspeak.model.answer import Reason
from nirspeak.model.errors import InputError
from nirspeak.model.recording import Block
from nirspeak.model.settings import Settings
from nirspeak.protocol.markers import MarkedPlan
from nirspeak.protocol.status import Phase
from nirspeak.storage.recorder import Recorder
from nirspeak.system.awake import keep_awake
from nirspeak.system.clock import Clock, SteppedClock

POLL_S = 0.005
STEP_S = 1.0


class Engine:
    """With a running clock it has its own threads. With a stepped clock, the caller makes time pass with `step`.

    `watcher` is given every block and event on a thread of its own, for display. `place` is a new folder, or a
    session that was cut off and now goes on.
    """

    def __init__(
        self,
        device: Device,
        place: Path | Resumed,
        clock: Clock,
        stage: Stage | None = None,
        watcher: Callable[[Item], None] | None = None,
        followers: Sequence[Follower] = (),
    ) -> None:
        stream = device.stream
        if isinstance(place, Path):
            place = Resumed(Recorder(place, stream, type(device).__name__), Pipeline(stream), Transcript())
        self.device, self.clock, self._pipeline, self._resumed = device, clock, place.pipeline, place
        self._pipeline.live, self._claim = True, Unfinished.claim(place.recorder.folder, device)
        self.journal = journal = Journal(place.recorder, place.transcript, followers, stream)
        journal.workers.append(Worker("decoder", self._decode, self._decoder_failed))
        journal.workers += [Worker("watcher", watcher, self._watcher_failed)] if watcher else []
        puppet = Puppet(device.participant, journal, place.offset_s) if isinstance(device, Simulator) else None
        self.cueing = Cueing(journal, clock, stage or Stage(), puppet)
        self.conductor = Conductor(journal, clock, self.cueing, self._refuse)
        self._runner = self.cueing.runner
        self._intake = Intake(device, journal, clock, self._runner, place.offset_s)
        self._decoded_s, self._held = place.offset_s, False
        self._problem: str | None = None
        self._warning: str | None = None
        self._closed, self._threads = threading.Event(), list[threading.Thread]()

    @property
    def folder(self) -> Path:
        return self.journal.recorder.folder

    def start(self, plan: MarkedPlan | None = None, settings: Settings | None = None) -> None:
        """With `plan`, the session follows a replayed recording's own cues."""
        self._intake.script = Script(plan, settings or Settings()) if plan else None
        self.journal.sampled_s = self._resumed.sampled_s
        for event in self._resumed.closing_events:
            self.journal.emit(event)
        self.clock.start(self._resumed.offset_s + self.device.start())
        if not isinstance(self.clock, SteppedClock):
            jobs = {"acquisition": partial(self._loop, self._acquire), "cues": partial(self._loop, self._conduct)}
            for name, job in (jobs | {"awake": partial(keep_awake, self._closed)}).items():
                self._threads.append(threading.Thread(target=job, name=f"nirspeak-{name}", daemon=True))
                self._threads[-1].start()

    def step(self, longest_s: float = STEP_S) -> None:
        """Let time pass up to the next cue at most, and wait for all that follows from it."""
        if not isinstance(self.clock, SteppedClock):
            self._closed.wait(0.02)
            return
        if self._runner.awaits_output:
            self._closed.wait(0.001)
        else:
            self.clock.advance_to(
                min(self.clock.now_s() + longest_s, np.inf if (due := self._runner.due_s) is None else due)
            )
        for work in (self._acquire, self._conduct):
            work()
            for worker in self.journal.workers:
                worker.wait()

    def snapshot(self) -> Snapshot:
        journal, intake, recorder = self.journal, self._intake, self.journal.recorder
        with journal.lock:
            now_s, script = self.clock.now_s(), None if intake.finished else intake.script
            run = script.status(now_s, self._held) if script else self._runner.status(now_s)
            cue_trouble = self.cueing.stage.trouble if run.paused else None
            return Snapshot(
                now_s,
                run,
                journal.transcript,
                journal.rate_hz,
                max(journal.sampled_s - self._decoded_s, 0.0),
                intake.finished,
                intake.lost,
                not (recorder.failure or self._closed.is_set() or intake.finished),
                bool(recorder.failure),
                recorder.failure or self._problem,
                (cue_trouble and f"Paused. {cue_trouble}") or recorder.warning or self._warning,
            )

    def pause(self, paused: bool) -> None:
        with self.journal.lock:
            if self._intake.script:
                self._held = paused
                self.clock.hold(paused)
            elif paused:
                self._runner.pause(self.clock.now_s())
            else:
                self._refuse()
                if trouble := self.cueing.stage.trouble:
                    raise InputError(trouble)
                self._runner.resume(self.clock.now_s())

    def stop(self) -> None:
        """End what is running. Recording goes on, unless a replay was being followed."""
        with self.journal.lock:
            if self._intake.script:
                self._intake.finish(Reason.STOPPED)
            self._runner.stop(self.clock.now_s())

    def log(self, event: ev.Event) -> None:
        """Record a note, a form or the like, as of now."""
        self.journal.emit(replace(event, at_s=self.clock.now_s()))

    def leave_out(self, pairs: Collection[str]) -> None:
        self.log(ev.PairsLeftOut(0, tuple(sorted(pairs))))

    def set_control(self, name: str, value: int) -> None:
        self.device.set_control(name, value)
        self.log(ev.ControlSet(0, name, value))

    def move_to(self, folder: Path) -> None:
        """Go on recording in another folder, after the disk has failed. It may take a while."""
        if not self.journal.recorder.move_to(folder):
            self.log(
                ev.Noted(0, "The disk was lost. The samples from before that are only in the session's first folder.")
            )
        self._claim.release()
        self._claim = Unfinished.claim(folder, self.device)

    def end_at(self, time_s: float) -> None:
        """Take no sample from this time on."""
        self._intake.end_s = time_s

    def close(self) -> None:
        if self._closed.is_set():
            return
        self.stop()
        self._closed.set()
        for thread in self._threads:
            thread.join()
        self.device.close()
        self.journal.close(self.clock.now_s())
        self._claim.release()

    def _refuse(self) -> None:
        if self._intake.script:
            raise InputError("This replay follows the recording's own cues. Connect again to run a protocol.")
        if problem := self.journal.recorder.failure or self._problem:
            raise InputError(problem)
        if self._intake.finished:
            raise InputError("The recording has ended. Connect again.")
        if self._intake.lost:
            raise InputError("The device is not sending. It connects again by itself; wait for that.")

    def _loop(self, work: Callable[[], float]) -> None:
        try:
            while not self._closed.is_set():
                time.sleep(work())  # on Windows, waiting on the event would move in steps of 16 ms
        except Exception as error:
            logging.getLogger("nirspeak").exception("The session stopped")
            with self.journal.lock:
                self._problem = f"The session has stopped: {error}. The recording is kept. Connect again."
                self._intake.finish(Reason.DEVICE_LOST)

    def _acquire(self) -> float:
        self._intake.take()
        return POLL_S

    def _conduct(self) -> float:
        """Returns how long to sleep: up to the next cue at most. Nothing is asked that could not be recorded."""
        with self.journal.lock:
            if self.journal.recorder.failure and self._runner.phase is not Phase.IDLE:
                self._runner.pause(self.clock.now_s())
            self.cueing.advance()
            due_s = self._runner.due_s
        return (
            POLL_S
            if due_s is None
            else min(max(due_s - self.cueing.lead_s - self.clock.now_s(), 0.0) / self.clock.speed, POLL_S)
        )

    def _decode(self, item: Item) -> None:
        if not isinstance(item, Block | ev.DecoderEvent):
            return  # a remark may hold the true answer
        results = self._pipeline.push(item) if isinstance(item, Block) else self._pipeline.tell(item)
        with self.journal.lock:
            self._decoded_s = float(item.times_s[-1]) if isinstance(item, Block) else self._decoded_s
            for result in results:
                self.journal.emit(result)
                self._runner.hear(result, self.clock.now_s())

    def _decoder_failed(self, error: Exception) -> None:
        with self.journal.lock:
            self._problem = f"Decoding has stopped: {error} Recording goes on. Connect again to ask more questions."
            self._runner.stop(self.clock.now_s(), force=True)

    def _watcher_failed(self, error: Exception) -> None:
        self._warning = f"The plots have stopped: {error} Recording and decoding go on."
