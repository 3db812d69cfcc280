"""What Kalman regression does to a recording: the figures of Ortega-Martinez 2022."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from nirspeak.decoding.kalman.bank import basis
from nirspeak.decoding.kalman.regression import KalmanRegression, tuning_frames
from nirspeak.decoding.published.epochs import EPOCH_S, FEATURE_S, accuracy_by_latency, contrast_to_noise, smoothed
from nirspeak.model.arrays import Floats
from nirspeak.model.errors import InputError
from nirspeak.model.recording import Marker, Recording
from nirspeak.model.settings import Pathlength
from nirspeak.processing.density import frames_of
from nirspeak.processing.haemoglobin import to_haemoglobin
from nirspeak.processing.quality import usable_pairs

CARDIAC_BAND_HZ = (0.8, 2.0)
LATENCIES_S = np.arange(FEATURE_S, EPOCH_S + 0.5, 1.0)


@dataclass(frozen=True, eq=False)
class RegressionStudy:
    """Arrays that compare have a first axis of two: before regression, then after.

    `spectra` is (2, frequency), of the first signal. `contrast_to_noise` is (2, signal). `accuracy` is (2, latency),
    and None without two sorts of cue. `response` is (time, signal): the second pass on the commonest cue, best pair.
    """

    signals: tuple[str, ...]
    unit: str
    frequencies_hz: Floats
    spectra: Floats
    cardiac_reduction: float | None
    contrast_to_noise: Floats
    accuracy: Floats | None
    response_times_s: Floats
    response: Floats
    response_of: str

    def summary(self) -> list[str]:
        lines = (
            [f"Cardiac power: {self.cardiac_reduction:.0f} times lower after regression."]
            if self.cardiac_reduction
            else []
        )
        lines += [
            f"Contrast-to-noise, {name}: {before:.2f} before, {after:.2f} after ({after / before:.1f} times)."
            for name, before, after in zip(self.signals, *self.contrast_to_noise, strict=True)
        ]
        if self.accuracy is None:
            return [*lines, "Accuracy against time needs two sorts of cue, with three trials of each."]
        return lines + [
            f"Peak cross-validated accuracy {when}: {row.max():.0%}, at {LATENCIES_S[row.argmax()]:.0f} s."
            for when, row in zip(("before", "after"), self.accuracy, strict=True)
        ]


def study_regression(recording: Recording, cues: Sequence[Marker]) -> RegressionStudy:
    stream, frames = recording.stream, frames_of(recording)
    cues = [cue for cue in cues if 2 < cue.onset_s < frames.times_s[-1] - 10]
    usable = usable_pairs(frames, stream)
    if not cues or not (usable & stream.montage.long).any():
        raise InputError("It needs a whole trial and a usable long pair. Choose a recording with task markers.")
    conversion, onsets_s = to_haemoglobin(stream, Pathlength()), [cue.onset_s for cue in cues]
    regression = KalmanRegression(tuning_frames(frames, onsets_s[0]), stream, conversion, usable)
    both = conversion(frames.density)[:, regression.pairs], regression.push(frames, onsets_s)
    tasks = frames.times_s >= onsets_s[0]
    spectra = [
        scipy.signal.welch(
            s[tasks, :, 0], stream.rate_hz, nperseg=min(int(tasks.sum()), int(60 * stream.rate_hz)), axis=0
        )
        for s in both
    ]
    hz, power = spectra[0][0], np.array([density.mean(axis=1) for _, density in spectra])
    cardiac = power[:, (hz >= CARDIAC_BAND_HZ[0]) & (hz <= CARDIAC_BAND_HZ[1])].sum(axis=1)
    contrast = [np.mean([contrast_to_noise(frames.times_s, s, at_s) for at_s in onsets_s], axis=(0, 1)) for s in both]
    counts = Counter(cue.name for cue in cues)
    sorted_cues = [cue for cue in cues if counts[cue.name] >= 3]
    accuracy = None
    if len({cue.name for cue in sorted_cues}) > 1:
        trials = [cue.onset_s for cue in sorted_cues], [cue.name for cue in sorted_cues]
        accuracy = np.array(
            [accuracy_by_latency(frames.times_s, smoothed(s, stream.rate_hz), *trials, LATENCIES_S) for s in both]
        )
    commonest, times_s = counts.most_common(1)[0][0], np.arange(0, EPOCH_S - 1, 0.1)
    weights = regression.second_pass(frames, [cue.onset_s for cue in cues if cue.name == commonest])
    responses = (basis(times_s) @ weights.T).reshape(len(times_s), len(regression.pairs), -1)
    best = int((responses.mean(axis=0) @ conversion.signs).argmax())
    return RegressionStudy(
        conversion.names,
        conversion.unit,
        hz,
        power,
        float(cardiac[0] / cardiac[1]) if cardiac[1] else None,
        np.array(contrast),
        accuracy,
        times_s,
        responses[:, best],
        f"“{commonest}” at {stream.montage.names[regression.pairs[best]]}",
    )
