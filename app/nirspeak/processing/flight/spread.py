"""From histograms of a spread-spectrum instrument to time-of-flight curves."""

from functools import cache
from itertools import islice

import numpy as np
import scipy

from nirspeak.model.arrays import Floats
from nirspeak.model.errors import InputError
from nirspeak.model.flight import Code, Flight

ORDERS = range(3, 12)
BEFORE_ZERO_PS = 1000.0  # the instrument's response reaches this far ahead of time zero
FILLED = 0.8  # the share of a period that several sources' curves may take up between them


@cache
def sequences(code: Code) -> Floats:
    """(source, chip): 1 where the light is on. Taps are tried in rising order, and those of full period kept."""
    if code.order not in ORDERS:
        raise InputError(f"The code's order is {code.order}. Give {ORDERS[0]} to {ORDERS[-1]}.")
    usual = scipy.signal.max_len_seq(code.order)[0]
    masks = range(1, 1 << (code.order - 1))
    tried = (
        scipy.signal.max_len_seq(code.order, taps=[k + 1 for k in range(code.order) if mask >> k & 1])[0]
        for mask in masks
    )
    others = (
        s for s in tried if np.ptp(np.abs(np.fft.rfft(s))[1:]) < 1e-6 and s.sum() == usual.sum() and (s != usual).any()
    )
    found = [usual, *islice(others, code.sources - 1)]
    if len(found) < code.sources:
        raise InputError(f"Order {code.order} has only {len(found)} different codes. Use a higher one.")
    return np.array(found, float)


def binning(code: Code, bin_ps: float, bins: int) -> Floats:
    """(bin, chip): the share of a chip's photons that falls in each bin. Light between chips is taken as smooth, which
    holds for any instrument whose response is a few chips wide.
    """
    harmonics = np.arange(1, code.chips // 2 + 1)
    blur = np.sinc(harmonics / code.chips) * np.sinc(harmonics * bin_ps / code.period_ps)
    at_bins = np.exp(2j * np.pi * np.outer((np.arange(bins) + 0.5) * bin_ps / code.period_ps, harmonics))
    at_chips = np.exp(-2j * np.pi * np.outer(harmonics, (np.arange(code.chips) + 0.5) / code.chips))
    return np.asarray((1 + 2 * ((at_bins * blur) @ at_chips).real) * bin_ps / code.period_ps)


class Despreader:
    """Bins need not divide a chip: the histogram is first brought onto the chips. Steady background light comes out
    as a level floor under the curve. Time zero is `zero_ps` after the start of the histogram.
    """

    def __init__(self, code: Code, bin_ps: float, bins: int, zero_ps: float = 0.0) -> None:
        self._code, self._codes = code, sequences(code)
        self._bins = min(bins, int(code.period_ps / bin_ps + 1e-6))
        if bin_ps > 1.001 * code.chip_ps or (bins + 1) * bin_ps < code.period_ps:
            raise InputError(
                f"{bins} bins of {bin_ps:.4g} ps do not fit a code of {code.period_ps / 1000:.4g} ns. "
                f"They must cover it, and be at most {code.chip_ps:.4g} ps wide. "
                "Check the code's order and rate, and the bin width."
            )
        self._to_chips = np.linalg.pinv(binning(code, bin_ps, self._bins))
        kept = code.chips if code.sources == 1 else int(FILLED * code.chips / code.sources)
        lags = round(zero_ps / code.chip_ps) - min(round(BEFORE_ZERO_PS / code.chip_ps), kept // 5) + np.arange(kept)
        self._lags = lags % code.chips
        self.flight = Flight(lags * code.chip_ps - zero_ps, np.full(kept, code.chip_ps))
        self._unmix = self._unmixing() if code.sources > 1 else None

    def __call__(self, histograms: Floats) -> Floats:
        """(..., bin) to (..., source, gate), in photons."""
        chips = histograms[..., : self._bins] @ self._to_chips.T
        if self._unmix is not None:
            return np.asarray(chips @ self._unmix.T).reshape(*chips.shape[:-1], self._code.sources, -1)
        spectrum = np.fft.rfft(chips) * np.conj(np.fft.rfft(2 * self._codes[0] - 1))
        return np.fft.irfft(spectrum, self._code.chips)[..., None, self._lags]

    def _unmixing(self) -> Floats:
        """Correlation alone would leave each source's curve in the others', so all are solved for at once."""
        shifted = [np.roll(own, lag) / own.sum() for own in self._codes for lag in self._lags]
        return np.asarray(np.linalg.pinv(np.column_stack([*shifted, np.ones(self._code.chips)]))[:-1])
