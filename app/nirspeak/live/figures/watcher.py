"""What the live plots show. It has no say in any answer."""

import time
from collections import deque
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from nirspeak.conversation.ledger import Item
from nirspeak.decoding.activation import LEAD_S, Activation, activation
from nirspeak.devices.cap.fit import FIT_SPAN_S, Fit, assess_fit, mean_light
from nirspeak.live.figures.monitor import COUPLING_S, Monitor
from nirspeak.live.figures.responses import Curve, LiveResponses
from nirspeak.live.figures.slow_figure import SlowFigure
from nirspeak.live.warm_up import warm_up
from nirspeak.model import events as ev
from nirspeak.model.arrays import Bools, Floats
from nirspeak.model.recording import Marker
from nirspeak.model.schedule import REST, Role, Window, voided
from nirspeak.model.settings import Pathlength
from nirspeak.model.stream import Block, Stream
from nirspeak.processing.density import DensityConverter
from nirspeak.processing.filters import CausalFilter
from nirspeak.processing.flight.figures import FlightChoices, FlightFigures, flight_figures, one_pair
from nirspeak.processing.haemoglobin import to_haemoglobin
from nirspeak.processing.history import History
from nirspeak.processing.levelling import SETTLE_S
from nirspeak.processing.scalp import ScalpRegression

TRACE_S, PULSE_S = 120.0, 12.0
KEPT_S, KEPT_WINDOWS = 180.0, 100
FLIGHT_S, DENSE_CHANNELS = 300.0, 20_000
FIT_EVERY_S, ACTIVATION_EVERY_S = 1.0, 5.0
SHORTEST_REFRESH_S = 0.04  # of real time, however fast the session's clock runs
TRACE_BAND_HZ = (0.01, 0.5)


@dataclass(frozen=True, eq=False)
class View:
    """`trace`, `pulse` and `responses` are of one pair. `activation` is from the latest calibration."""

    fit: Fit
    pair: int
    trace: Curve
    pulse: Curve
    responses: tuple[Curve, ...]
    windows: tuple[Window, ...]
    activation: Activation | None
    left_out: Bools
    coupling: Floats | None
    flight: FlightFigures | None


class Watcher:
    """The window reads `view`, and may set `chosen_pair` and `flight_choices`. No pair means the best.

    Without `real_time`, every figure is worked out at once, so that the view depends on the samples alone.
    """

    def __init__(self, stream: Stream, real_time: bool = False) -> None:
        warm_up()
        self.view: View | None = None
        self.monitoring = False  # whether anyone is looking at the Monitor page
        self.chosen_pair: int | None = None
        self.conversion = to_haemoglobin(stream, Pathlength())
        self._stream, self._real_time = stream, real_time
        self._converter, self._history = DensityConverter(stream), History(stream)
        self._responses = LiveResponses(self.conversion)
        self._windows: list[Window] = []
        self._calibrating = False
        self._raw: deque[Block] = deque()
        self._left_out = np.zeros(stream.sample_shape[0], bool)
        self._fit = SlowFigure[Fit](FIT_EVERY_S, real_time)
        self._activation = SlowFigure[Activation](ACTIVATION_EVERY_S, real_time)
        self.monitor, self.flight_choices = Monitor(stream, self.conversion), FlightChoices()
        self._coupling, self._flight = (
            SlowFigure[tuple[Floats]](FIT_EVERY_S, real_time),
            SlowFigure[FlightFigures](FIT_EVERY_S, real_time),
        )
        self._kept_s = FLIGHT_S if stream.flight and stream.channels < DENSE_CHANNELS else COUPLING_S
        self._steady_pair: int | None = None
        self._next_view_s = -np.inf

    def __call__(self, item: Item) -> None:
        match item:
            case Block():
                self._take(item)
            case ev.CalibrationBegan():
                self.conversion = to_haemoglobin(self._stream, item.settings.pathlength)
                self._windows, self._calibrating, self._responses = [], True, LiveResponses(self.conversion)
                self._activation = SlowFigure(ACTIVATION_EVERY_S, self._real_time)
            case ev.CalibrationEnded() | ev.CalibrationAbandoned():
                self._calibrating = False
            case ev.PairsLeftOut():
                self._left_out = np.isin(self._stream.montage.names, item.pairs)
            case ev.WindowShown():
                self._windows = [*self._windows[0 if self._calibrating else -KEPT_WINDOWS :], item.window]
            case ev.TrialVoided():
                self._windows = voided(self._windows, item.since_s)
            case _:
                self.monitor.hear(item)

    def _take(self, block: Block) -> None:
        self._raw.append(block)
        while self._raw[0].times_s[-1] < block.times_s[-1] - self._kept_s:
            self._raw.popleft()
        if frames := self._converter.push(block):
            self._history.append(frames)
            self.monitor.push(frames)
            if not self._real_time or time.perf_counter() >= self._next_view_s:
                self._refresh(self._history.now_s)
                self._next_view_s = time.perf_counter() + SHORTEST_REFRESH_S

    def _refresh(self, now_s: float) -> None:
        stream, raw, history = self._stream, list(self._raw), copy(self._history)  # a copy sees no later sample
        self._responses.update(history, self._windows)
        self._fit.renew(now_s, lambda: assess_fit(_since(raw, now_s - FIT_SPAN_S), stream, self._left_out))
        if self._calibrating and (fitted := self._fit.value):
            blocks = (w for w in self._windows if w.role is Role.LOCALIZER and w.task != REST)
            cues = [Marker(block.task, block.onset_s, block.duration_s) for block in blocks]
            self._activation.renew(now_s, lambda: activation(history, self.conversion, cues, fitted.usable))
        if fit := self._fit.value:
            fit = replace(fit, light=mean_light(_since(raw, now_s - 1), stream))
            pair = self._best_pair(fit) if self.chosen_pair is None else self.chosen_pair
            windows = tuple(window for window in self._windows[-60:] if window.end_s > now_s - TRACE_S)
            curves = self._responses.curves(pair)
            monitored = self._monitored(raw, pair, fit, now_s)
            self.view = View(
                fit,
                pair,
                *self._signals(pair, fit),
                curves,
                windows,
                self._activation.value,
                self._left_out,
                *monitored,
            )
        needed_s = self._windows[0].onset_s - LEAD_S if self._calibrating and self._windows else now_s
        self._history.forget_before(min(needed_s, now_s - KEPT_S))

    def _monitored(
        self, raw: list[Block], pair: int, fit: Fit, now_s: float
    ) -> tuple[Floats | None, FlightFigures | None]:
        stream, monitor, choices = self._stream, self.monitor, self.flight_choices
        if now_s >= monitor.heart_rate.end_s + FIT_EVERY_S:
            monitor.heart_rate.append(np.array([now_s]), np.array([[fit.figures["heart_rate"].value or np.nan]]))
        if self.monitoring and stream.kind.is_light and now_s > monitor.changed_s + 2 * SETTLE_S:
            since_s = max(now_s - COUPLING_S, monitor.changed_s + SETTLE_S)
            self._coupling.renew(now_s, lambda: (monitor.coupling(_since(raw, since_s)),))
        if self.monitoring and stream.flight:
            self._flight.renew(now_s, lambda: flight_figures(one_pair(Block.join(raw), pair), stream, pair, choices))
        return self._coupling.value[0] if self._coupling.value else None, self._flight.value

    def _signals(self, pair: int, fit: Fit) -> tuple[Curve, Curve]:
        """The pair's slow trace, less what its nearest short pair sees, and its last seconds as they came."""
        montage, rate_hz, now_s = self._stream.montage, self._stream.rate_hz, self._history.now_s
        short = np.flatnonzero(montage.short & fit.good)
        away_mm = np.linalg.norm(montage.midpoints_mm[short] - montage.midpoints_mm[pair], axis=1)
        pairs = [pair, *short[away_mm.argsort()[:1]]]
        frames = self._history.between(now_s - KEPT_S)
        raw = replace(self.conversion, matrix=self.conversion.matrix[pairs])(frames.density[:, pairs])
        scalp = ScalpRegression(replace(montage, pairs=montage.pairs[pairs]), rate_hz, fit.good[pairs])
        slow = scalp(CausalFilter(rate_hz, *TRACE_BAND_HZ, order=4)(raw))[:, 0]
        recent = frames.times_s > now_s - PULSE_S
        pulse = raw[recent, 0] - raw[recent, 0].mean(axis=0)
        return Curve("", frames.times_s.copy(), slow), Curve("", frames.times_s[recent], pulse)

    def _best_pair(self, fit: Fit) -> int:
        """The strongest responder, or before that a good long pair. It changes only for a clear gain."""
        merit = 100.0 * self._stream.montage.long + 10.0 * fit.good
        if found := self._activation.value:
            merit = 100.0 * (self._stream.montage.long & fit.usable)
            merit += np.max([t @ self.conversion.signs / 2 for t in found.t.values()], axis=0)
        if self._steady_pair is None or merit.max() > merit[self._steady_pair] + 1:
            self._steady_pair = int(merit.argmax())
        return self._steady_pair


def _since(blocks: list[Block], time_s: float) -> Block:
    joined = Block.join([block for block in blocks if block.times_s[-1] >= time_s])
    return joined[int(np.searchsorted(joined.times_s, time_s)) :]
