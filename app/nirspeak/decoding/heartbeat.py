"""Noticing that there is no head under the cap: the heartbeat that calibration saw has gone from every pair."""

from dataclasses import dataclass

import numpy as np

from nirspeak.decoding.base import Localizer
from nirspeak.decoding.common.whitening import robust_deviation
from nirspeak.model.answer import Reason
from nirspeak.model.arrays import Floats, Ints
from nirspeak.processing import pulse
from nirspeak.processing.history import History
from nirspeak.processing.quality import alive

SPAN_S = 25.0  # of the signal that one look rests on
EVERY_S = 6.0
MOST_PAIRS = 24
LEAST_SAMPLES = 0.8  # the share of a span that a look needs
BY_LUCK = 1e-2  # the chance that noise alone shows a heartbeat at one look, in any pair
JOLT_DEVIATIONS = 2.5  # a larger step is cut to this, or one jolt would hide a whole span's heartbeat
SHAKEN_COUPLING = 0.7  # in any pair. Movement shows alike at both wavelengths, and a sensor's noise does not
LEAST_SEEN = 0.75  # the share of calibration's spans that must show it
# Looks in a row. With the span, the first is under a minute.
STILL_LOOKS, SHAKEN_LOOKS, RETURN_LOOKS = 3, 20, 3


@dataclass(frozen=True, eq=False)
class _Look:
    """`snr` is (pair,), and 0 where no heartbeat stands out. If the cap was `shaken`, that may have hidden it."""

    snr: Floats
    shaken: bool


class Heartbeat:
    """Watches these `pairs`, and says whether it is `gone`."""

    def __init__(self, pairs: Ints) -> None:
        self.gone = False
        self._pairs = pairs
        self._seen = self._unseen = self._still = 0  # looks in a row
        self._due_s = 0.0

    @staticmethod
    def seen_in(localizer: Localizer) -> "Heartbeat | None":
        """None unless a heartbeat showed through most of the calibration."""
        history = localizer.history
        if history.stream.rate_hz < pulse.LEAST_RATE_HZ or not localizer.blocks:
            return None
        usable = np.flatnonzero(localizer.usable)
        ends_s = np.arange(localizer.start_s + SPAN_S, localizer.end_s, SPAN_S)
        spans = [look.snr for end_s in ends_s if (look := _look(history, usable, end_s))]
        if not spans or np.any(spans, axis=1).mean() < LEAST_SEEN:
            return None
        clearest = np.argsort(-np.log1p(spans).sum(axis=0), kind="stable")
        return Heartbeat(usable[clearest[:MOST_PAIRS]])

    @property
    def fading(self) -> bool:
        """Whether it may be gone, which the next few looks will settle."""
        return self._still > 0 and not self.gone

    def reason(self, history: History) -> Reason:
        """Why a question gets no answer while it is gone. Light that is dead or stuck is a poor signal."""
        has_light = alive(history.between(history.now_s - SPAN_S))[self._pairs].any()
        return Reason.NO_HEARTBEAT if has_light else Reason.BAD_SIGNAL

    def follow(self, history: History) -> None:
        """Look again, if that is due."""
        if history.now_s < self._due_s:
            return
        self._due_s = (history.now_s // EVERY_S + 1) * EVERY_S
        if not (look := _look(history, self._pairs, history.now_s)):
            self._still = 0
            return
        seen = bool(look.snr.any())
        self._seen = self._seen + 1 if seen else 0
        self._unseen = 0 if seen else self._unseen + 1
        self._still = 0 if seen or look.shaken else self._still + 1
        if self.gone:
            self.gone = self._seen < RETURN_LOOKS
        else:
            self.gone = self._still >= STILL_LOOKS or self._unseen >= SHAKEN_LOOKS


def _look(history: History, pairs: Ints, end_s: float) -> _Look | None:
    """At the span before `end_s`. None if too many of its samples are missing."""
    frames, stream = history.between(end_s - SPAN_S, end_s), history.stream
    if not len(pairs) or len(frames) < LEAST_SAMPLES * SPAN_S * stream.rate_hz:
        return None
    steps = np.diff(frames.density[:, pairs], axis=0)
    limit = JOLT_DEVIATIONS * robust_deviation(steps)
    density = np.clip(steps, -limit, limit).cumsum(axis=0)
    meter = pulse.PulseMeter(len(density), stream.rate_hz)
    meter.push(density[:, :, pulse.pulsing_component(stream.kind)])
    snr, _ = meter.snr_and_rate(BY_LUCK / len(pairs))
    if snr.any():
        return _Look(snr, shaken=False)
    wavelengths = pulse.CouplingMeter(len(density), len(pairs), stream.rate_hz)
    wavelengths.push(density)
    return _Look(snr, bool(wavelengths.coupling.max() > SHAKEN_COUPLING))
