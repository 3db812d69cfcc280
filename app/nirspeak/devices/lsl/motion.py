"""The accelerometer stream that some programs send beside their light."""

from typing import Any

import numpy as np

from nirspeak.devices.lsl.discovery import PATIENCE_S, inlet_for
from nirspeak.model.arrays import Floats

AXES = ("ACCEL_X", "ACCEL_Y", "ACCEL_Z")


def motion_stream(info: Any, others: list[Any]) -> Any:
    """The stream from the same computer that is named like `NAME_accelerometer`, or None."""
    name = info.name()
    beside = (
        other
        for other in others
        if other.name().casefold().startswith(name.casefold())
        and "acc" in (other.name()[len(name) :] + other.type()).lower()
        and other.hostname() == info.hostname()
        and other.channel_count() >= len(AXES)
    )
    return next(beside, None)


class Motion:
    """Reads acceleration.

    Aurora's wide stream interleaves sensors and numbers them in the columns before the axes. The first is used.
    """

    def __init__(self, info: Any, first_column: int) -> None:
        self._first = min(first_column, info.channel_count() - len(AXES)) if info.channel_count() > 6 else 0
        self._sensor: Floats | None = None
        self._last: Floats = np.full(len(AXES), np.nan)
        self._inlet = inlet_for(info)
        self._inlet.time_correction(PATIENCE_S)
        self._inlet.open_stream(PATIENCE_S)

    def latest(self) -> Floats:
        """The mean since the last call. Losing the accelerometer never stops the session."""
        try:
            table, _ = self._inlet.pull_chunk(0.0, 4096, as_numpy=True)
        except RuntimeError:
            return np.full(len(AXES), np.nan)
        if len(table):
            self._sensor = table[0, : self._first].copy() if self._sensor is None else self._sensor
            own = table[(table[:, : self._first] == self._sensor).all(axis=1), self._first : self._first + len(AXES)]
            self._last = own.mean(axis=0) if len(own) else self._last
        return self._last
