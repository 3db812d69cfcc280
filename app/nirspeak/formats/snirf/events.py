"""The stimuli of a SNIRF file, whichever way round their tables are stored."""

import h5py
import numpy as np

from nirspeak.formats.markers import NO_LENGTHS, rejected_note
from nirspeak.formats.snirf.hdf5 import numbered, strings_in, text_in, whole
from nirspeak.model.arrays import Floats
from nirspeak.model.recording import Marker

REJECTED = (-1, -2)
STATES = (*REJECTED, 0, 1, 2)  # with any other value among them, amplitudes are weights, and may be negative


def markers_of(nirs: h5py.Group, last_time: float, seconds: float, notes: list[str]) -> list[Marker]:
    """`last_time` is the last time stamp, in the file's unit of time, which lasts `seconds`."""
    markers: list[Marker] = []
    rejected, lengths_unknown = 0, False
    for group in numbered(nirs, "stim"):
        name = text_in(group, "name") or group.name.rsplit("/")[-1]
        trials = _trials(group, name, notes)
        kept = ~(np.isin(trials[:, 2], REJECTED) & np.isin(trials[:, 2], STATES).all())
        rejected += int(np.sum(~kept))
        lengths_unknown |= bool(np.any(~(trials[kept, 1] >= 0)))
        for onset, duration, _ in trials[kept].tolist():
            markers.append(Marker(name, onset, duration if 0 <= duration < np.inf else 0.0))
    if rejected:
        notes.append(rejected_note(rejected))
    if lengths_unknown:
        notes.append(NO_LENGTHS)
    latest = max((marker.onset_s for marker in markers), default=0.0)
    if seconds != 1 and 10 * last_time * seconds < latest <= last_time:  # the specification wants seconds
        notes.append("Stimulus times lay far beyond the end, so they were taken to be in the unit of the time stamps.")
        return [Marker(marker.name, marker.onset_s * seconds, marker.duration_s * seconds) for marker in markers]
    return markers


def _trials(group: h5py.Group, name: str, notes: list[str]) -> Floats:
    """(trial, 3): onset, duration and amplitude, NaN where not given. A table of zeros only holds a place."""
    if "data" not in group or not group["data"].size:
        return np.empty((0, 3))
    table = np.atleast_2d(whole(group["data"])).astype(float)
    if not np.nan_to_num(table).any():
        return np.empty((0, 3))
    if _is_by_column(table, len(strings_in(group, "dataLabels"))):
        table = table.T
        if len(table) > 1:
            notes.append(f"The table of “{name}” was taken to have a column for each trial, and not a row.")
    return np.pad(table, ((0, 0), (0, 2)), constant_values=np.nan)[:, :3]


def _is_by_column(table: Floats, labels: int) -> bool:
    """Whether each trial is a column. Onsets rise, while amplitudes are mostly all alike."""
    rows, columns = table.shape
    if rows != columns and labels in table.shape:
        return bool(labels == rows)
    if rows < 3 or (rows > 3 and columns <= 3):
        return rows < 3 < columns and _rises(table[0]) and not _are_amplitudes(table[:, 2])
    if columns == 1:
        return not _rises(table[:, 0]) or _are_amplitudes(table[2])
    in_row, in_column = _are_amplitudes(table[2]), columns > 2 and _are_amplitudes(table[:, 2])
    if in_row != in_column:
        return in_row
    return _rises(table[0]) and not _rises(table[:, 0])


def _rises(values: Floats) -> bool:
    return bool(np.all(np.diff(values) > 0))


def _are_amplitudes(values: Floats) -> bool:
    return bool(np.isin(values, STATES).all() or (len(values) > 1 and np.ptp(values) == 0))
