"""The whole cap's figures, as Anaya 2023 defines them in 2.6, 2.12 and 3.2."""

from dataclasses import dataclass

import numpy as np
import scipy

from nirspeak.language import later, tr
from nirspeak.model.arrays import Floats, Ints
from nirspeak.model.montage import Montage
from nirspeak.model.stream import Stream

TYPICAL_MM, CORTICAL_MM, DARK_MM = (27.0, 33.0), (25.0, 50.0), 55.0
GOOD_SNR = 100.0
NO_LIGHT = later("The device sends no light levels.")


@dataclass(frozen=True)
class Figure:
    """Without a value, `reason` says why it is unavailable."""

    value: float | None
    unit: str = ""
    reason: str = ""


def modules_of(montage: Montage) -> Ints:
    """(pair,): pairs that are joined through shared optodes belong to one module."""
    sources, detectors = montage.pairs[:, 0], montage.pairs[:, 1] + montage.pairs[:, 0].max()
    graph = scipy.sparse.coo_array((np.ones(len(sources)), (sources, detectors)), (detectors.max() + 1,) * 2)
    return np.asarray(scipy.sparse.csgraph.connected_components(graph, directed=False)[1][sources])


def module_figures(
    stream: Stream, light: Floats, noise: Figure, pulse_snr: Floats, no_pulse: str | None
) -> dict[str, Figure]:
    distances_mm = stream.montage.distances_mm
    typical = light[(distances_mm >= TYPICAL_MM[0]) & (distances_mm <= TYPICAL_MM[1])]
    typical = typical[np.isfinite(typical)]
    power = Figure(None, reason=tr("It needs pairs of 27 to 33 mm.") if stream.kind.is_light else NO_LIGHT)
    good = viable = dynamic = Figure(None, reason=noise.reason or tr("The longest pairs show no noise."))
    if len(typical):
        power = Figure(float(np.median(typical)), stream.unit)
    if noise.value:
        good = Figure(100 * float(np.mean(typical > GOOD_SNR * noise.value)), "%") if len(typical) else power
        floor = max(float(np.median(np.nan_to_num(light[distances_mm > DARK_MM]))), noise.value)
        viable = Figure(int((light > floor).sum()))
        dynamic = Figure(20 * float(np.log10(max(np.nan_to_num(light).max() / noise.value, 1))), "dB")
    return {
        "cap_fit": Figure(None, reason=no_pulse) if no_pulse else _cap_fit(stream.montage, pulse_snr),
        "median_detector_power": power,
        "noise_density": noise,
        "good_channels_percent": good,
        "viable_channels": viable,
        "dynamic_range_db": dynamic,
    }


def _cap_fit(montage: Montage, pulse_snr: Floats) -> Figure:
    """The worst module's mean pulse SNR."""
    cortical = (montage.distances_mm >= CORTICAL_MM[0]) & (montage.distances_mm <= CORTICAL_MM[1])
    if not cortical.any():
        return Figure(None, reason=tr("It needs pairs of 25 to 50 mm."))
    modules = modules_of(montage)[cortical]
    return Figure(float(min(pulse_snr[cortical][modules == module].mean() for module in np.unique(modules))))
