"""The figures of a time-of-flight curve. Curves are (..., gate), in photons."""

import numpy as np
import scipy

from nirspeak.model.arrays import Bools, Floats
from nirspeak.model.errors import InputError
from nirspeak.model.flight import Flight
from nirspeak.model.settings import HARMONIC_MHZ, Gates

LEAST_GATES = 16  # to tell a floor from a curve
FAINTEST, TAIL = 1e-6, 0.25
DARK_BEFORE_PS, DARK_AFTER_PS = -900.0, 6000.0


def _lit(curve: Floats) -> tuple[Bools, bool]:
    """Where one averaged curve rises above its noise, and whether what lies outside is a level floor."""
    count, span = len(curve), len(curve) // 8
    if count < LEAST_GATES or not np.isfinite(curve).all():
        return np.ones(count, bool), False
    runs = np.lib.stride_tricks.sliding_window_view(curve, max(span, 4))
    lowest = runs[runs.sum(axis=1).argmin()]
    floor, noise, half = lowest.mean(), np.diff(lowest).std() / np.sqrt(2), len(lowest) // 2
    slope = abs(lowest[:half].mean() - lowest[half:].mean())
    if slope > max(4 * noise / np.sqrt(half), 0.02 * abs(floor)):
        return np.ones(count, bool), False
    peak = int(curve.argmax())
    dark = np.flatnonzero(curve - floor <= max(2 * noise, FAINTEST * (curve[peak] - floor)))
    first, last = dark[dark < peak].max(initial=0), dark[dark > peak].min(initial=count)
    lit = (np.arange(count) >= first) & (np.arange(count) <= last + TAIL * (last - peak))
    return lit, bool((~lit).sum() >= 4)


def without_background(curves: Floats, flight: Flight) -> Floats:
    """Each curve less its floor, and zero where the mean along the first axis is only noise.

    Noise far from the curve would swamp its moments. Every sample keeps the same gates, so changes are not biased.
    """
    density = curves / flight.widths_ps
    known = np.isfinite(density).all(axis=-1, keepdims=True)
    mean = np.where(known, density, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    found = [_lit(curve) for curve in mean.reshape(-1, flight.size)]
    lit = np.array([window for window, _ in found]).reshape(mean.shape)
    dark = ~lit & np.array([floored for _, floored in found]).reshape(*mean.shape[:-1], 1)
    floor = (density * dark).sum(axis=-1, keepdims=True) / np.maximum(dark.sum(axis=-1, keepdims=True), 1)
    return np.asarray((density - floor) * lit * flight.widths_ps)


def _per_photon(sums: Floats, curves: Floats) -> Floats:
    counts = curves.sum(axis=-1)
    return np.asarray(sums / np.where(counts > 0, counts, np.nan))


def mellin_laplace(curves: Floats, flight: Flight, decay_per_ns: float, order: int) -> Floats:
    """Eq. 1, in ps to the power of `order`."""
    return _per_photon(curves @ (flight.times_ps**order * np.exp(-decay_per_ns * flight.times_ps / 1000)), curves)


def moments(curves: Floats, flight: Flight) -> tuple[Floats, Floats, Floats]:
    """The counts, the mean time in ps, and the variance about it in ps²."""
    mean_ps = mellin_laplace(curves, flight, 0, 1)
    return curves.sum(axis=-1), mean_ps, mellin_laplace(curves, flight, 0, 2) - mean_ps**2


def harmonic(curves: Floats, flight: Flight, mhz: float = HARMONIC_MHZ) -> tuple[Floats, Floats]:
    """The amplitude in photons, and the phase in radians, which later light makes more negative."""
    turned = curves @ np.exp(-2j * np.pi * mhz * 1e-6 * flight.times_ps)
    return np.abs(turned), np.angle(turned)


def gate_shares(flight: Flight, start_ps: float, width_ps: float) -> Floats:
    """(gate,): how much of each of the instrument's gates lies in this one."""
    overlap_ps = np.minimum(flight.starts_ps + flight.widths_ps, start_ps + width_ps) - np.maximum(
        flight.starts_ps, start_ps
    )
    if not (overlap_ps > 0).any():
        raise InputError(f"The curve has no gate at {start_ps:g} ps. Choose a time that it covers.")
    return np.asarray(np.maximum(overlap_ps, 0) / flight.widths_ps)


def contrast(counts: Floats, baseline: slice) -> Floats:
    """Eqs. 2 and 3, along the first axis."""
    positive = np.where(counts > 0, counts, np.nan)
    base = np.nan_to_num(counts[baseline]).mean(axis=0)
    return np.asarray(-np.log(positive / np.where(base > 0, base, np.nan)))


def width_ps(curve: Floats, flight: Flight) -> float:
    """Full width at half the maximum."""
    fine_ps = np.arange(flight.times_ps[0], flight.times_ps[-1], 1.0)
    height = scipy.interpolate.CubicSpline(flight.times_ps, curve / flight.widths_ps)(fine_ps)
    return float((height >= height.max() / 2).sum())


class LateGate:
    """The late gate's light over the early one's. What both see, such as the scalp or a shifting optode, cancels.

    It looks at one sample at a time, so a decoder may use it.
    """

    def __init__(self, flight: Flight | None, gates: Gates) -> None:
        if not (flight and flight.gated):
            raise InputError(
                "The late gate needs time-of-flight curves, and this device sends none. Use all the light."
            )
        dark = (flight.times_ps < DARK_BEFORE_PS) | (flight.times_ps > DARK_AFTER_PS)
        floor = dark / max(float(flight.widths_ps @ dark), 1e-9) * (dark.sum() >= 4)
        shares = [gate_shares(flight, start_ps, gates.width_ps) for start_ps in (gates.early_ps, gates.late_ps)]
        self._weights = np.array([own - (own @ flight.widths_ps) * floor for own in shares])

    def __call__(self, curves: Floats) -> Floats:
        early, late = ((curves * weights).sum(axis=-1) for weights in self._weights)
        return np.asarray(late / np.where(early > 0, early, np.nan))
