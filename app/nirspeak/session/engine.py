"""The engine that joins device, recorder, runner, cues and decoder. The window and headless runs both drive it.

    device ──▶ recorder, then the decoder's and the watcher's queues
    runner ──▶ the same, and cues ──▶ screen ──▶ shown ──▶ runner
    decoder ──▶ results ──▶ recorder, transcript and runner

One lock puts all of these in one order, which is the order that the session folder keeps. Nothing slow runs under it.
"""

import threading
from collections import deque
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from nirspeak.cues.output import Follower, NoScreen, Screen
from nirspeak.decoding.pipeline import Pipeline
from nirspeak.devices.base import Device
from nirspeak.devices.sim.simulator import Simulator
from nirspeak.model import events as ev
from nirspeak.model.answer import Reason
from nirspeak.model.clock import Clock, SteppedClock
from nirspeak.model.cue import Cue
from nirspeak.model.errors import InputError
from nirspeak.model.question import Question
from nirspeak.model.recording import Block
from nirspeak.model.settings import Settings
from nirspeak.protocol.known_answers import check_questions
from nirspeak.protocol.markers import MarkedPlan
from nirspeak.protocol.runner import Runner
from nirspeak.protocol.spec import Protocol
from nirspeak.protocol.status import Phase, RunStatus
from nirspeak.session.recorder import Recorder
from nirspeak.session.script import Script
from nirspeak.session.transcript import Transcript
from nirspeak.session.watchdog import Watchdog
from nirspeak.session.worker import Worker

POLL_S = 0.005
STEP_S = 1.0
Item = Block | ev.DecoderEvent


@dataclass(frozen=True)
class Snapshot:
    """A device is `finished` for good, or `lost` for now. `lag_s` is how far the decoder is behind them."""

    now_s: float
    run: RunStatus
    transcript: Transcript
    rate_hz: float | None
    lag_s: float
    finished: bool
    lost: bool
    recording: bool
    problem: str | None


class Engine:
    """With a running clock it has its own threads. With a stepped clock, the caller makes time pass with `step`.

    `watcher` is given every block and cue on a thread of its own, for display.
    """

    def __init__(
        self,
        device: Device,
        folder: Path,
        clock: Clock,
        screen: Screen | None = None,
        watcher: Callable[[Item], None] | None = None,
        followers: Sequence[Follower] = (),
    ) -> None:
        self.device, self.folder, self.clock = device, folder, clock
        self._screen, self._followers = screen or NoScreen(), followers
        self._watchdog, self._paused_for_device = Watchdog(device.stream.rate_hz), False
        self._recorder = Recorder(folder, device.stream, type(device).__name__)
        self._lock, self._closed = threading.RLock(), threading.Event()
        self._runner, self._transcript = Runner(self._emit, self._present), Transcript()
        self._script: Script | None = None
        self._pipeline = Pipeline(device.stream, live=True)
        self._workers: list[Worker[Item]] = [Worker("decoder", self._decode, self._decoder_failed)]
        self._workers += [Worker("watcher", watcher, self._watcher_failed)] if watcher else []
        self._stamps_s: deque[float] = deque(maxlen=int(10 * device.stream.rate_hz) + 2)
        self._decoded_s, self._held, self._finished, self._decoding = 0.0, False, False, True
        self._problem: str | None = None
        self._end_s = np.inf
        self._threads: list[threading.Thread] = []

    def start(self, plan: MarkedPlan | None = None, settings: Settings | None = None) -> None:
        """With `plan`, the session follows a replayed recording's own cues."""
        self._script = Script(plan, settings or Settings()) if plan else None
        self.clock.start(self.device.start())
        if not isinstance(self.clock, SteppedClock):
            for name, work in (("acquisition", self._acquire), ("cues", self._conduct)):
                self._threads.append(
                    threading.Thread(target=self._loop, args=[work], name=f"nirspeak-{name}", daemon=True)
                )
                self._threads[-1].start()

    def step(self, longest_s: float = STEP_S) -> None:
        """Let time pass up to the next cue at most, and wait for all that follows from it."""
        if isinstance(self.clock, SteppedClock):
            self.clock.advance_to(
                min(self.clock.now_s() + longest_s, np.inf if (due := self._runner.due_s) is None else due)
            )
            for work in (self._acquire, self._conduct):
                work()
                for worker in self._workers:
                    worker.wait()
        else:
            self._closed.wait(0.02)

    def snapshot(self) -> Snapshot:
        with self._lock:
            now_s, stamps_s = self.clock.now_s(), self._stamps_s
            run = (
                self._script.status(now_s, self._held)
                if self._script and not self._finished
                else self._runner.status(now_s)
            )
            span_s = stamps_s[-1] - stamps_s[0] if stamps_s else 0.0
            return Snapshot(
                now_s,
                run,
                self._transcript,
                (len(stamps_s) - 1) / span_s if span_s else None,
                max(self._sampled_s - self._decoded_s, 0.0),
                self._finished,
                self._watchdog.lost,
                not (self._recorder.failure or self._closed.is_set() or self._finished),
                self._recorder.failure or self._problem,
            )

    @property
    def protocol(self) -> Protocol | None:
        return self._runner.protocol

    def calibrate(self, protocol: Protocol, settings: Settings) -> None:
        with self._lock:
            self._runner.calibrate(protocol, settings, self._ready_now_s())

    def ask(self, question: Question, check: int | None = None) -> str:
        with self._lock:
            name = self._runner.ask(question, self._ready_now_s())
            if question.expected:
                self._emit(ev.Expected(self.clock.now_s(), name, question.expected, check))
            return name

    def confirm(self, name: str) -> str:
        """Ask again with every option in another place, so that a habit or an artefact cannot repeat the answer."""
        with self._lock:
            entry = self._transcript.known[name]
            again = self.ask(Question(entry.text, (*entry.options[1:], entry.options[0])))
            self._emit(ev.Confirming(self.clock.now_s(), again, name))
            return again

    def check(self, seed: int) -> None:
        """Queue a whole known-answer check."""
        with self._lock:
            if not (self.protocol and self._transcript.verdict) or self._runner.status(0).phase is not Phase.IDLE:
                raise InputError("A check needs a finished calibration, and nothing else running. Calibrate, or wait.")
            questions, number = check_questions(self.protocol, seed), len(self._transcript.check_lengths) + 1
            self._emit(ev.CheckBegan(self._ready_now_s(), number, len(questions)))
            for question in questions:
                self.ask(question, number)

    def pause(self, paused: bool) -> None:
        with self._lock:
            if self._script:
                self._held = paused
                self.clock.hold(paused)
            elif paused or not self._watchdog.lost:
                (self._runner.pause if paused else self._runner.resume)(self.clock.now_s())

    def repeat(self) -> None:
        with self._lock:
            self._runner.repeat(self.clock.now_s())

    def stop(self) -> None:
        """End the calibration or question in hand. Recording goes on, unless a replay was being followed."""
        with self._lock:
            if self._script:
                self._end_of_samples(Reason.STOPPED)
            self._runner.stop(self.clock.now_s())

    def leave_out(self, pairs: Collection[str]) -> None:
        self._emit(ev.PairsLeftOut(self.clock.now_s(), tuple(sorted(pairs))))

    def set_control(self, name: str, value: int) -> None:
        self.device.set_control(name, value)
        self._emit(ev.ControlSet(self.clock.now_s(), name, value))

    def end_at(self, time_s: float) -> None:
        """Take no sample from this time on."""
        self._end_s = time_s

    def close(self) -> None:
        if self._closed.is_set():
            return
        self.stop()
        self._closed.set()
        for thread in self._threads:
            thread.join()
        self.device.close()
        for worker in self._workers:
            worker.close()
        for follower in self._followers:
            follower.close()
        self._emit(ev.Closed(self.clock.now_s()))
        self._recorder.close()

    @property
    def _sampled_s(self) -> float:
        return self._stamps_s[-1] if self._stamps_s else -1.0

    def _ready_now_s(self) -> float:
        if self._script:
            raise InputError("This replay follows the recording's own cues. Connect again to run a protocol.")
        if self._finished or not self._decoding or self._recorder.failure:
            raise InputError(self._recorder.failure or self._problem or "The recording has ended. Connect again.")
        if self._watchdog.lost:
            raise InputError("The device is not sending. It connects again by itself; wait for that.")
        return self.clock.now_s()

    def _loop(self, work: Callable[[], None]) -> None:
        try:
            while not self._closed.wait(POLL_S):
                work()
        except Exception as error:
            with self._lock:
                self._problem = f"The session has stopped: {error}. The recording is kept. Connect again."
                self._end_of_samples(Reason.DEVICE_LOST)

    def _acquire(self) -> None:
        block = None if self._finished else self.device.read(self.clock.now_s())
        with self._lock:
            if self._finished:
                return
            if not self.device.paced and (change := self._watchdog.check(block, self.clock.now_s())):
                self._device_changed(change)
            over = self.device.finished or (self._watchdog.lost and self.clock.now_s() > self._end_s)
            if block is not None and block.times_s[-1] >= self._end_s:
                block, over = block[: int(np.searchsorted(block.times_s, self._end_s))], True
            while block is not None:
                block = self._feed_until_next_scripted(block)
            for marker in self.device.markers():
                self._emit(ev.Marked(marker.onset_s, marker.name, marker.duration_s))
            if over:
                self._end_of_samples(Reason.CUT_SHORT)

    def _device_changed(self, change: ev.DeviceLost | ev.Gap) -> None:
        """A question cannot survive a gap. A calibration waits, and repeats the block that was broken."""
        self._emit(change)
        now_s = self.clock.now_s()
        run = self._runner.status(now_s)
        if run.phase is Phase.ASKING:
            self._runner.stop(now_s, Reason.DEVICE_LOST)
        elif run.phase is Phase.CALIBRATING and not run.paused:
            self._runner.pause(now_s)
            self._paused_for_device = True
        if isinstance(change, ev.Gap) and self._paused_for_device:
            self._runner.resume(now_s)
            self._paused_for_device = False

    def _feed_until_next_scripted(self, block: Block) -> Block | None:
        """Returns what is left. A script's events fall between the very samples that they would in `decode`."""
        due_s = self._script.due_s if self._script else None
        upto = len(block) if due_s is None else int(np.searchsorted(block.times_s, due_s, "right"))
        if upto:
            self._recorder.write(block[:upto])
            self._stamps_s.extend(block.times_s[:upto].tolist())
            for worker in self._workers:
                worker.put(block[:upto])
        if self._script and upto < len(block):
            for event in self._script.take():
                self._emit(event)
        return block[upto:] if upto < len(block) else None

    def _end_of_samples(self, reason: Reason) -> None:
        self._runner.stop(self.clock.now_s(), reason)
        for entry in self._transcript.entries if self._script and not self._finished else []:
            if not entry.answer:
                self._emit(ev.QuestionVoided(self.clock.now_s(), entry.name, reason))
        self._finished = True

    def _conduct(self) -> None:
        with self._lock:
            self._runner.advance(self.clock.now_s())

    def _emit(self, event: ev.Event) -> None:
        with self._lock:
            if isinstance(event, ev.DecoderEvent):
                event = replace(event, at_s=self._sampled_s)
            self._recorder.write(event)
            self._transcript = self._transcript.after(event)
            for follower in self._followers:
                follower.event(event)
            if isinstance(event, ev.DecoderEvent):
                for worker in self._workers:
                    worker.put(event)

    def _present(self, cue: Cue) -> None:
        self._screen.present(cue, lambda: self._shown(cue))

    def _shown(self, cue: Cue) -> None:
        with self._lock:
            if self._closed.is_set():
                return
            now_s = self.clock.now_s()
            self._runner.shown(cue, now_s)
            for follower in self._followers:
                follower.cue(cue)
            if isinstance(self.device, Simulator):
                self._tell_participant(self.device, cue, now_s)

    def _tell_participant(self, simulator: Simulator, cue: Cue, now_s: float) -> None:
        """It makes up its mind when it first reads a question, and keeps to an answer that it is asked to confirm."""
        entry = self._transcript.known.get(self._runner.status(now_s).question or "")
        if entry and cue.options and not entry.simulated:
            known = self._transcript.known[entry.confirms].intended if entry.confirms else entry.expected
            self._emit(ev.Intended(now_s, entry.name, simulator.participant.consider(entry.options, known)))
        simulator.participant.hear(cue, now_s)

    def _decode(self, item: Item) -> None:
        results = self._pipeline.push(item) if isinstance(item, Block) else self._pipeline.tell(item)
        with self._lock:
            self._decoded_s = float(item.times_s[-1]) if isinstance(item, Block) else self._decoded_s
            for result in results:
                self._emit(result)
                self._runner.hear(result, self.clock.now_s())

    def _decoder_failed(self, error: Exception) -> None:
        with self._lock:
            self._decoding = False
            self._problem = f"Decoding has stopped: {error} Recording goes on. Connect again to ask more questions."
            self._runner.stop(self.clock.now_s())

    def _watcher_failed(self, error: Exception) -> None:
        self._problem = f"The plots have stopped: {error} Recording and decoding go on."
