"""The modified Beer-Lambert law."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from nirspeak.model.arrays import Floats
from nirspeak.model.errors import InputError
from nirspeak.model.montage import Montage
from nirspeak.model.settings import Pathlength
from nirspeak.model.stream import Kind, Stream
from nirspeak.system.shipped import RESOURCES

# Typical adult head tissue, in 1/mm. The wearable paper's own values are in a supplement that is not public.
ABSORPTION_PER_MM = 0.015
SCATTERING_AT_800_PER_MM = 0.9


@cache
def _prahl_table() -> Floats:
    return np.loadtxt(RESOURCES / "extinction.tsv", encoding="utf-8")


def absorption_per_um_mm(wavelengths_nm: tuple[float, ...]) -> Floats:
    """(wavelength, 2): natural-log absorption by HbO and HbR, per µM and mm of path."""
    table = _prahl_table()
    outside = [nm for nm in wavelengths_nm if not table[0, 0] <= nm <= table[-1, 0]]
    if outside:
        raise InputError(
            f"The wavelength {outside[0]:g} nm lies outside {table[0, 0]:g} to {table[-1, 0]:g} nm, where haemoglobin "
            "can be worked out. Correct the wavelengths, which must be in nanometres."
        )
    molar = np.column_stack([np.interp(wavelengths_nm, table[:, 0], table[:, k]) for k in (1, 2)])
    return np.asarray(molar * np.log(10) * 1e-7)


def pathlength_factors(montage: Montage, choice: Pathlength) -> Floats:
    """(pair, wavelength): how many times longer the light's path is than the pair's distance."""
    nm, distance_mm = np.array(montage.wavelengths_nm)[None, :], montage.distances_mm[:, None]
    if choice.rule == "age":  # Scholkmann and Wolf 2013, fitted from 690 to 832 nm and held beyond
        nm = np.clip(nm, 690, 832)
        factor = 223.3 + 0.05624 * choice.value**0.8493 - 5.723e-7 * nm**3 + 0.001245 * nm**2 - 0.9025 * nm
    elif choice.rule == "diffusion":  # Victorio 2025, Eq. 2
        scattering = SCATTERING_AT_800_PER_MM * 800 / nm
        attenuation = np.sqrt(3 * scattering * ABSORPTION_PER_MM)
        factor = 0.5 * np.sqrt(3 * scattering / ABSORPTION_PER_MM) * (1 - 1 / (1 + distance_mm * attenuation))
    else:
        factor = np.array(choice.value)
    return np.broadcast_to(factor, (len(montage.pairs), len(montage.wavelengths_nm)))


def density_per_um(montage: Montage, choice: Pathlength) -> Floats:
    """(pair, wavelength, 2): optical density per µM of HbO and of HbR."""
    path_mm = np.maximum(montage.distances_mm, 1.0)[:, None] * pathlength_factors(montage, choice)
    return np.asarray(path_mm[:, :, None] * absorption_per_um_mm(montage.wavelengths_nm))


@dataclass(frozen=True, eq=False)
class Conversion:
    """A linear map from each pair's components to its signals.

    `matrix` is (pair, signal, component). `signs` is the way each signal moves when the brain beneath is active.
    """

    matrix: Floats
    names: tuple[str, ...]
    signs: Floats
    unit: str

    def __call__(self, density: Floats) -> Floats:
        """(sample, pair, component) to (sample, pair, signal)."""
        signals = density[:, :, None, 0] * self.matrix[:, :, 0]
        for component in range(1, self.matrix.shape[2]):
            signals += density[:, :, None, component] * self.matrix[:, :, component]
        return signals


def to_haemoglobin(stream: Stream, choice: Pathlength) -> Conversion:
    """HbO and HbR in µM. One wavelength cannot tell them apart, so it stays optical density."""
    pairs, components = stream.sample_shape
    if stream.kind is Kind.HAEMOGLOBIN:
        matrix: Floats = np.broadcast_to(np.eye(2), (pairs, 2, 2))
    elif components == 1:
        return to_density(stream)
    else:
        matrix = np.linalg.pinv(density_per_um(stream.montage, choice))
    return Conversion(matrix, ("HbO", "HbR"), np.array([1.0, -1.0]), "µM")


def to_density(stream: Stream, keep: slice = slice(None)) -> Conversion:
    """Optical density at the wavelengths that `keep` picks from the rising order."""
    if stream.kind is Kind.HAEMOGLOBIN:
        raise InputError("This method needs light levels, but the data are already haemoglobin. Choose another method.")
    pairs, components = stream.sample_shape
    order = np.argsort(stream.montage.wavelengths_nm)[keep]
    wavelengths_nm = np.array(stream.montage.wavelengths_nm)[order]
    return Conversion(
        np.broadcast_to(np.eye(components)[order], (pairs, len(order), components)),
        tuple(f"{nm:g} nm" for nm in wavelengths_nm),
        # A typical response, with HbO rising three times as far as HbR falls, darkens all but deep red light.
        np.where(wavelengths_nm > 740, 1.0, -1.0),
        "OD",
    )
