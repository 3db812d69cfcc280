"""Diffusion theory for a half-space of tissue, and fitting it to a curve."""

from dataclasses import dataclass

import numpy as np
import scipy

from nirspeak.model.arrays import Floats
from nirspeak.model.flight import Flight
from nirspeak.processing.haemoglobin import absorption_per_um_mm

SPEED_MM_PER_PS = 0.29979 / 1.4
BOUNDARY = 2.95  # how much the surface reflects back in, at a refractive index of 1.4
FINE_PS = np.arange(10.0, 9000.0, 20.0)
WATER_SHARE = 0.7
WATER_PER_MM = {650: 3.2e-4, 700: 6e-4, 725: 1.6e-3, 750: 2.6e-3, 800: 2e-3, 825: 2.8e-3, 850: 4.3e-3, 900: 6.8e-3}


@dataclass(frozen=True)
class Optics:
    absorption_per_mm: float
    scattering_per_mm: float

    @property
    def spread(self) -> float:
        """In mm² per ps."""
        return SPEED_MM_PER_PS / (3 * self.scattering_per_mm)

    @property
    def margin_mm(self) -> float:
        """How far above the surface the light's density would reach zero."""
        return 2 * BOUNDARY / (3 * self.scattering_per_mm)


def reflectance(times_ps: Floats, distance_mm: float, optics: Optics) -> Floats:
    """The flux that leaves at this distance after a flash, with an extrapolated boundary."""
    area = 4 * optics.spread * times_ps
    depths_mm = 1 / optics.scattering_per_mm + np.array([0, 2 * optics.margin_mm])
    images = sum(depth_mm * np.exp(-(distance_mm**2 + depth_mm**2) / area) for depth_mm in depths_mm)
    return np.asarray(images * np.exp(-optics.absorption_per_mm * SPEED_MM_PER_PS * times_ps) * area**-1.5 / times_ps)


def path_below_mm(times_ps: Floats, depth_mm: float, optics: Optics) -> Floats:
    """How far the photons that come out at each time have travelled below a depth.

    Their depth is a random walk that never touches the boundary, which at each moment has Maxwell's distribution.
    """
    share = (np.arange(50) + 0.5) / 50
    variance_mm2 = 2 * optics.spread * np.outer(times_ps, share * (1 - share))
    return np.asarray(
        SPEED_MM_PER_PS
        * times_ps
        * scipy.special.chdtrc(3, (depth_mm + optics.margin_mm) ** 2 / variance_mm2).mean(axis=1)
    )


def blurring(flight: Flight, response: Floats) -> Floats:
    """(gate, fine time): what the instrument makes of light that leaves the head at each of `FINE_PS`."""
    shape = scipy.interpolate.CubicSpline(flight.times_ps, response / flight.widths_ps, extrapolate=False)
    return np.asarray(np.nan_to_num(shape(flight.times_ps[:, None] - FINE_PS)) * flight.widths_ps[:, None])


def fit_optics(curve: Floats, flight: Flight, response: Floats, distance_mm: float) -> Optics | None:
    """None if no tissue would give this curve. The counts' scale and a level floor are fitted too."""
    if not np.isfinite(curve).all() or np.ptp(curve) <= 0:
        return None
    blur, target = blurring(flight, response), curve / np.ptp(curve)

    def misfit(logs: Floats) -> Floats:
        model = blur @ reflectance(FINE_PS, distance_mm, Optics(*np.exp(logs)))
        design = np.column_stack([model / max(model.max(), 1e-300), flight.widths_ps])
        return np.asarray(design @ np.linalg.lstsq(design, target)[0] - target)

    found = scipy.optimize.least_squares(misfit, np.log([0.015, 1.0]), bounds=np.log([[5e-4, 0.1], [0.2, 5.0]]))
    return None if found.active_mask.any() or np.std(found.fun) > 0.05 else Optics(*np.exp(found.x).tolist())


def water_per_mm(wavelengths_nm: tuple[float, ...]) -> Floats:
    """The tissue's water, roughly after Hale and Querry 1973."""
    return np.asarray(WATER_SHARE * np.interp(wavelengths_nm, list(WATER_PER_MM), list(WATER_PER_MM.values())))


def saturation(absorption_per_mm: Floats, wavelengths_nm: tuple[float, ...]) -> float | None:
    """The share of haemoglobin that carries oxygen, taking the head as uniform."""
    blood = absorption_per_mm - water_per_mm(wavelengths_nm)
    oxy, deoxy = np.linalg.lstsq(absorption_per_um_mm(wavelengths_nm), blood)[0]
    return float(oxy / (oxy + deoxy)) if len(wavelengths_nm) > 1 and min(oxy, deoxy) > 0 else None
