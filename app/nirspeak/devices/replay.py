"""A recording, played as if it were a device."""

from dataclasses import replace

import numpy as np

from nirspeak.devices.base import Device
from nirspeak.model.recording import Marker, Recording
from nirspeak.model.stream import Block, Origin


class Replay(Device):
    """Gives a recording's samples and markers as their times come, and passes on its reader's notes."""

    def __init__(self, recording: Recording, name: str) -> None:
        origin = Origin.SIMULATED if recording.stream.origin is Origin.SIMULATED else Origin.REPLAYED
        self.name, self.stream, self.recording = name, replace(recording.stream, origin=origin), recording
        self.notes, self._samples = recording.notes, recording.samples
        self._sent = self._markers_sent = 0
        self._now_s = -np.inf

    def read(self, now_s: float) -> Block | None:
        samples, self._now_s = self._samples, now_s
        first, self._sent = self._sent, int(np.searchsorted(samples.times_s, now_s, "right"))
        self.finished = self._sent == len(samples)
        return samples[first : self._sent] if self._sent > first else None

    def markers(self) -> list[Marker]:
        due = [marker for marker in self.recording.markers[self._markers_sent :] if marker.onset_s <= self._now_s]
        self._markers_sent += len(due)
        return due
