"""A simulated spread-spectrum instrument, as in Papadimitriou et al., on a head with a scalp and a brain."""

from dataclasses import replace

import numpy as np

from nirspeak.devices.sim.simulator import Simulator
from nirspeak.devices.sim.tasks import BODILY, size_um
from nirspeak.model.arrays import Floats
from nirspeak.model.flight import Code
from nirspeak.model.montage import Montage
from nirspeak.model.options import DeviceOptions, Setting
from nirspeak.model.stream import Block, Kind
from nirspeak.processing.flight import diffusion
from nirspeak.processing.flight.diffusion import FINE_PS, Optics
from nirspeak.processing.flight.spread import Despreader, binning, sequences
from nirspeak.processing.haemoglobin import absorption_per_um_mm

CURVE_S, RESPONSE_PS, DISTANCE_MM, WAVELENGTHS_NM = 0.3, 650.0, 30.0, (680.0, 850.0)
SCALP_MM, BRAIN_FROM_MM = 4.0, 10.0  # the skull between them does not change
RESTING_UM, SCATTERING_PER_MM = (39.0, 21.0), (1.1, 0.9)  # 65% of the haemoglobin carries oxygen
# Steady light sees a layer's change thinned by its share of the path. These undo that, to give the change in the layer.
SCALP_GAIN, BRAIN_GAIN = 2.5, 6.0
BACKGROUND, WARM_UP_S = 0.05, 900.0
SETTINGS = (
    Setting("order", "Order of the code", 7, 6, 9, "Its length is 2 to this power, less one"),
    Setting("rate_gbps", "Rate of the code (Gb/s)", 10, 5, 10),
    Setting("bin_ps", "Width of a bin (ps)", 24, 5, 100, "It need not divide a chip"),
    Setting("photons", "Photons in a curve", 2_000_000, 10_000, 100_000_000),
)


class Head:
    def __init__(self) -> None:
        self._per_um = absorption_per_um_mm(WAVELENGTHS_NM)
        absorption = self._per_um @ RESTING_UM + diffusion.water_per_mm(WAVELENGTHS_NM)
        self.optics = [Optics(*each) for each in zip(absorption.tolist(), SCATTERING_PER_MM, strict=True)]
        resting = np.array([diffusion.reflectance(FINE_PS, DISTANCE_MM, optics) for optics in self.optics])
        self._resting = resting / resting.sum(axis=1, keepdims=True)
        below_scalp, self._brain_mm = (
            np.array([diffusion.path_below_mm(FINE_PS, depth_mm, optics) for optics in self.optics])
            for depth_mm in (SCALP_MM, BRAIN_FROM_MM)
        )
        self._scalp_mm = diffusion.SPEED_MM_PER_PS * FINE_PS - below_scalp

    def light(self, scalp_um: Floats, brain_um: Floats) -> Floats:
        """(sample, 2) changes of HbO and HbR to (sample, wavelength, fine time). At rest, each curve sums to one."""
        scalp, brain = ((change_um @ self._per_um.T)[:, :, None] for change_um in (scalp_um, brain_um))
        return np.asarray(self._resting * np.exp(-scalp * self._scalp_mm - brain * self._brain_mm))


def instrument_response(times_ps: Floats) -> Floats:
    return np.asarray(np.exp(-4 * np.log(2) * (times_ps / RESPONSE_PS) ** 2))


class Transceiver:
    """It sends the code, and counts what comes back in bins."""

    def __init__(self, code: Code, bin_ps: float) -> None:
        bins = int(np.ceil(code.period_ps / bin_ps))
        delays_ps = (np.arange(code.chips)[:, None] * code.chip_ps - FINE_PS + code.period_ps / 2) % code.period_ps
        blurred = instrument_response(delays_ps - code.period_ps / 2)
        (sequence,), shifts = sequences(code), range(code.chips)
        sent = np.column_stack([np.roll(sequence, shift) for shift in shifts]) / sequence.sum()
        self._to_bins = binning(code, bin_ps, bins) @ sent @ (blurred / blurred.sum(axis=0))
        self.despread = Despreader(code, bin_ps, bins)

    def histograms(self, light: Floats) -> Floats:
        """(..., fine time) to the expected counts, (..., bin)."""
        return np.asarray(np.maximum(light @ self._to_bins.T, 0))


class TimeDomainSimulator(Simulator):
    """On a `phantom`, nothing moves but the instrument, which drifts while it warms up."""

    def __init__(self, options: DeviceOptions, phantom: bool = False) -> None:
        values, detectors_mm = options.values(SETTINGS), np.array([[DISTANCE_MM, 0, 0]])
        montage = Montage(np.array([[1, 1]]), np.zeros((1, 3)), detectors_mm, WAVELENGTHS_NM)
        super().__init__(montage, 1 / CURVE_S, seed=options.seed, strength=float(not phantom), phantom=phantom)
        self._head, self._photons = Head(), values["photons"]
        self._transceiver = Transceiver(Code(round(values["order"]), values["rate_gbps"]), values["bin_ps"])
        flight = self._transceiver.despread.flight
        flight = replace(flight, response=np.tile(instrument_response(flight.times_ps), (len(WAVELENGTHS_NM), 1)))
        self.stream = replace(self.stream, kind=Kind.TIME_DOMAIN, unit="counts", saturation=None, flight=flight)
        self._counting = np.random.default_rng([options.seed, 1])

    def _draw(self) -> tuple[Floats, ...]:
        background = self._body(self.CHUNK)
        return background.haemoglobin_um[:, 0], background.jolt[:, 0], background.acceleration_g

    def _measure(self, times_s: Floats, drawn: list[Floats]) -> Block:
        background_um, jolt, acceleration_g = drawn
        scalp_um, brain_um = SCALP_GAIN * background_um, np.zeros_like(background_um)
        for task, change in self.participant.activity(times_s).items():
            scalp_um = scalp_um + change * (task in BODILY)
            brain_um = brain_um + change * (1 if task in BODILY else BRAIN_GAIN * size_um(task))
        cold = (1 - self._life) * np.exp(-times_s / WARM_UP_S)
        light = self._head.light(self._life * scalp_um, self._life * brain_um)
        expected = self._transceiver.histograms(light) * np.exp(-self._life * jolt - 0.2 * cold)[:, None, None]
        counts = self._counting.poisson(self._photons * (expected + BACKGROUND / expected.shape[-1])).astype(float)
        curves = self._transceiver.despread(counts).transpose(0, 2, 1, 3)
        return Block(
            times_s, counts.sum(axis=-1)[:, None].astype(np.float32), acceleration_g, curves.astype(np.float32)
        )
