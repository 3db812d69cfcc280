"""What the Monitor page shows of a whole session, after Victorio 2025."""

from dataclasses import replace

import numpy as np

from nirspeak.language import tr
from nirspeak.model import events as ev
from nirspeak.model.arrays import Floats, Ints
from nirspeak.model.montage import Montage
from nirspeak.model.stream import Block, Stream
from nirspeak.processing.density import Frames
from nirspeak.processing.filters import CausalFilter
from nirspeak.processing.haemoglobin import Conversion
from nirspeak.processing.levelling import Leveller
from nirspeak.processing.smoothing import trailing_mean
from nirspeak.processing.trend import Trend

LOW_PASS_HZ, MEAN_S = 2.0, 5.0
COUPLING_S, PULSE_FROM_HZ = 30.0, 0.5
MOST_DISTANCES, PAIRS_EACH = 4, 15
BANDS_MM = (0, 15, 25, 35, 45)


def by_distance(montage: Montage) -> dict[str, Ints]:
    """Pairs by distance: each its own if there are few, and otherwise a spread of the pairs in each band."""
    rounded_mm = montage.distances_mm.round()
    if len(distinct := np.unique(rounded_mm)) <= MOST_DISTANCES:
        groups = {f"{mm:.0f} mm": rounded_mm == mm for mm in distinct}
    else:
        band = np.minimum(np.searchsorted(BANDS_MM, rounded_mm), len(BANDS_MM))
        wanted = [k for k in np.unique(band) if k < len(BANDS_MM)] or [len(BANDS_MM)]
        groups = {_band_title(rounded_mm[band == k]): band == k for k in wanted}
    return {name: np.flatnonzero(inside)[:: -(-int(inside.sum()) // PAIRS_EACH)] for name, inside in groups.items()}


def _band_title(distances_mm: Floats) -> str:
    least_mm, most_mm = distances_mm.min(), distances_mm.max()
    return (
        f"{least_mm:.0f} mm"
        if least_mm == most_mm
        else tr("{least_mm:.0f} to {most_mm:.0f} mm", least_mm=least_mm, most_mm=most_mm)
    )


class Monitor:
    """`signals` has a series for each filter, distance and signal, in that order. The filters are the low-pass, then
    the mean. Within a distance, it is the median of the pairs.
    """

    def __init__(self, stream: Stream, conversion: Conversion) -> None:
        self.groups = by_distance(stream.montage)
        self._pairs, self._rate_hz = np.concatenate(list(self.groups.values())), stream.rate_hz
        self._ends = np.cumsum([len(pairs) for pairs in self.groups.values()])[:-1]
        self.conversion = replace(conversion, matrix=conversion.matrix[self._pairs])
        self._leveller, self._low_pass = Leveller(stream.rate_hz), CausalFilter(stream.rate_hz, None, LOW_PASS_HZ, 4)
        self.signals = Trend(2 * len(self.groups) * len(conversion.names))
        self.heart_rate = Trend(1)
        self._tail: Floats = np.empty((0, len(self.groups) * len(conversion.names)))
        self.changed_s = -np.inf

    def hear(self, event: ev.Event) -> None:
        match event:
            case ev.ControlSet():
                self._leveller.change_at(event.at_s)
                self.changed_s = event.at_s
            case ev.BaselineReset():
                self._leveller.reset()
                self._tail, self._low_pass = self._tail[:0], CausalFilter(self._rate_hz, None, LOW_PASS_HZ, 4)

    def push(self, frames: Frames) -> None:
        signals = self.conversion(self._leveller(frames.times_s, frames.density[:, self._pairs]))
        smooth = self._low_pass(np.hstack([np.median(part, axis=1) for part in np.split(signals, self._ends, axis=1)]))
        count, recent = max(round(MEAN_S * self._rate_hz), 1), np.vstack([self._tail, smooth])
        self._tail = recent[-count:]
        self.signals.append(frames.times_s, np.hstack([smooth, trailing_mean(recent, count)[-len(smooth) :]]))

    def coupling(self, block: Block) -> Floats:
        """(2, distance, wavelength): the steady light, and the pulse's swing from trough to peak, in the device's unit.

        Divided by the LED's power, these are the paper's DC and AC coupling factors.
        """
        light = np.nan_to_num(block.values[:, self._pairs].astype(float))
        pulse = CausalFilter(self._rate_hz, PULSE_FROM_HZ, LOW_PASS_HZ)(light)
        figures = np.stack([light.mean(axis=0), np.sqrt(8) * pulse.std(axis=0)])
        return np.stack([np.median(part, axis=1) for part in np.split(figures, self._ends, axis=1)], axis=1)
