"""One pair's time-domain figures over time, for the Monitor page, the Review page and `nirspeak moments`."""

from dataclasses import dataclass, replace

import numpy as np

from nirspeak.model.arrays import Floats
from nirspeak.model.colours import HBO, HBR, series_colour
from nirspeak.model.errors import InputError
from nirspeak.model.flight import Flight
from nirspeak.model.settings import HARMONIC_MHZ, Gates
from nirspeak.model.stream import Block, Stream
from nirspeak.processing.flight import curves as of_curves
from nirspeak.processing.flight.diffusion import SPEED_MM_PER_PS, Optics, fit_optics, saturation
from nirspeak.processing.haemoglobin import absorption_per_um_mm
from nirspeak.processing.smoothing import trailing_mean

BASELINE_S = 10.0
STEADY_SPAN_S, STEADY_MEAN_S, STEADY_SHARE, STEADY_PS = 240.0, 15.0, 0.005, 15.0
HAEMOGLOBIN = "Haemoglobin (µM)"
NO_FLIGHT = "It has no times of flight. Choose data from a time-domain instrument."


@dataclass(frozen=True)
class FlightChoices:
    """`average` curves make one point. `decay_per_ns` and `order` are the Mellin-Laplace transform's p and u."""

    gates: Gates = Gates()  # noqa: RUF009 - frozen
    average: int = 5
    harmonic_mhz: float = HARMONIC_MHZ
    decay_per_ns: float = 1.0
    order: int = 0


@dataclass(frozen=True, eq=False)
class FlightFigures:
    """`counts` and each of `courses` are (sample, wavelength), but haemoglobin is (sample, 2).

    `curve` is the latest and `mean_curve` the mean one, (wavelength, gate). The other arrays are (wavelength,).
    `drift` is how far the counts, as a share, and the mean time, in ps, have strayed lately.
    """

    times_s: Floats
    counts: Floats
    courses: dict[str, Floats]
    curve: Floats | None
    mean_curve: Floats | None
    pathlength: Floats
    response_ps: Floats | None
    optics: list[Optics] | None
    saturation: float | None
    drift: tuple[float, float] | None

    @property
    def warm(self) -> bool:
        return self.drift is not None and self.drift[0] <= STEADY_SHARE and self.drift[1] <= STEADY_PS

    def summary(self) -> list[str]:
        def each(values: Floats | list[float], form: str) -> str:
            return " and ".join(format(value, form) for value in values)

        lines = [f"Path-length factor: {each(self.pathlength, '.1f')}."]
        if self.response_ps is None:
            return [
                *lines,
                "The instrument's response is not known, so its delay is part of that, and there is no fit.",
            ]
        lines.append(f"The instrument's response is {each(self.response_ps, '.0f')} ps wide.")
        if not self.optics:
            return [*lines, "The curve does not fit tissue."]
        absorption, scattering = (
            [getattr(o, name) for o in self.optics] for name in ("absorption_per_mm", "scattering_per_mm")
        )
        lines.append(f"Absorption: {each(absorption, '.4f')} /mm. Scattering: {each(scattering, '.2f')} /mm.")
        return lines + (
            [f"Oxygen saturation: {self.saturation:.0%}, if the head were uniform."] if self.saturation else []
        )

    def warm_up_line(self) -> str:
        if self.drift is None:
            return f"Warm-up: judged after {STEADY_SPAN_S / 60:g} min. Do that on a phantom."
        state = "steady" if self.warm else "not steady yet, or on a living head"
        return (
            f"Warm-up: {state}. It strays ±{self.drift[0]:.1%} and ±{self.drift[1]:.0f} ps, against ±0.5% and ±15 ps."
        )


def series_of(course: str, stream: Stream) -> list[tuple[str, str]]:
    """The name and colour of each of a course's columns. Any but haemoglobin has one for each wavelength."""
    if course == HAEMOGLOBIN:
        return [("HbO", HBO), ("HbR", HBR)]
    return [(f"{nm:g} nm", series_colour(k)) for k, nm in enumerate(stream.montage.wavelengths_nm)]


def one_pair(block: Block, pair: int) -> Block:
    flight = None if block.flight is None else block.flight[:, [pair]]
    return replace(
        block, times_s=block.times_s.copy(), values=block.values[:, [pair]], aux=block.aux[:, :0].copy(), flight=flight
    )


def flight_figures(block: Block, stream: Stream, pair: int, choices: FlightChoices) -> FlightFigures:
    """`block` holds that pair alone. Changes count from its first seconds."""
    if not (flight := stream.flight) or block.flight is None:
        raise InputError(NO_FLIGHT)
    totals, raw = (trailing_mean(part[:, 0], choices.average) for part in (block.values, block.flight))
    baseline = slice(int(np.searchsorted(block.times_s, block.times_s[0] + BASELINE_S)))
    curves = of_curves.without_background(raw, flight) if flight.gated else None
    counts, mean_ps, variance = (
        of_curves.moments(curves, flight) if curves is not None else (totals, raw[..., 0], raw[..., 1])
    )
    response = None if flight.response is None else of_curves.without_background(flight.response[None], flight)[0]
    delay_ps = 0.0 if response is None else of_curves.moments(response, flight)[1]
    wavelengths_nm, distance_mm = stream.montage.wavelengths_nm, float(stream.montage.distances_mm[pair])
    path_mm = SPEED_MM_PER_PS * (_mean(mean_ps) - delay_ps)
    density = of_curves.contrast(totals, baseline)
    courses = {"Mean time (ps)": mean_ps, "Variance (ps²)": variance, "Intensity, from all photons (OD)": density}
    if len(wavelengths_nm) > 1 and (path_mm > 0).all():
        courses[HAEMOGLOBIN] = density / path_mm @ np.linalg.pinv(absorption_per_um_mm(wavelengths_nm)).T
    mean_curve = None if curves is None else _mean(curves)
    optics = None if response is None else _fitted(_mean(raw), flight, response, distance_mm)
    return FlightFigures(
        block.times_s,
        counts,
        courses | ({} if curves is None else _of_curves(curves, counts, flight, baseline, choices)),
        None if curves is None else raw[-1],
        mean_curve,
        path_mm / max(distance_mm, 1.0),
        None if response is None else np.array([of_curves.width_ps(each, flight) for each in response]),
        optics,
        saturation(np.array([each.absorption_per_mm for each in optics]), wavelengths_nm) if optics else None,
        _drift(block.times_s, totals, mean_ps, stream.rate_hz),
    )


def _mean(values: Floats) -> Floats:
    return np.asarray(np.nan_to_num(values).sum(axis=0) / np.maximum(np.isfinite(values).sum(axis=0), 1))


def _fitted(curves: Floats, flight: Flight, response: Floats, distance_mm: float) -> list[Optics] | None:
    found = [fit_optics(curve, flight, own, distance_mm) for curve, own in zip(curves, response, strict=True)]
    return [each for each in found if each] if all(found) else None


def _of_curves(
    curves: Floats, counts: Floats, flight: Flight, baseline: slice, choices: FlightChoices
) -> dict[str, Floats]:
    amplitude, phase = of_curves.harmonic(curves, flight, choices.harmonic_mhz)
    courses = {
        "Intensity, from the curve (OD)": of_curves.contrast(counts, baseline),
        "Amplitude (photons)": amplitude,
        "Phase (rad)": phase,
        "Mellin-Laplace transform": of_curves.mellin_laplace(curves, flight, choices.decay_per_ns, choices.order),
    }
    gates = choices.gates
    for name, start_ps in (("Early", gates.early_ps), ("Late", gates.late_ps)):
        if flight.starts_ps[0] < start_ps + gates.width_ps and start_ps < flight.starts_ps[-1] + flight.widths_ps[-1]:
            gated = curves @ of_curves.gate_shares(flight, start_ps, gates.width_ps)
            courses[f"{name} gate (OD)"] = of_curves.contrast(gated, baseline)
    return courses


def _drift(times_s: Floats, totals: Floats, mean_ps: Floats, rate_hz: float) -> tuple[float, float] | None:
    if times_s[-1] - times_s[0] < STEADY_SPAN_S + STEADY_MEAN_S:
        return None
    counts, means_ps = (
        trailing_mean(v, round(STEADY_MEAN_S * rate_hz))[times_s > times_s[-1] - STEADY_SPAN_S]
        for v in (totals, mean_ps)
    )
    return float((np.ptp(counts, axis=0) / 2 / np.maximum(counts.mean(axis=0), 1e-30)).max()), float(
        np.ptp(means_ps, axis=0).max() / 2
    )
