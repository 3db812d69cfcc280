"""Workload over long task blocks, and the very slow rhythms that may go with fatigue (Victorio 2025, 3.2 and 3.3)."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import scipy

from nirspeak.model.arrays import Bools, Floats
from nirspeak.model.errors import InputError
from nirspeak.model.settings import SLOW_MHZ
from nirspeak.processing.smoothing import trailing_mean
from nirspeak.review.analysis.examination import Examination

MEAN_S, REST_END_S = 5.0, 15.0
BIN_S, HIGHEST_MHZ, LEAST_CYCLES, BAND = 4.0, 100.0, 3, 1.25
MORLET = 6.0
MOST_PAIRS = 40
EXPLORATORY = "As a reading of fatigue this is exploratory: the source saw it in three of five people."


@dataclass(frozen=True, eq=False)
class TaskBlock:
    """`change_um` is each sample's HbO, less that at the end of the rest before."""

    task: str
    cycle: int
    change_um: Floats


@dataclass(frozen=True, eq=False)
class Rhythms:
    """`wavelet`, `squeezed` and `edge` are (frequency, time). At the `edge`, the recording's ends distort the rest."""

    times_s: Floats
    frequencies_mhz: Floats
    wavelet: Floats
    squeezed: Floats
    edge: Bools
    chosen_mhz: float

    @property
    def course(self) -> Floats:
        near = np.abs(np.log(self.frequencies_mhz / self.chosen_mhz)) <= np.log(BAND)
        return np.asarray(self.squeezed[near].sum(axis=0))

    @property
    def course_edge(self) -> Bools:
        return np.asarray(self.edge[np.abs(self.frequencies_mhz - self.chosen_mhz).argmin()])

    @property
    def peak_s(self) -> float:
        return float(self.times_s[np.where(self.course_edge, -1, self.course).argmax()])


def _oxygenated(found: Examination, clean: Collection[str]) -> Floats:
    """The mean HbO of the usable long pairs, or of a spread of them."""
    if found.conversion.names[0] != "HbO":
        raise InputError("This needs HbO, and so light at two wavelengths. Choose another recording.")
    if not len(pairs := np.flatnonzero(found.long)):
        raise InputError("This needs a usable pair of over 15 mm, and there is none. Choose another recording.")
    return np.asarray(found.signals(pairs[:: -(-len(pairs) // MOST_PAIRS)].tolist(), clean)[:, :, 0].mean(axis=1))


def task_blocks(found: Examination, clean: Collection[str] = ()) -> list[TaskBlock]:
    found.needs_cues()
    times_s, cycles, blocks = found.frames.times_s, Counter[str](), []
    oxygenated = trailing_mean(_oxygenated(found, clean), round(MEAN_S * found.history.stream.rate_hz))
    for cue in found.source.cues:
        rest, first, end = np.searchsorted(times_s, cue.onset_s + np.array([-REST_END_S, 0, cue.duration_s]))
        cycles[cue.name] += 1
        if rest < first < end - 2:
            blocks.append(TaskBlock(cue.name, cycles[cue.name], oxygenated[first:end] - oxygenated[rest:first].mean()))
    if not blocks:
        raise InputError("No task block was recorded together with the rest before it. Choose another recording.")
    return blocks


def rhythms(found: Examination, clean: Collection[str] = (), chosen_mhz: float = SLOW_MHZ) -> Rhythms:
    return rhythms_of(found.frames.times_s, _oxygenated(found, clean), chosen_mhz)


def rhythms_of(times_s: Floats, signal: Floats, chosen_mhz: float = SLOW_MHZ) -> Rhythms:
    needed_s = LEAST_CYCLES * 1000 / chosen_mhz
    if chosen_mhz > HIGHEST_MHZ / BAND:
        raise InputError(f"{chosen_mhz:g} mHz is no slow rhythm. Choose {HIGHEST_MHZ / BAND:g} mHz or less.")
    if (length_s := np.ptp(times_s)) < needed_s:
        raise InputError(
            f"{chosen_mhz:g} mHz needs {needed_s / 60:.0f} min of signal, and this has {length_s / 60:.0f}. "
            "Choose a higher frequency, or a longer recording."
        )
    from ssqueezepy import ssq_cwt

    grid_s = np.arange(times_s[0], times_s[-1], BIN_S)
    even = np.interp(grid_s + BIN_S / 2, times_s, trailing_mean(signal, round(BIN_S / np.median(np.diff(times_s)))))
    lowest_mhz = min(chosen_mhz / 2, 1.0)
    mhz = HIGHEST_MHZ * 2 ** -np.arange(0, np.log2(HIGHEST_MHZ / lowest_mhz), 1 / 16)
    scales = MORLET / (2 * np.pi * mhz / 1000 * BIN_S)
    squeezed, wavelet, *_ = ssq_cwt(
        scipy.signal.detrend(even), ("morlet", {"mu": MORLET}), scales, fs=1 / BIN_S, ssq_freqs=mhz[::-1] / 1000
    )
    inward_s = np.minimum(grid_s - grid_s[0], grid_s[-1] - grid_s)
    return Rhythms(
        grid_s, mhz, np.abs(wavelet), np.abs(squeezed), inward_s < np.sqrt(2) * BIN_S * scales[:, None], chosen_mhz
    )
