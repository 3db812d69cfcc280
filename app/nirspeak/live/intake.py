"""Taking a device's samples into the journal, and dealing with its silences."""

from dataclasses import replace

import numpy as np

from nirspeak.devices.base import Device
from nirspeak.live.journal import Journal
from nirspeak.live.script import Script
from nirspeak.live.watchdog import Watchdog
from nirspeak.model import events as ev
from nirspeak.model.answer import Reason
from nirspeak.model.recording import Block
from nirspeak.protocol.runner import Runner
from nirspeak.protocol.status import Phase
from nirspeak.system.clock import Clock

BATTERY_EVERY_S = 60.0


class Intake:
    """`offset_s` is the session's time at the device's first sample. No sample is taken from `end_s` on."""

    def __init__(self, device: Device, journal: Journal, clock: Clock, runner: Runner, offset_s: float) -> None:
        self._device, self._journal, self._clock, self._runner, self._offset_s = (
            device,
            journal,
            clock,
            runner,
            offset_s,
        )
        self._watchdog, self._paused_for_device = Watchdog(device.stream.rate_hz, offset_s), False
        self._battery_due_s = 0.0
        self.script: Script | None = None
        self.end_s, self.finished = np.inf, False

    @property
    def lost(self) -> bool:
        return self._watchdog.lost

    def take(self) -> None:
        device, emit = self._device, self._journal.emit
        block = None if self.finished else device.read(self._clock.now_s() - self._offset_s)
        block = replace(block, times_s=block.times_s + self._offset_s) if block else None
        with self._journal.lock:
            if self.finished:
                return
            now_s = self._clock.now_s()
            if not device.paced and (change := self._watchdog.check(block, now_s)):
                self._device_changed(change, now_s)
            over = device.finished or (self.lost and now_s > self.end_s)
            if block is not None and block.times_s[-1] >= self.end_s:
                block, over = block[: int(np.searchsorted(block.times_s, self.end_s))], True
            while block is not None:
                block = self._feed_until_next_scripted(block)
            for marker in device.markers():
                emit(ev.Marked(marker.onset_s + self._offset_s, marker.name, marker.duration_s))
            if device.battery_percent is not None and now_s >= self._battery_due_s:
                self._battery_due_s = now_s + BATTERY_EVERY_S
                emit(ev.BatteryRead(now_s, device.battery_percent))
            if over:
                self.finish(Reason.CUT_SHORT)

    def finish(self, reason: Reason) -> None:
        self._runner.stop(self._clock.now_s(), reason)
        for entry in self._journal.transcript.entries if self.script and not self.finished else []:
            if not entry.answer:
                self._journal.emit(ev.QuestionVoided(0, entry.name, reason))
        self.finished = True

    def _device_changed(self, change: ev.DeviceLost | ev.Gap, now_s: float) -> None:
        """A question cannot survive a gap. Anything else waits, and repeats the trial that was broken."""
        self._journal.emit(change)
        run = self._runner.status(now_s)
        if run.phase is Phase.ASKING:
            self._runner.stop(now_s, Reason.DEVICE_LOST)
        elif run.phase is not Phase.IDLE and not run.paused:
            self._runner.pause(now_s)
            self._paused_for_device = True
        if isinstance(change, ev.Gap) and self._paused_for_device:
            self._runner.resume(now_s)
            self._paused_for_device = False

    def _feed_until_next_scripted(self, block: Block) -> Block | None:
        """Returns what is left. A script's events fall between the very samples that they would in `decode`."""
        due_s = self.script.due_s if self.script else None
        upto = len(block) if due_s is None else int(np.searchsorted(block.times_s, due_s, "right"))
        if upto:
            self._journal.feed(block[:upto])
        if self.script and upto < len(block):
            for event in self.script.take():
                self._journal.emit(event)
        return block[upto:] if upto < len(block) else None
