"""The simulated devices, by their names on the command line."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from nirspeak.devices import montages
from nirspeak.devices.ble.profile import load_profile
from nirspeak.devices.sim.instruments import BENCHTOP, PATCH, SPOTLIGHT, Instrument
from nirspeak.devices.sim.simulator import Simulator
from nirspeak.devices.sim.time_domain import TimeDomainSimulator
from nirspeak.formats.montage_files import read_montage
from nirspeak.model.errors import InputError
from nirspeak.model.montage import Montage
from nirspeak.model.options import DeviceOptions


@dataclass(frozen=True)
class Simulated:
    """Without a `title`, it is left out of the window's list."""

    title: str
    montage: Callable[[], Montage]
    rate_hz: float
    instrument: Instrument = BENCHTOP
    poor_optodes: tuple[str, ...] = ()
    strength: float = 1.0
    phantom: bool = False

    def build(self, options: DeviceOptions) -> Simulator:
        options.values(())
        return Simulator(
            read_montage(options.montage, options.length_unit) if options.montage else self.montage(),
            self.rate_hz,
            self.instrument,
            seed=options.seed,
            strength=self.strength,
            poor_optodes=() if options.montage else self.poor_optodes,
            phantom=self.phantom,
        )


def _spotlights() -> dict[str, Simulated]:
    made = {}
    for modules in range(1, 7):
        name, cap = f"sim:spotlight{modules if modules != 2 else ''}", partial(montages.spotlight, modules)
        title = f"Spotlight, {modules} module{'s' * (modules > 1)}"
        made[name] = Simulated(title, cap, 6.1, SPOTLIGHT, ("D4",))
        made[f"{name}:phantom"] = Simulated(
            f"{title}, on a phantom" * (modules == 2), cap, 6.1, SPOTLIGHT, strength=0, phantom=True
        )
    return made | {"sim:spotlight2": Simulated("", partial(montages.spotlight, 2), 6.1, SPOTLIGHT, ("D4",))}


@dataclass(frozen=True)
class SimulatedTimeDomain:
    title: str
    phantom: bool = False

    def build(self, options: DeviceOptions) -> Simulator:
        if options.montage:
            raise InputError("This simulator has one fixed pair. Leave the montage out.")
        return TimeDomainSimulator(options, self.phantom)


_THESIS = partial(montages.thesis_four_choice, 4)
SIMULATED: dict[str, Simulated | SimulatedTimeDomain] = {
    "sim": Simulated("The thesis's cap, 23 pairs", _THESIS, 7.8125, poor_optodes=("S7", "D8")),
    "sim:silent": Simulated("The same, never responding", _THESIS, 7.8125, poor_optodes=("S7", "D8"), strength=0),
    "sim:small": Simulated("The thesis's small cap, 14 pairs", montages.thesis_yes_no, 12.5),
    "sim:patch": Simulated("A forehead patch", lambda: load_profile("forehead-patch").montage, 10.0, PATCH),
    "sim:time-domain": SimulatedTimeDomain("A time-domain instrument"),
    "sim:time-domain:phantom": SimulatedTimeDomain("The same, warming up on a phantom", phantom=True),
    **_spotlights(),
}
