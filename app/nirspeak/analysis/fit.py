"""How well the cap fits: each pair's figures."""

from dataclasses import dataclass

import numpy as np

from nirspeak.analysis.module_figures import Figure, module_figures, noise_density
from nirspeak.model.arrays import Bools, Floats
from nirspeak.model.recording import Block, Kind, Recording, Stream
from nirspeak.processing import pulse
from nirspeak.processing.density import frames_of
from nirspeak.processing.quality import Reseat, cv_percent, judged_pairs, optodes_to_reseat, usable_pairs

FIT_SPAN_S = 20.0
LEAST_COUPLING = 0.5


@dataclass(frozen=True, eq=False)
class Fit:
    """The arrays are (pair,), and NaN where a figure cannot be known; `unavailable` then says why, by name.

    `light` is (pair, wavelength). `usable` is the decoders' rule, and `good` also asks for a heartbeat.
    """

    light: Floats
    snr: Floats
    cv_percent: Floats
    scalp_coupling: Floats
    peak_power: Floats
    pulse_snr: Floats
    usable: Bools
    good: Bools
    reseat: tuple[Reseat, ...]
    figures: dict[str, Figure]
    unavailable: dict[str, str]
    judged: Bools  # the pairs that a well-fitted cap should make good
    noise_floor: float | None

    @property
    def tally(self) -> str:
        return f"{(self.good & self.judged).sum()} of {self.judged.sum()} pair{'s' * int(self.judged.sum() != 1)}"

    @property
    def healthy(self) -> bool:
        return bool(self.good[self.judged].mean() >= 0.5)


def falloff_line(fit: Fit, distances_mm: Floats) -> tuple[float, float] | None:
    """The slope and offset of the good pairs' log10 light against distance, if they span enough distance."""
    kept = fit.good & (fit.light > 0).all(axis=1)
    if kept.sum() < 3 or np.ptp(distances_mm[kept]) < 4:
        return None
    slope, offset = np.polyfit(distances_mm[kept], np.log10(fit.light[kept]).mean(axis=1), 1)
    return (float(slope), float(offset)) if slope < 0 else None


def mean_light(block: Block, stream: Stream) -> Floats:
    """(pair, wavelength), over the samples that are numbers."""
    known = np.isfinite(block.values) & stream.kind.is_light
    counts = known.sum(axis=0)
    return np.where(
        counts > 0, np.where(known, block.values, 0).sum(axis=0, dtype=float) / np.maximum(counts, 1), np.nan
    )


def assess_fit(block: Block, stream: Stream, left_out: Bools | None = None) -> Fit:
    """Pairs that are `left_out` are never blamed on an optode."""
    frames, unavailable = frames_of(Recording(stream, block)), _unavailable(block, stream)
    coupling = peak_power = pulse_snr = snr = np.full(stream.sample_shape[0], np.nan)
    heart_rate = Figure(None, "a minute", unavailable.get("pulse_snr", "No pair shows a pulse."))
    if "scalp_coupling" not in unavailable:
        coupling, peak_power = pulse.coupling_and_peak_power(frames.density, stream.rate_hz)
    if "pulse_snr" not in unavailable:
        pulse_snr, beats = pulse.pulse_snr(
            frames.density[:, :, :1] if stream.kind is Kind.HAEMOGLOBIN else frames.density, stream.rate_hz
        )
        heart_rate = Figure(beats, "a minute") if beats else heart_rate
    light, noise = mean_light(block, stream), noise_density(block, stream)
    if stream.kind.is_light:
        own_noise = np.nan_to_num(block.values).std(axis=0, dtype=float)
        snr = (light / np.maximum(noise.value or own_noise, 1e-30)).min(axis=1)
    usable = usable_pairs(frames, stream)
    good = usable & ~(coupling < LEAST_COUPLING) if heart_rate.value else usable
    reseat = optodes_to_reseat(stream.montage, good if left_out is None else good | left_out, usable)
    figures = {
        "heart_rate": heart_rate,
        **module_figures(stream, light, noise, pulse_snr, unavailable.get("pulse_snr")),
    }
    cv = cv_percent(frames, stream)
    per_pair, floor = (
        (light, snr, cv, coupling, peak_power, pulse_snr, usable, good),
        noise.value or _dimmest_noise(block, light),
    )
    return Fit(*per_pair, tuple(reseat), figures, unavailable, judged_pairs(stream.montage), floor)


def _dimmest_noise(block: Block, light: Floats) -> float | None:
    """For a cap without dark pairs: the sample-to-sample noise of its dimmest channel, which is an upper bound."""
    if len(block) < 3 or not (light > 0).any():
        return None
    dimmest = block.values.reshape(len(block), -1)[:, np.where(light > 0, light, np.inf).argmin()]
    steps = np.diff(dimmest[np.isfinite(dimmest)].astype(float))
    return float(np.sqrt(np.mean(steps**2) / 2)) if steps.any() else None


def _unavailable(block: Block, stream: Stream) -> dict[str, str]:
    reasons: dict[str, str] = {}
    if not stream.kind.is_light:
        reasons |= dict.fromkeys(("light", "snr"), "The device sends no light levels.")
    if stream.kind is Kind.HAEMOGLOBIN:
        reasons["cv_percent"] = "The device sends no light levels."
    if stream.kind is Kind.HAEMOGLOBIN or stream.sample_shape[1] < 2:
        reasons |= dict.fromkeys(("scalp_coupling", "peak_power"), "It needs light at two wavelengths.")
    of_pulse = ("scalp_coupling", "peak_power", "pulse_snr")
    if stream.rate_hz < pulse.LEAST_RATE_HZ:
        reasons |= dict.fromkeys(of_pulse, f"The heartbeat needs a rate of {pulse.LEAST_RATE_HZ:.1f} Hz or more.")
    elif len(block) < pulse.LEAST_S * stream.rate_hz:
        reasons |= dict.fromkeys(of_pulse, f"It needs {pulse.LEAST_S:g} s of signal.")
    return reasons
