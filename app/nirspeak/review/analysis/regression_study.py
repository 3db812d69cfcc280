"""What Kalman regression does to a recording: the figures of Ortega-Martinez 2022."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from nirspeak.decoding.kalman.bank import basis
from nirspeak.decoding.kalman.regression import KalmanRegression, tuning_frames
from nirspeak.decoding.published.epochs import EPOCH_S
from nirspeak.model.arrays import Bools, Floats
from nirspeak.model.errors import InputError
from nirspeak.model.recording import Marker, Recording
from nirspeak.model.settings import Pathlength
from nirspeak.model.stream import Block, Stream
from nirspeak.processing.density import Frames, frames_from, frames_of
from nirspeak.processing.haemoglobin import to_haemoglobin
from nirspeak.processing.quality import Steadiness
from nirspeak.review.analysis.trial_meter import LATENCIES_S, TrialMeter

CARDIAC_BAND_HZ = (0.8, 2.0)
# The tuning holds its samples whole, so it gets an hour at most, and less of a dense cap.
TUNING_S, TUNING_VALUES = (300.0, 3600.0), 4_000_000
PUSHED_VALUES = 100_000  # the regression keeps many delayed copies of what it is given
Pieces = Callable[[], Iterable[Block]]


@dataclass(frozen=True, eq=False)
class RegressionStudy:
    """Arrays that compare have a first axis of two: before regression, then after.

    `spectra` is (2, frequency), of the first signal. `contrast_to_noise` is (2, signal). `accuracy` is (2, latency),
    and None without two sorts of cue. `cues` are those that were recorded whole.
    """

    regression: KalmanRegression
    cues: list[Marker]
    frequencies_hz: Floats
    spectra: Floats
    contrast_to_noise: Floats
    accuracy: Floats | None

    @property
    def signals(self) -> tuple[str, ...]:
        """Their names, such as HbO and HbR."""
        return self.regression.conversion.names

    @property
    def unit(self) -> str:
        """Of the signals."""
        return self.regression.conversion.unit

    @property
    def cardiac_reduction(self) -> float | None:
        """How many times less power the heartbeat's band has afterwards, if the rate reaches that band."""
        band = (self.frequencies_hz >= CARDIAC_BAND_HZ[0]) & (self.frequencies_hz <= CARDIAC_BAND_HZ[1])
        before, after = self.spectra[:, band].sum(axis=1)
        return float(before / after) if after else None

    def summary(self) -> list[str]:
        """The figures as sentences."""
        lines = []
        if self.cardiac_reduction:
            lines.append(f"Cardiac power: {self.cardiac_reduction:.0f} times lower after regression.")
        lines += [
            f"Contrast-to-noise, {name}: {before:.2f} before, {after:.2f} after ({after / before:.1f} times)."
            for name, before, after in zip(self.signals, *self.contrast_to_noise, strict=True)
        ]
        if self.accuracy is None:
            return [*lines, "Accuracy against time needs two sorts of cue, with three trials of each."]
        (before, after), (before_s, after_s) = self.accuracy.max(axis=1), LATENCIES_S[self.accuracy.argmax(axis=1)]
        lines.append(f"Peak cross-validated accuracy before: {before:.0%}, at {before_s:.0f} s.")
        lines.append(f"Peak cross-validated accuracy after: {after:.0%}, at {after_s:.0f} s.")
        return lines


@dataclass(frozen=True, eq=False)
class MeanResponse:
    """`signals` is (time, signal): the second pass's response to the commonest cue, at the best pair."""

    title: str
    times_s: Floats
    signals: Floats


def study_regression(pieces: Pieces, stream: Stream, cues: Sequence[Marker]) -> RegressionStudy:
    """A recording of any length. It is read twice, and once more up to the first cue, but never held whole."""
    times_s, usable = _survey(pieces, stream)
    cues = [cue for cue in cues if 2 < cue.onset_s < times_s[-1] - 10]
    if not cues or not (usable & stream.montage.long).any():
        raise InputError("It needs a whole trial and a usable long pair. Choose a recording with task markers.")
    conversion, onsets_s = to_haemoglobin(stream, Pathlength()), [cue.onset_s for cue in cues]
    regression = KalmanRegression(_tuning_frames(pieces, stream, times_s, onsets_s[0]), stream, conversion, usable)
    before, after = (TrialMeter(times_s, stream, cues) for _ in range(2))
    for frames in _rows(pieces, stream, 0, len(times_s)):
        before.push(conversion(frames.density)[:, regression.pairs])
        after.push(regression.push(frames, onsets_s))
    return RegressionStudy(
        regression,
        cues,
        before.spectrum.hz,
        np.array([meter.spectrum.power.mean(axis=1) for meter in (before, after)]),
        np.array([meter.contrast_to_noise for meter in (before, after)]),
        np.array([before.accuracy(), after.accuracy()]) if before.classifies else None,
    )


def second_pass_response(study: RegressionStudy, recording: Recording) -> MeanResponse:
    """The response's shape, for the chart. This one needs the recording whole."""
    regression, times_s = study.regression, np.arange(0, EPOCH_S - 1, 0.1)
    commonest = Counter(cue.name for cue in study.cues).most_common(1)[0][0]
    weights = regression.second_pass(frames_of(recording), [cue.onset_s for cue in study.cues if cue.name == commonest])
    responses = (basis(times_s) @ weights.T).reshape(len(times_s), len(regression.pairs), -1)
    best = int((responses.mean(axis=0) @ regression.conversion.signs).argmax())
    return MeanResponse(
        f"“{commonest}” at {recording.stream.montage.names[regression.pairs[best]]}", times_s, responses[:, best]
    )


def _survey(pieces: Pieces, stream: Stream) -> tuple[Floats, Bools]:
    """Every sample's time, and which pairs are usable."""
    steadiness, times_s = Steadiness(stream), []
    for frames in frames_from(pieces(), stream):
        steadiness.push(frames)
        times_s.append(frames.times_s.copy())
    return np.concatenate(times_s), steadiness.usable


def _tuning_frames(pieces: Pieces, stream: Stream, times_s: Floats, first_onset_s: float) -> Frames:
    length_s = np.clip(TUNING_VALUES / stream.channels / stream.rate_hz, *TUNING_S)
    most = int(length_s * stream.rate_hz)
    first = max(int(np.searchsorted(times_s, first_onset_s)) - most, 0)
    return tuning_frames(Frames.join(list(_rows(pieces, stream, first, first + most))), first_onset_s)


def _rows(pieces: Pieces, stream: Stream, first: int, end: int) -> Iterator[Frames]:
    """The samples from `first` up to `end`, in pieces."""
    passed, step = 0, max(PUSHED_VALUES // stream.channels, 1)
    for frames in frames_from(pieces(), stream):
        wanted = frames[max(first - passed, 0) : end - passed]
        for start in range(0, len(wanted), step):
            yield wanted[start : start + step]
        passed += len(frames)
        if passed >= end:
            return
