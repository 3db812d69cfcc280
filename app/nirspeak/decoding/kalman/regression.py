"""The Kalman paper's online step: each trial's response, freed from scalp signals and movement as it arrives."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nirspeak.decoding.kalman.bank import GAUSSIANS, KalmanBank
from nirspeak.decoding.kalman.tcca import delays_for, embed
from nirspeak.decoding.kalman.tuning import tune
from nirspeak.model.arrays import Bools, Floats
from nirspeak.model.stream import Stream
from nirspeak.processing.density import Frames
from nirspeak.processing.filters import CausalFilter
from nirspeak.processing.haemoglobin import Conversion

LEAST_REST_S = 15.0
MOST_SHORT_PAIRS = 8
SIGNAL_BAND_HZ, INPUT_BAND_HZ = (0.005, 45.0), (0.05, 45.0)


class KalmanRegression:
    """Tuned on `rest`. Its signals are those of the usable long pairs, each pair's in turn."""

    def __init__(self, rest: Frames, stream: Stream, conversion: Conversion, usable: Bools) -> None:
        self.conversion, self._stream = conversion, stream
        self.pairs = np.flatnonzero(usable & stream.montage.long)
        short = np.flatnonzero(usable & stream.montage.short)
        self._short = short[:: max(1, -(-len(short) // MOST_SHORT_PAIRS))]
        self._axes = [k for k in stream.accelerometer if np.ptp(rest.aux[:, k]) > 0]
        self._delays = delays_for(stream.rate_hz)
        self._restart_filters()
        self.tuning, self._tcca = tune(*self._prepare(rest), stream.rate_hz, conversion.unit)
        self.restart()

    def restart(self, *, reset_at_onsets: bool = True) -> None:
        self._restart_filters()
        self._reset_at_onsets, self._onset_s = reset_at_onsets, -np.inf
        self._bank = KalmanBank(self.tuning, whole=not reset_at_onsets)

    def push(self, frames: Frames, onsets_s: Sequence[float]) -> Floats:
        """The response, (sample, pair, signal). `onsets_s` are those known so far; their class is never needed."""
        response = np.empty((len(frames), len(self.pairs), len(self.conversion.names)))
        if not len(frames):
            return response
        signals, embedded = self._prepare(frames)
        regressors = self._tcca(embedded) if self._tcca else embedded
        known_s = np.array(sorted({self._onset_s, *(at_s for at_s in onsets_s if at_s > self._onset_s)}))
        latest_s = known_s[np.searchsorted(known_s, frames.times_s, "right") - 1]
        for onset_s in np.unique(latest_s):
            if onset_s > self._onset_s and self._reset_at_onsets:
                self._bank.reset_response()
            self._onset_s, rows = float(onset_s), latest_s == onset_s
            estimate = self._bank.run(signals[rows], frames.times_s[rows] - onset_s, regressors[rows])
            response[rows] = estimate.reshape(-1, *response.shape[1:])
        return response

    def second_pass(self, frames: Frames, onsets_s: Sequence[float]) -> Floats:
        """Offline only, and for one sort of trial: the response weights, (signal, 40), after a pass whose prior is
        the covariance of a first pass's final weights (Eq. 17, taken over signals where the paper has subjects).
        """
        tuned = self.tuning
        for _ in range(2):
            self.restart(reset_at_onsets=False)
            self.push(frames, onsets_s)
            weights = self._bank.states[:, :GAUSSIANS]
            self.tuning = replace(
                tuned, response_p=np.cov(weights.T, ddof=0) + 1e-6 * tuned.response_p * np.eye(GAUSSIANS)
            )
        self.tuning = tuned
        self.restart()
        return weights

    def _restart_filters(self) -> None:
        self._signal_filter = CausalFilter(self._stream.rate_hz, *SIGNAL_BAND_HZ, order=5)
        self._input_filter = CausalFilter(self._stream.rate_hz, *INPUT_BAND_HZ, order=5)
        inputs = len(self._short) * len(self.conversion.names) + len(self._axes)
        self._past: Floats = np.zeros((self._delays[-1], inputs))

    def _prepare(self, frames: Frames) -> tuple[Floats, Floats]:
        signals = self.conversion(frames.density)
        inputs = np.column_stack([signals[:, self._short].reshape(len(frames), -1), frames.aux[:, self._axes]])
        inputs = self._input_filter(inputs)
        embedded = embed(inputs, self._delays, self._past)
        self._past = np.concatenate([self._past, inputs])[len(inputs) :]
        return self._signal_filter(signals[:, self.pairs].reshape(len(frames), -1)), embedded


def tuning_frames(frames: Frames, first_onset_s: float) -> Frames:
    """The rest before the first task. If that is too short, the tasks have to serve as well."""
    rest = frames[: int(np.searchsorted(frames.times_s, first_onset_s))]
    return rest if len(rest) >= 30 and rest.times_s[-1] - rest.times_s[0] >= LEAST_REST_S else frames
