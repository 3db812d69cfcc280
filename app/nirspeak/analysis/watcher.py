"""What the live plots show. It runs on its own thread and has no say in any answer."""

from dataclasses import dataclass, replace

import numpy as np

from nirspeak.analysis.activation import Activation, activation
from nirspeak.analysis.fit import FIT_SPAN_S, Fit, assess_fit, mean_light
from nirspeak.analysis.live_responses import Curve, LiveResponses
from nirspeak.analysis.pace import Pace
from nirspeak.decoding.kalman_bank import compile_ahead
from nirspeak.model import events as ev
from nirspeak.model.arrays import Bools
from nirspeak.model.recording import Block, Marker, Stream
from nirspeak.model.schedule import REST, Role, Window, voided
from nirspeak.model.settings import Pathlength
from nirspeak.processing.density import DensityConverter
from nirspeak.processing.filters import CausalFilter
from nirspeak.processing.haemoglobin import to_haemoglobin
from nirspeak.processing.history import History
from nirspeak.processing.scalp import ScalpRegression
from nirspeak.session.engine import Item

TRACE_S, PULSE_S = 120.0, 12.0
KEPT_S = 180.0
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


class Watcher:
    """The window reads `view`, and may set `chosen_pair`. With none chosen, the best pair is shown."""

    def __init__(self, stream: Stream) -> None:
        self.view: View | None = None
        self.chosen_pair: int | None = None
        self.conversion = to_haemoglobin(stream, Pathlength())
        self._stream = stream
        self._converter, self._history = DensityConverter(stream), History(stream)
        self._responses = LiveResponses(self.conversion)
        self._windows: list[Window] = []
        self._calibrating = False
        self._activation: Activation | None = None
        self._raw: list[Block] = []
        self._fit: Fit | None = None
        self._left_out = np.zeros(stream.sample_shape[0], bool)
        self._fit_pace, self._activation_pace, self._view_pace = Pace(1.0), Pace(5.0), Pace(0.0)
        self._steady_pair: int | None = None

    def __call__(self, item: Item) -> None:
        match item:
            case Block():
                self._raw.append(item)
                if frames := self._converter.push(item):
                    self._history.append(frames)
                    if self._view_pace.due(self._history.now_s):
                        with self._view_pace.timed(self._history.now_s):
                            self._refresh()
                    compile_ahead()  # while the cap is being fitted, so that no cue has to wait for it
            case ev.CalibrationBegan():
                self.conversion = to_haemoglobin(self._stream, item.settings.pathlength)
                self._windows, self._calibrating, self._activation = [], True, None
                self._responses = LiveResponses(self.conversion)
            case ev.CalibrationEnded() | ev.CalibrationAbandoned():
                self._calibrating = False
            case ev.PairsLeftOut():
                self._left_out = np.isin(self._stream.montage.names, item.pairs)
            case ev.WindowShown():
                self._windows.append(item.window)
            case ev.TrialVoided():
                self._windows = voided(self._windows, item.since_s)

    def _refresh(self) -> None:
        history, now_s = self._history, self._history.now_s
        self._responses.update(history, self._windows)
        fit = self._assess(now_s)
        if self._calibrating and self._activation_pace.due(now_s):
            cues = [
                Marker(w.task, w.onset_s, w.duration_s)
                for w in self._windows
                if w.role is Role.LOCALIZER and w.task != REST
            ]
            with self._activation_pace.timed(now_s):
                self._activation = activation(history, self.conversion, cues) or self._activation
        pair = self._best_pair(fit) if self.chosen_pair is None else self.chosen_pair
        trace, pulse = self._signals(pair, fit)
        windows = tuple(window for window in self._windows[-60:] if window.end_s > now_s - TRACE_S)
        self.view = View(
            fit, pair, trace, pulse, self._responses.curves(pair), windows, self._activation, self._left_out
        )
        start_s = self._windows[0].onset_s if self._calibrating and self._windows else now_s
        history.forget_before(min(start_s, now_s) - KEPT_S)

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

    def _assess(self, now_s: float) -> Fit:
        """The light is always fresh. The slower figures are renewed each second, or as the machine allows."""
        block = Block.join(self._raw)
        block = block[int(np.searchsorted(block.times_s, now_s - FIT_SPAN_S)) :]
        self._raw = [block]
        if not self._fit or self._fit_pace.due(now_s):
            with self._fit_pace.timed(now_s):
                self._fit = assess_fit(block, self._stream, self._left_out)
        return replace(self._fit, light=mean_light(block[-max(1, round(self._stream.rate_hz)) :], self._stream))

    def _best_pair(self, fit: Fit) -> int:
        """The strongest responder, or before that a good long pair. It changes only for a clear gain."""
        merit = 100.0 * self._stream.montage.long + 10.0 * fit.good
        if self._activation:
            merit = 100.0 * (self._stream.montage.long & fit.usable)
            merit += np.max([t @ self.conversion.signs / 2 for t in self._activation.t.values()], axis=0)
        if self._steady_pair is None or merit.max() > merit[self._steady_pair] + 1:
            self._steady_pair = int(merit.argmax())
        return self._steady_pair
