"""What can be set on a device: before connecting, and while it runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from nirspeak.model.errors import InputError


@dataclass(frozen=True)
class Setting:
    """A number that is fixed for a session. Facts that the device's sources leave uncertain are settings."""

    name: str
    label: str
    default: float
    low: float
    high: float
    about: str = ""


@dataclass(frozen=True)
class Control:
    """A whole number that may change during a session. With `low` equal to `high` it is an action."""

    name: str
    label: str
    default: int
    low: int
    high: int
    about: str = ""


@dataclass(frozen=True)
class DeviceOptions:
    seed: int = 0
    length_unit: str | None = None
    montage: Path | None = None
    settings: Mapping[str, float] = field(default_factory=dict)

    def values(self, known: Sequence[Setting]) -> dict[str, float]:
        """Every known setting's value. It refuses unknown names and values out of range."""
        if unknown := sorted(set(self.settings) - {setting.name for setting in known}):
            names = ", ".join(setting.name for setting in known)
            raise InputError(
                f"This device has no setting “{unknown[0]}”. " + (f"Use: {names}." if names else "Leave it out.")
            )
        values = {setting.name: self.settings.get(setting.name, setting.default) for setting in known}
        for setting in known:
            if not setting.low <= values[setting.name] <= setting.high:
                raise InputError(
                    f"The setting {setting.name} is out of range. Give {setting.low:g} to {setting.high:g}."
                )
        return values
