"""The engine that runs a conversation with a device, cue outputs and a disk. The window and headless runs drive it."""

import logging
import math
import threading
import time
import zlib
from collections.abc import Callable, Collection, Sequence
from functools import partial
from pathlib import Path

from nirspeak.conversation.commands.base import Command
from nirspeak.conversation.ledger import Item
from nirspeak.conversation.machine import Machine
from nirspeak.conversation.sources.base import CueSource
from nirspeak.cues.stage import Stage
from nirspeak.devices.base import Device
from nirspeak.devices.sim.simulator import Simulator
from nirspeak.language import tr
from nirspeak.live.acquisition import Acquisition
from nirspeak.live.followers import Follower
from nirspeak.live.presenter import Presenter
from nirspeak.live.recovery import Resumed, Unfinished
from nirspeak.live.script import RecordedCues
from nirspeak.live.shared import SharedMachine
from nirspeak.live.simulated_participant import SimulatedParticipant
from nirspeak.live.snapshot import Snapshot
from nirspeak.live.worker import Worker
from nirspeak.model import events as ev
from nirspeak.model.answer import Reason
from nirspeak.model.cue import Sense
from nirspeak.model.errors import InputError
from nirspeak.model.record.transcript import Transcript
from nirspeak.model.settings import Settings
from nirspeak.model.stream import Block
from nirspeak.protocol.markers import MarkedPlan
from nirspeak.protocol.spec import Protocol
from nirspeak.storage.people.profile import Profile
from nirspeak.storage.recorder import Recorder
from nirspeak.system.awake import keep_awake
from nirspeak.system.clock import Clock, SteppedClock

POLL_S = 0.005
STEP_S = 1.0


class Engine:
    """With a running clock it has its own threads. With a stepped clock, the caller makes time pass with `step`.

    `watcher` is given every block and event on a thread of its own, for display. `place` is a new folder, or a
    session that was cut off and now goes on. `sense_order` numbers the order in which senses take turns. Making speech
    may take seconds, so it is done through `wait_for`, which a window replaces in order to stay alive meanwhile.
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
        if isinstance(place, Path):
            place = Resumed(Recorder(place, device.stream, type(device).__name__), Machine(device.stream))
        self.device = device
        self.clock = clock
        self.recorder = place.recorder
        self._machine = place.machine
        self._offset_s = place.offset_s
        self._claim = Unfinished.claim(self.folder, device)
        self._participant = None
        if isinstance(device, Simulator):
            self._participant = SimulatedParticipant(device.participant, place.machine, place.offset_s)
        self._followers = [*followers, self._participant] if self._participant else followers
        self._decoder = Worker("decoder", self._decode, self._decoder_failed)
        self._watcher = Worker("watcher", watcher, self._watcher_failed) if watcher else None
        self._shared = SharedMachine(place.machine, clock)
        self._shared.listeners.append(self._pass_on)
        self._acquisition = Acquisition(device, self._shared, place.offset_s)
        self.presenter = Presenter(self._shared, stage or Stage(), self._followers)
        self.sense_order = 0
        self.wait_for: Callable[[Callable[[], None]], None] = lambda work: work()
        self._held = False
        self._problem: str | None = None
        self._warning: str | None = None
        self._closed = threading.Event()
        self._threads: list[threading.Thread] = []

    @property
    def folder(self) -> Path:
        return self.recorder.folder

    @property
    def transcript(self) -> Transcript:
        return self._machine.transcript

    @property
    def protocol(self) -> Protocol | None:
        """That of the calibration in force."""
        return self._machine.context.protocol

    def join(self, profile: Profile) -> None:
        """Make it this person's session. The order of the senses moves on with each person and each day."""
        profile.refresh()
        self.log(ev.ParticipantChosen(profile.code))
        self.sense_order = zlib.crc32(profile.code.encode()) + len(profile.days)
        self._machine.context.earlier = profile.learnt.get(self.device.stream.origin)

    def start(self, plan: MarkedPlan | None = None, settings: Settings | None = None) -> None:
        """Start the recording. With `plan`, the session follows a replayed recording's own cues."""
        self._acquisition.recorded_cues = RecordedCues(plan, settings or Settings()) if plan else None
        self.clock.start(self._offset_s + self.device.start())
        if isinstance(self.clock, SteppedClock):
            return
        jobs = {"acquisition": partial(self._loop, self._acquire), "cues": partial(self._loop, self._give_cues)}
        for name, job in (jobs | {"awake": partial(keep_awake, self._closed)}).items():
            self._threads.append(threading.Thread(target=job, name=f"nirspeak-{name}", daemon=True))
            self._threads[-1].start()

    def step(self, longest_s: float = STEP_S) -> None:
        """Let time pass up to the next cue at most, and wait for all that follows from it."""
        if not isinstance(self.clock, SteppedClock):
            self._closed.wait(0.02)
            return
        self._settle()
        with self._shared.turn() as machine:
            awaits_output, due_s = machine.runner.showing.unshown, machine.runner.due_s
        if awaits_output:
            self._closed.wait(0.001)
        else:
            self.clock.advance_to(min(self.clock.now_s() + longest_s, math.inf if due_s is None else due_s))
        for work in (self._acquire, self._give_cues):
            work()
            self._settle()
        self.recorder.flush()

    def snapshot(self) -> Snapshot:
        acquisition, recorder = self._acquisition, self.recorder
        with self._shared.turn() as machine:
            now_s = machine.ledger.now_s
            recorded = None if acquisition.finished else acquisition.recorded_cues
            run = recorded.status(now_s, self._held) if recorded else machine.runner.status(now_s)
            cue_trouble = self.presenter.paused_because if run.paused else None
            return Snapshot(
                now_s=now_s,
                run=run,
                transcript=machine.transcript,
                rate_hz=acquisition.rate_hz,
                lag_s=max(machine.ledger.sampled_s - machine.decoded_s, 0.0),
                finished=acquisition.finished,
                lost=machine.lost,
                device_trouble=self.device.trouble,
                listening=machine.listening,
                recording=not (recorder.failure or self._closed.is_set() or acquisition.finished),
                stranded=bool(recorder.failure),
                problem=recorder.failure or self._problem,
                warning=tr("Paused. {cause}", cause=cue_trouble) if cue_trouble else recorder.warning or self._warning,
            )

    def run(self, command: Command) -> str:
        """Start a command's run, once the outputs are ready for it. Returns the name of its first question, if any."""
        self._refuse()
        if command.slow_to_load and (protocol := self.protocol):
            self.wait_for(partial(command.load, protocol.language))
        with self._shared.turn() as machine:
            machine.refuse_if_busy()
            context, stage = machine.context, self.presenter.stage
            context.sense_order, context.offers_two = stage.sense_order(self.sense_order), stage.offers_two
            context.has_screen = Sense.SIGHT in stage.outputs
            first, name = command.run(context).first, machine.ledger.next_question()
        self._prepare(first)
        self._act(lambda machine: machine.start(command))
        return name

    def repeat(self) -> None:
        """Throw away the round in hand, and run it again. This ends a pause too."""
        self._go_on(Machine.repeat)

    def press(self, key: str) -> None:
        """A key that the participant has pressed."""
        self._act(lambda machine: machine.runner.press(key))

    def show_level(self, level: float) -> None:
        self._act(lambda machine: machine.runner.show_level(level))

    def pause(self, paused: bool) -> None:
        """Pause or resume. A replay that is followed is simply held still."""
        if self._acquisition.recorded_cues:
            self._held = paused
            self.clock.hold(paused)
        elif paused:
            self._act(Machine.pause)
        else:
            self._go_on(Machine.resume)

    def stop(self) -> None:
        """End what is running. Recording goes on, unless a replay was being followed."""
        self._act(
            partial(self._acquisition.finish, reason=Reason.STOPPED)
            if self._acquisition.recorded_cues
            else Machine.stop
        )

    def log(self, event: ev.Event) -> None:
        """Record a note, a form or the like, as of now."""
        with self._shared.turn() as machine:
            machine.ledger.log(event)

    def leave_out(self, pairs: Collection[str]) -> None:
        self.log(ev.PairsLeftOut(tuple(sorted(pairs))))

    def set_control(self, name: str, value: int) -> None:
        self.device.set_control(name, value)
        self.log(ev.ControlSet(name, value))

    def move_to(self, folder: Path) -> None:
        """Go on recording in another folder, after the disk has failed. It may take a while."""
        losses = self.recorder.move_to(folder)
        with self._shared.turn() as machine:
            for loss in losses:
                machine.ledger.enter(loss)
        self._claim.release()
        self._claim = Unfinished.claim(folder, self.device)

    def end_at(self, time_s: float) -> None:
        """Take no sample from this time on."""
        self._acquisition.end_s = time_s

    def close(self) -> None:
        """End the session. The decoder finishes first, since it may still have results to give."""
        if self._closed.is_set():
            return
        self._closed.set()
        for thread in self._threads:
            thread.join()
        self.stop()
        self.device.close()
        self._settle()
        self.log(ev.Closed())
        self._shared.listeners.clear()
        for part in (self._decoder, self._watcher, *self._followers, self.recorder):
            if part:
                part.close()
        self._claim.release()

    def _refuse(self) -> None:
        if self._acquisition.recorded_cues:
            raise InputError(tr("This replay follows the recording's own cues. Connect again to run a protocol."))
        if problem := self.recorder.failure or self._problem:
            raise InputError(problem)
        if self._acquisition.finished:
            raise InputError(tr("The recording has ended. Connect again."))

    def _prepare(self, source: CueSource) -> None:
        self.presenter.prepare_for(source, self.wait_for)
        self._refuse()  # the disk may have failed meanwhile

    def _go_on(self, action: Callable[[Machine], None]) -> None:
        """The senses may have been changed during a pause."""
        self._refuse()
        with self._shared.turn() as machine:
            source = machine.runner.source if machine.runner.paused else None
        if source:
            self._prepare(source)
        self._act(action)

    def _act(self, action: Callable[[Machine], None]) -> None:
        """Without a thread for cues, an action's cues are presented by whoever took it."""
        with self._shared.turn() as machine:
            action(machine)
        if not self._threads:
            self.presenter.present_waiting()

    def _settle(self) -> None:
        self._decoder.wait()
        self.presenter.present_waiting()
        if self._watcher:
            self._watcher.wait()

    def _pass_on(self, item: Item) -> None:
        self.recorder.write(item)
        if isinstance(item, Block | ev.DecoderEvent):  # any other event may hold the true answer
            self._decoder.put(item)
        if self._watcher and not isinstance(item, ev.Result):
            self._watcher.put(item)
        if not isinstance(item, Block):
            for follower in self._followers:
                follower.event(item, self.transcript)

    def _loop(self, work: Callable[[], float]) -> None:
        try:
            while not self._closed.is_set():
                time.sleep(work())  # on Windows, waiting on the event would move in steps of 16 ms
        except Exception as error:
            logging.getLogger("nirspeak").exception("The session stopped")
            self._problem = tr("The session has stopped: {error}. The recording is kept. Connect again.", error=error)
            with self._shared.turn() as machine:
                self._acquisition.finish(machine, Reason.DEVICE_LOST)

    def _acquire(self) -> float:
        self._acquisition.take()
        return POLL_S

    def _give_cues(self) -> float:
        """Returns how long to sleep: up to the next cue at most. Nothing is asked that could not be recorded."""
        with self._shared.turn() as machine:
            if self.recorder.failure:
                machine.pause()
            if self._participant:
                self._participant.press_keys()
        self.presenter.advance()
        with self._shared.turn() as machine:
            due_s = machine.runner.due_s
        if due_s is None:
            return POLL_S
        return min(max(due_s - self.presenter.lead_s - self.clock.now_s(), 0.0) / self.clock.speed, POLL_S)

    def _decode(self, item: Block | ev.DecoderEvent) -> None:
        results = self._machine.pipeline.take(item)
        with self._shared.turn() as machine:
            machine.decoded(results)

    def _decoder_failed(self, error: Exception) -> None:
        self._problem = tr(
            "Decoding has stopped: {error} Recording goes on. Connect again to ask more questions.", error=error
        )
        with self._shared.turn() as machine:
            machine.decoder_failed()

    def _watcher_failed(self, error: Exception) -> None:
        self._warning = tr("The plots have stopped: {error} Recording and decoding go on.", error=error)
