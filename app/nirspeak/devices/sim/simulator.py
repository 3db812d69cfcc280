"""A simulated instrument on a simulated head."""

import numpy as np

from nirspeak.devices.base import Device
from nirspeak.devices.sim.body import Body
from nirspeak.devices.sim.instruments import BENCHTOP, Instrument
from nirspeak.devices.sim.participant import Participant
from nirspeak.devices.sim.responses import ResponseShape
from nirspeak.devices.sim.tasks import reach_um
from nirspeak.language import later
from nirspeak.model.arrays import Floats
from nirspeak.model.montage import Montage
from nirspeak.model.options import Control
from nirspeak.model.settings import Pathlength
from nirspeak.model.stream import Block, Kind, Origin, Stream
from nirspeak.processing.haemoglobin import density_per_um

LED = Control("led", "LED current (%)", 100, 10, 150, "As a share of the usual current")
POOR_COUPLING = 2e-3


class Simulator(Device):
    """`poor_optodes`, such as D8, let almost no light through, as if they sat on hair. A `phantom` is a still block."""

    CHUNK = 8  # noise is drawn this many samples at a time, so it does not depend on when the device is read

    def __init__(
        self,
        montage: Montage,
        rate_hz: float,
        instrument: Instrument = BENCHTOP,
        *,
        seed: int = 0,
        strength: float = 1.0,
        poor_optodes: tuple[str, ...] = (),
        phantom: bool = False,
    ) -> None:
        self._rng, body_rng, mind_rng, cap_rng = np.random.default_rng(seed).spawn(4)
        self.name = later("Simulated phantom") if phantom else later("Simulated participant")
        aux_names, self._instrument = ("ACCEL_X", "ACCEL_Y", "ACCEL_Z"), instrument
        self.stream = Stream(
            montage, Kind.INTENSITY, rate_hz, aux_names, Origin.SIMULATED, instrument.unit, instrument.saturation
        )
        self.participant = Participant(mind_rng, strength)
        self._body, self._life = Body(montage, rate_hz, body_rng), float(not phantom)
        self._density_per_um = density_per_um(montage, Pathlength())
        self._level = self._light_levels(poor_optodes)
        self._after_sliding = np.exp(-np.abs(cap_rng.normal(0, 0.5, (len(self._level), 1))))  # of each pair's light
        self._reaches: dict[tuple[str, ResponseShape, bool], Floats] = {}
        self._ahead: list[tuple[Floats, ...]] = []  # by sample, what `_draw` gave
        self._sent, self._led = 0, 1.0
        self.controls = (LED,) * bool(instrument.battery_s)

    def read(self, now_s: float) -> Block | None:
        count = int(now_s * self.stream.rate_hz + 1e-9) + 1 - self._sent
        if count <= 0:
            return None
        while len(self._ahead) < count:
            self._ahead += zip(*self._draw(), strict=True)
        drawn = [np.array(part) for part in zip(*self._ahead[:count], strict=True)]
        times_s = (self._sent + np.arange(count)) / self.stream.rate_hz
        self._ahead, self._sent = self._ahead[count:], self._sent + count
        if self._instrument.battery_s:
            self.battery_percent = max(100 * (1 - now_s / self._instrument.battery_s), 0.0)
        return self._measure(times_s, drawn)

    def set_control(self, name: str, value: int) -> None:
        self._led = value / 100

    def _measure(self, times_s: Floats, drawn: list[Floats]) -> Block:
        density, noise, acceleration_g = drawn
        for task, change in self.participant.activity(times_s).items():
            density += self._density(change[:, None] * self._reach_um(task)[:, None])
        level = self._led * self._level * (self._after_sliding if self.participant.slid else 1.0)
        light = np.minimum(level * np.exp(-self._life * density) + noise, self._instrument.saturation)
        return Block(times_s, light.astype(np.float32), acceleration_g)

    def _density(self, haemoglobin_um: Floats) -> Floats:
        return np.asarray(sum(haemoglobin_um[:, :, None, k] * self._density_per_um[:, :, k] for k in (0, 1)))

    def _draw(self) -> tuple[Floats, ...]:
        """All that does not depend on the cues, for the next few samples."""
        background = self._body(self.CHUNK)
        density = self._density(background.haemoglobin_um) + background.jolt[:, :, None]
        deviation = np.hypot(self._instrument.noise_floor, self._instrument.shot * np.sqrt(self._level))
        noise = deviation * self._rng.standard_normal(density.shape, np.float32)
        return density, noise, background.acceleration_g

    def _light_levels(self, poor_optodes: tuple[str, ...]) -> Floats:
        """Diffuse reflectance falls as exp(-μd)/d². Each optode also has its own contact with the scalp."""
        montage = self.stream.montage
        distances_mm = np.maximum(montage.distances_mm, 6.0)[:, None]
        falloff = self._instrument.falloff_per_mm * np.sqrt(800 / np.array(montage.wavelengths_nm))
        level = self._instrument.level_at_8_mm * np.exp(-falloff * (distances_mm - 8)) * (8 / distances_mm) ** 2
        for end, letter in enumerate("SD"):
            contact = np.minimum(self._rng.lognormal(-0.3, 0.3, montage.pairs[:, end].max()), 1.0)
            contact[[int(name[1:]) - 1 for name in poor_optodes if name[0] == letter]] *= POOR_COUPLING
            level = level * contact[montage.pairs[:, end] - 1, None]
        return np.asarray(level)

    def _reach_um(self, task: str) -> Floats:
        if (key := (task, self.participant.response, self.participant.slid)) not in self._reaches:
            self._reaches[key] = reach_um(self.stream.montage, *key)
        return self._reaches[key]
