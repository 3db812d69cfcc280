"""What the live plots show. It runs on its own thread and has no say in any answer."""

import time
from dataclasses import dataclass, replace

import numpy as np

from nirspeak.analysis.fit import FIT_SPAN_S, Fit, assess_fit
from nirspeak.analysis.live_responses import Curve, LiveResponses
from nirspeak.decoding.glm import BAND_HZ, BIN_S, t_values
from nirspeak.decoding.kalman_bank import compile_ahead
from nirspeak.model import events as ev
from nirspeak.model.arrays import Floats
from nirspeak.model.recording import Block, Stream
from nirspeak.model.schedule import REST, Role, Window, voided
from nirspeak.model.settings import Pathlength
from nirspeak.processing.density import DensityConverter
from nirspeak.processing.filters import CausalFilter
from nirspeak.processing.haemoglobin import to_haemoglobin
from nirspeak.processing.history import History
from nirspeak.processing.response import predictor
from nirspeak.processing.scalp import ScalpRegression
from nirspeak.session.engine import Item

TRACE_S = 120.0
KEPT_S = 180.0
TRACE_BAND_HZ = (0.01, 0.5)
REFRESH_S, SLOWEST_REFRESH_S = 0.1, 1.0  # of real time, however fast the session's clock runs
STATISTICS_EVERY_S = 5.0


@dataclass(frozen=True, eq=False)
class View:
    """`trace`, `pulse` and `responses` are of one pair. `t_values` is (pair, signal), from the latest calibration."""

    fit: Fit
    pair: int
    trace: Curve
    pulse: Curve
    responses: tuple[Curve, ...]
    windows: tuple[Window, ...]
    t_values: Floats | None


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
        self._t_values: Floats | None = None
        self._steady_pair: int | None = None
        self._next_view_s = self._next_statistics_s = -np.inf

    def __call__(self, item: Item) -> None:
        match item:
            case Block():
                if frames := self._converter.push(item):
                    self._history.append(frames)
                    self._refresh()
                    compile_ahead()  # while the cap is being fitted, so that no cue has to wait for it
            case ev.CalibrationBegan():
                self.conversion = to_haemoglobin(self._stream, item.settings.pathlength)
                self._windows, self._calibrating, self._t_values = [], True, None
                self._responses = LiveResponses(self.conversion)
            case ev.CalibrationEnded() | ev.CalibrationAbandoned():
                self._calibrating = False
            case ev.WindowShown():
                self._windows.append(item.window)
            case ev.TrialVoided():
                self._windows = voided(self._windows, item.since_s)

    def _refresh(self) -> None:
        if time.perf_counter() < self._next_view_s:
            return
        began_s, history, now_s = time.perf_counter(), self._history, self._history.now_s
        self._responses.update(history, self._windows)
        fit = assess_fit(history.between(now_s - FIT_SPAN_S), self._converter.baseline, self._stream)
        if self._calibrating and now_s >= self._next_statistics_s:
            self._t_values, self._next_statistics_s = self._statistics(), now_s + STATISTICS_EVERY_S
        pair = self._best_pair(fit) if self.chosen_pair is None else self.chosen_pair
        trace, pulse = self._signals(pair, fit)
        windows = tuple(window for window in self._windows[-60:] if window.end_s > now_s - TRACE_S)
        self.view = View(fit, pair, trace, pulse, self._responses.curves(pair), windows, self._t_values)
        start_s = self._windows[0].onset_s if self._calibrating and self._windows else now_s
        history.forget_before(min(start_s, now_s) - KEPT_S)
        self._next_view_s = began_s + np.clip(2 * (time.perf_counter() - began_s), REFRESH_S, SLOWEST_REFRESH_S)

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
        recent = frames.times_s > now_s - FIT_SPAN_S
        pulse = raw[recent, 0] - raw[recent, 0].mean(axis=0)
        return Curve("", frames.times_s.copy(), slow), Curve("", frames.times_s[recent], pulse)

    def _statistics(self) -> Floats | None:
        blocks = [window for window in self._windows if window.role is Role.LOCALIZER and window.task != REST]
        if not blocks or self._history.now_s < blocks[0].end_s:
            return None
        bins = self._history.binned(blocks[0].onset_s - 30, np.inf, BIN_S)
        signals = CausalFilter(1 / BIN_S, *BAND_HZ)(self.conversion(bins.density))
        task = predictor(bins.times_s, blocks)[:, None]
        return t_values(signals.reshape(len(signals), -1), bins.times_s, task).reshape(signals.shape[1:])

    def _best_pair(self, fit: Fit) -> int:
        """The strongest responder, or before that a good long pair. It changes only for a clear gain."""
        merit = 100.0 * self._stream.montage.long + 10.0 * fit.good
        if self._t_values is not None:
            merit = merit + self._t_values @ self.conversion.signs / 2 - 10.0 * fit.good
        if self._steady_pair is None or merit.max() > merit[self._steady_pair] + 1:
            self._steady_pair = int(merit.argmax())
        return self._steady_pair
