"""The Mendi V4's messages, which others have reverse-engineered. Each notification is one proto3 message."""

import struct

import numpy as np

from nirspeak.model.arrays import Floats

FRAME, SENSOR, BATTERY, CALIBRATION = (f"fc3eabb{x}-c6c4-49e6-922a-6e551c455af5" for x in (1, 2, 4, 6))
START, FALLBACK_START, STOP = (bytes.fromhex(text) for text in ("10 1E 1D 00 01 00 00", "08 01", "10 1E"))
RATE_HZ = 31.3
AUX_NAMES = ("ACCEL_X", "ACCEL_Y", "ACCEL_Z", "GYRO_X", "GYRO_Y", "GYRO_Z", "TEMPERATURE")
_AUX_SCALES = np.array([2 / 32768] * 3 + [125 / 32768] * 3 + [1])
_VARINT, _FIXED64, _BYTES, _FIXED32 = 0, 1, 2, 5


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for k, byte in enumerate(data[at : at + 10]):
        value |= (byte & 0x7F) << 7 * k
        if byte < 0x80:
            return value, at + k + 1
    raise ValueError("a number is cut off")


def fields(data: bytes) -> dict[int, float]:
    """The numeric fields by number. It raises `ValueError` for an empty or truncated message."""
    if not data:
        raise ValueError("the message is empty")
    found: dict[int, float] = {}
    at = 0
    while at < len(data):
        key, at = _varint(data, at)
        number, form = key >> 3, key & 7
        if form == _VARINT:
            value, at = _varint(data, at)
            found[number] = (value + 2**31) % 2**32 - 2**31
            continue
        size, at = _varint(data, at) if form == _BYTES else ({_FIXED64: 8, _FIXED32: 4}.get(form, len(data)), at)
        if at + size > len(data):
            raise ValueError("a field is cut off")
        if form == _FIXED32:
            (found[number],) = struct.unpack_from("<f", data, at)
        at += size
    return found


def frame(data: bytes) -> tuple[Floats, Floats]:
    """Light above ambient, (left, right, pulse) by (red, infrared); and the values of `AUX_NAMES`."""
    found = fields(data)
    if not {14, 15} <= set(found):  # zeros are left out, but the pulse channel is never dark
        raise ValueError("the frame is cut off")
    values = np.array([found.get(number, 0) for number in range(1, 17)], float)
    infrared, red, ambient = values[7:].reshape(3, 3).T
    return np.column_stack([red - ambient, infrared - ambient]), values[:7] * _AUX_SCALES


def battery_percent(data: bytes) -> float:
    return float(np.clip((fields(data).get(1, 0) - 3600) / 5, 0, 100))
