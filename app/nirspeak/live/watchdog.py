"""Noticing that a device has fallen silent, whatever its library says."""

from nirspeak.model import events as ev
from nirspeak.model.recording import Block

SILENCE_S = 1.8
SILENT_SAMPLES = 3  # for a device so slow that 1.8 s without a sample means nothing


class Watchdog:
    def __init__(self, rate_hz: float, since_s: float = 0.0) -> None:
        self._limit_s = max(SILENCE_S, SILENT_SAMPLES / rate_hz)
        self._heard_s = self._sampled_s = since_s
        self.lost = False

    def check(self, block: Block | None, now_s: float) -> ev.DeviceLost | ev.Gap | None:
        """What has changed: the device is lost, or it is back after a gap."""
        if not block:
            silent = not self.lost and now_s - self._heard_s > self._limit_s
            self.lost |= silent
            return ev.DeviceLost(now_s) if silent else None
        gap = ev.Gap(self._sampled_s, float(block.times_s[0]) - self._sampled_s)
        was_lost, self.lost, self._heard_s, self._sampled_s = self.lost, False, now_s, float(block.times_s[-1])
        return gap if was_lost or gap.duration_s > self._limit_s else None
