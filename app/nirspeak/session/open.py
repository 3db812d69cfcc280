"""Opening whatever the user names: a recording file, a session folder, or a device."""

from collections.abc import Callable
from pathlib import Path

from nirspeak.devices.base import Device
from nirspeak.devices.montages import thesis_four_choice
from nirspeak.devices.replay import Replay
from nirspeak.devices.simulator import Simulator
from nirspeak.formats.read import read_file
from nirspeak.model.errors import InputError
from nirspeak.model.recording import Recording
from nirspeak.session.stored import StoredSession, is_session

THESIS_RATE_HZ = 7.8125


def _thesis_simulator(seed: int, strength: float = 1.0) -> Simulator:
    return Simulator(thesis_four_choice(4), THESIS_RATE_HZ, seed=seed, strength=strength, poor_optodes=("S7", "D8"))


SIMULATORS: dict[str, Callable[[int], Device]] = {
    "sim": _thesis_simulator,
    "sim:silent": lambda seed: _thesis_simulator(seed, strength=0.0),
}


def open_recording(path: Path, length_unit: str | None = None) -> Recording:
    return StoredSession(path).recording() if is_session(path) else read_file(path, length_unit)


def open_device(spec: str, seed: int = 0, length_unit: str | None = None) -> Device:
    if spec in SIMULATORS:
        return SIMULATORS[spec](seed)
    scheme, _, rest = spec.partition(":")
    if scheme == "replay" and rest:
        return Replay(open_recording(Path(rest), length_unit), Path(rest).name)
    raise InputError(f"There is no device “{spec}”. Give one of: {', '.join(SIMULATORS)}, replay:FILE.")
