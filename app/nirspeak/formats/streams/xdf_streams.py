"""What an XDF file holds beside the light: markers and motion."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from nirspeak.formats.assemble import AuxSignal
from nirspeak.formats.markers import markers_in_channel
from nirspeak.model.recording import Marker

SAME_MARKER_S = 0.05
SENSOR_COLUMNS = 2  # Aurora numbers the sensor in the columns before the axes
MOTION_NAMES = ("ACCEL_X", "ACCEL_Y", "ACCEL_Z", "GYRO_X", "GYRO_Y", "GYRO_Z")
XdfStream = dict[str, Any]


def info_of(stream: XdfStream, key: str) -> str:
    """A field of the stream's header, or nothing."""
    return str((stream["info"].get(key) or [""])[0] or "")


def declared_hz(stream: XdfStream) -> float:
    """0 for a stream of irregular rate."""
    return float(info_of(stream, "nominal_srate") or 0)


def holds_markers(stream: XdfStream) -> bool:
    """Text, whole numbers at an irregular rate, or anything whose type says so."""
    sort = info_of(stream, "channel_format")
    if sort == "string" or re.search("marker|event|trigger|stim", info_of(stream, "type"), re.IGNORECASE):
        return True
    return sort.startswith("int") and not declared_hz(stream) and not holds_motion(stream)


def holds_motion(stream: XdfStream) -> bool:
    """Whether it comes from an accelerometer."""
    named = re.search(r"accel|(?<![a-z])acc(?![a-z])", f"“{info_of(stream, 'name')}” {info_of(stream, 'type')}".lower())
    return bool(named) and info_of(stream, "channel_format") != "string"


def motion_of(stream: XdfStream, notes: list[str]) -> Iterator[AuxSignal]:
    """Acceleration and rotation. Where sensors take turns in one stream, the first is used, as it is live."""
    times_s, table = stream["time_stamps"], np.asarray(stream["time_series"])
    sensors = table[:, :SENSOR_COLUMNS]
    wide = table.shape[1] > len(MOTION_NAMES) or table.shape[1] == SENSOR_COLUMNS + 3
    if (
        wide
        and np.array_equal(sensors, sensors.round())
        and len(np.unique(sensors, axis=0)) <= max(len(table) // 10, 1)
    ):
        own = (sensors == sensors[0]).all(axis=1)
        times_s, table = times_s[own], table[own, SENSOR_COLUMNS:]
        notes.append(
            f"The first two columns of “{info_of(stream, 'name')}” number its sensors. The first sensor is used."
        )
    if table.shape[1] > len(MOTION_NAMES):
        notes.append(f"Of the columns of “{info_of(stream, 'name')}”, only six are used, as acceleration and rotation.")
    for name, column in zip(MOTION_NAMES, table.T, strict=False):
        yield AuxSignal(name, times_s, column)


def markers_of(streams: list[XdfStream], notes: list[str]) -> list[Marker]:
    """Each at its own time stamp. A marker that several streams repeat counts once."""
    found = [marker for stream in streams for marker in _markers(stream, notes)]
    kept: list[Marker] = []
    for marker in sorted(found, key=lambda marker: (marker.name, marker.onset_s)):
        if not (kept and kept[-1].name == marker.name and marker.onset_s - kept[-1].onset_s < SAME_MARKER_S):
            kept.append(marker)
    return kept


def _markers(stream: XdfStream, notes: list[str]) -> list[Marker]:
    times_s, samples = stream["time_stamps"], stream["time_series"]
    if any(value and value != sample[0] for sample in samples for value in sample[1:]):
        notes.append(f"The markers of “{info_of(stream, 'name')}” are named by its first column alone.")
    if info_of(stream, "channel_format") == "string":
        return [Marker(each[0], float(at_s)) for at_s, each in zip(times_s, samples, strict=True) if each[0].strip()]
    codes = np.asarray(samples, float)[:, 0]
    sampled = len(codes) > 2 and 0.5 < declared_hz(stream) * np.median(np.diff(times_s)) < 2
    if sampled and np.any(codes == 0):  # a trigger line, which rests at 0
        return markers_in_channel(times_s, codes)
    return [Marker(f"{code:.15g}", float(at_s)) for at_s, code in zip(times_s, codes, strict=True)]
