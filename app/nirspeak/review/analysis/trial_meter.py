"""How clearly the trials show in a signal that arrives in pieces, by the measures of Ortega-Martinez 2022."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from nirspeak.decoding.published.classifiers import chronological_accuracy
from nirspeak.decoding.published.epochs import EPOCH_S, FEATURE_S, contrast_to_noise, features, smoothed
from nirspeak.model.arrays import Floats
from nirspeak.model.recording import Marker
from nirspeak.model.stream import Stream
from nirspeak.processing.running import Spectrum, Stretches

LATENCIES_S = np.arange(FEATURE_S, EPOCH_S + 0.5, 1.0)
SPECTRUM_S = 60.0
MARGIN_S = EPOCH_S + 60.0  # a whole trial, and time for the smoothing to settle
STRETCH_VALUES = 500_000
LEAST_TRIALS = 3


class TrialMeter:
    """It is given every sample's time at the start, and then the signals, (sample, pair, signal), in order."""

    def __init__(self, times_s: Floats, stream: Stream, cues: Sequence[Marker]) -> None:
        self._times_s, self._rate_hz, self._cues = times_s, stream.rate_hz, cues
        self._onset_rows = np.searchsorted(times_s, [cue.onset_s for cue in cues])
        counts = Counter(cue.name for cue in cues)
        self._sorts = {name for name, count in counts.items() if count >= LEAST_TRIALS}
        margin = round(MARGIN_S * stream.rate_hz)
        self._stretches = Stretches(len(times_s), max(STRETCH_VALUES // stream.channels, margin), margin)
        self._pushed = self._measured = 0
        self._contrasts: list[Floats] = []
        self._features: dict[int, Floats] = {}
        length = min(len(times_s) - int(self._onset_rows[0]), int(SPECTRUM_S * stream.rate_hz))
        self.spectrum = Spectrum(stream.rate_hz, length)  # of the first signal, from the first cue on

    @property
    def classifies(self) -> bool:
        """Whether there are two sorts of cue with enough trials."""
        return len(self._sorts) > 1

    @property
    def contrast_to_noise(self) -> Floats:
        """(signal,): the mean over trials and pairs."""
        return np.asarray(np.mean(self._contrasts, axis=0))

    def accuracy(self) -> Floats:
        """(latency,): cross-validated accuracy in telling the sorts of cue apart."""
        trials = sorted(self._features)
        labels = [self._cues[k].name for k in trials]
        tables = (np.array([self._features[k][latency] for k in trials]) for latency in range(len(LATENCIES_S)))
        return np.array([chronological_accuracy(table, labels) for table in tables])

    def push(self, signals: Floats) -> None:
        """Take in the next samples."""
        self.spectrum.push(signals[max(self._onset_rows[0] - self._pushed, 0) :, :, 0])
        self._pushed += len(signals)
        for rows, own in self._stretches.push(signals):
            first, end = self._measured, self._measured + own.stop - own.start
            trials = np.flatnonzero((self._onset_rows >= first) & (self._onset_rows < end)).tolist()
            if trials:
                self._measure(self._times_s[first - own.start :][: len(rows)], rows, trials)
            self._measured = end

    def _measure(self, times_s: Floats, signals: Floats, trials: list[int]) -> None:
        smooth = smoothed(signals, self._rate_hz) if self.classifies else None
        for k in trials:
            cue = self._cues[k]
            self._contrasts.append(contrast_to_noise(times_s, signals, cue.onset_s).mean(axis=0))
            if smooth is not None and cue.name in self._sorts:
                self._features[k] = np.array([features(times_s, smooth, cue.onset_s, at_s) for at_s in LATENCIES_S])
