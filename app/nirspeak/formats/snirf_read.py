"""Reading SNIRF as real programs write it, which is often not as the specification says."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from nirspeak.formats.assemble import AuxSignal, Probe, as_positions, assemble, build_montage, in_order_of_appearance
from nirspeak.formats.units import seconds_per_unit
from nirspeak.model.arrays import Floats, Ints
from nirspeak.model.errors import InputError
from nirspeak.model.montage import Montage
from nirspeak.model.recording import Kind, Marker, Origin, Recording

CONTINUOUS, GATED, MOMENTS, PROCESSED = 1, 201, 301, 99999
ORIGIN_TAG = "DataOrigin"
UM_PER_UNIT = {"m": 1e6, "mol/l": 1e6, "mm": 1e3, "mmol/l": 1e3, "um": 1.0, "umol/l": 1.0, "nm": 1e-3, "nmol/l": 1e-3}
CHROMOPHORES = {"hbo": 0, "hbr": 1}
NO_DATA = "It holds no data: the file describes a recording but has no samples. Choose a file with a recording in it."


@dataclass(frozen=True)
class _Channel:
    source: int
    detector: int
    wavelength: int
    data_type: int
    type_index: int
    label: str
    unit: str


def read_snirf(path: Path, length_unit: str | None = None) -> Recording:
    if not h5py.is_hdf5(path):
        raise InputError("It is not a SNIRF file: it is empty, or not in HDF5 format. Export the recording again.")
    with h5py.File(path, "r") as file:
        notes: list[str] = []
        nirs = _first(file, "nirs", notes)
        block = _first(nirs, "data", notes)
        if "dataTimeSeries" not in block or not block["dataTimeSeries"].size:
            raise InputError(NO_DATA)
        tags = nirs.get("metaDataTags", {})
        channels = list(_channels(block))
        table = _table(block, len(channels))
        times = _times(block["time"], len(table))
        seconds = seconds_per_unit(times, _text(tags, "TimeUnit"), notes)
        kind, table, columns = _select(channels, table, nirs["probe"], notes)
        probe, columns = _probe(nirs["probe"], columns, length_unit or _length_unit(tags, notes))
        aux, markers = list(_aux(nirs, seconds, notes)), _markers(nirs, times, seconds, notes)
        recording = assemble(kind, times * seconds, table, columns, probe, aux=aux, markers=markers, notes=notes)
        if _text(tags, ORIGIN_TAG) in tuple(Origin):
            return replace(recording, stream=replace(recording.stream, origin=Origin(_text(tags, ORIGIN_TAG))))
        return recording


def read_snirf_montage(path: Path, length_unit: str | None = None) -> Montage:
    """The pairs in the order of the file's columns. It needs no samples."""
    with h5py.File(path, "r") as file:
        nirs = _first(file, "nirs", [])
        numbers = np.array([(channel.source, channel.detector) for channel in _channels(_first(nirs, "data", []))])
        probe, numbers = _probe(nirs["probe"], numbers, length_unit or _length_unit(nirs.get("metaDataTags", {}), []))
    return build_montage(in_order_of_appearance(numbers), probe, [])


def _numbered(parent: h5py.Group, stem: str) -> list[h5py.Group]:
    found = (re.fullmatch(rf"{stem}(\d*)", name) for name in parent)
    return [parent[match[0]] for match in sorted(filter(None, found), key=lambda match: int(match[1] or 0))]


def _first(parent: h5py.Group, stem: str, notes: list[str]) -> h5py.Group:
    groups = _numbered(parent, stem)
    if not groups:
        raise InputError(f"It holds no data: there is no “{stem}” group. Choose a SNIRF file with a recording in it.")
    if len(groups) > 1:
        notes.append(f"The file has {len(groups)} “{stem}” groups; only the first was read.")
    return groups[0]


def _strings(group: Any, name: str) -> list[str]:
    values: Any = np.ravel(group[name][()]) if name in group and group[name].size else []
    return [(v.decode(errors="replace") if isinstance(v, bytes) else str(v)).strip("\0 ") for v in values]


def _text(group: Any, name: str) -> str:
    return next(iter(_strings(group, name)), "")


def _numbers(group: h5py.Group, name: str) -> Floats:
    return np.ravel(group[name][()]).astype(float) if name in group and group[name].size else np.empty(0)


def _channels(block: h5py.Group) -> Iterator[_Channel]:
    """One group per column, or the one `measurementLists` group of arrays."""
    together = "measurementLists" in block
    for group in [block["measurementLists"]] if together else _numbered(block, "measurementList"):
        indices = [_numbers(group, f"{name}Index") for name in ("source", "detector", "wavelength")]
        types = _numbers(group, "dataType")
        plain = not together and types.tolist() == [CONTINUOUS]  # spares three reads for each of many channels
        type_indices = np.empty(0) if plain else _numbers(group, "dataTypeIndex")
        labels, units = ([], []) if plain else (_strings(group, "dataTypeLabel"), _strings(group, "dataUnit"))
        for k in range(len(indices[0]) if together else 1):
            source, detector, wavelength, data_type, type_index = (
                int(_item(values, k, 1)) for values in (*indices, types, type_indices)
            )
            yield _Channel(
                source, detector, wavelength, data_type, type_index, _item(labels, k, "").lower(), _item(units, k, "")
            )


def _item(values: Any, index: int, default: Any) -> Any:
    return values[min(index, len(values) - 1)] if len(values) else default


def _table(block: h5py.Group, columns: int) -> Floats:
    table = np.asarray(block["dataTimeSeries"][()])
    table = table.reshape(len(table), -1)
    if table.shape[1] != columns == table.shape[0]:
        table = table.T
    if table.shape[1] != columns:
        raise InputError(f"It has {table.shape[1]} data columns but describes {columns}. Export the recording again.")
    offsets = _numbers(block, "dataOffset")
    return table + offsets if len(offsets) == columns else table


def _times(stored: h5py.Dataset, samples: int) -> Floats:
    times = np.ravel(stored[()]).astype(float)
    if samples < 2:
        raise InputError(NO_DATA)
    return times[0] + times[1] * np.arange(samples) if len(times) == 2 != samples else times


def _select(channels: list[_Channel], table: Floats, probe: h5py.Group, notes: list[str]) -> tuple[Kind, Floats, Ints]:
    """The columns of the rawest kind that the file holds."""
    orders = _numbers(probe, "momentOrders").tolist()
    counts_index = orders.index(0) + 1 if 0 in orders else None
    kinds = [
        (Kind.INTENSITY, [c.data_type == CONTINUOUS for c in channels]),
        (Kind.TIME_DOMAIN, [c.data_type == MOMENTS and c.type_index == counts_index for c in channels]),
        (Kind.TIME_DOMAIN, [c.data_type == GATED for c in channels]),
        (Kind.OPTICAL_DENSITY, [c.data_type == PROCESSED and c.label == "dod" for c in channels]),
        (Kind.HAEMOGLOBIN, [c.data_type == PROCESSED and c.label in CHROMOPHORES for c in channels]),
    ]
    kind, mask = next(((kind, mask) for kind, mask in kinds if any(mask)), (None, []))
    if kind is None:
        raise InputError(
            f"Its data type {channels[0].data_type} {channels[0].label} cannot be used. "
            "Export raw intensity, optical density, or HbO and HbR."
        )
    chosen = [channel for channel, wanted in zip(channels, mask, strict=True) if wanted]
    if len(chosen) < len(channels):
        table = table[:, mask]
        used = "photon counts" if kind is Kind.TIME_DOMAIN else kind.replace("_", " ")
        notes.append(f"Of {len(channels)} columns, the {len(chosen)} that hold {used} are used.")
    haemoglobin = kind is Kind.HAEMOGLOBIN
    columns = np.array(
        [(c.source, c.detector, CHROMOPHORES[c.label] if haemoglobin else c.wavelength - 1) for c in chosen]
    )
    if haemoglobin:
        table = table * _um_per_unit(table, chosen[0].unit, notes)
    if chosen[0].data_type == GATED:
        columns, group = np.unique(columns, axis=0, return_inverse=True)
        table = np.column_stack([table[:, group.ravel() == k].sum(axis=1) for k in range(len(columns))])
    return kind, table, columns


def _um_per_unit(table: Floats, unit: str, notes: list[str]) -> float:
    known = UM_PER_UNIT.get(unit.lower().replace("µ", "u").replace("μ", "u"))
    if known is not None:
        return known
    molar = np.median(np.abs(table[np.isfinite(table)])) < 1e-3
    notes.append(
        f"The haemoglobin unit is not known; by their size, the values were taken as {'M' if molar else 'µM'}."
    )
    return 1e6 if molar else 1.0


def _length_unit(tags: Any, notes: list[str]) -> str:
    declared = _text(tags, "LengthUnit")
    if declared == "mm" and _text(tags, "TimeUnit") == _text(tags, "FrequencyUnit") == "unknown":
        # These three are Homer3's defaults, which stay in files whose writer never set any unit.
        notes.append("The file's units are a writer's untouched defaults, so its “mm” is not relied on.")
        return ""
    return declared


def _probe(group: h5py.Group, columns: Ints, length_unit: str) -> tuple[Probe, Ints]:
    for width in (3, 2):
        stored = [group.get(f"{what}Pos{width}D") for what in ("source", "detector")]
        if all(each is not None and each.size for each in stored) and any(np.any(each[()]) for each in stored):
            break
    else:
        raise InputError("It gives no optode positions, so distances are unknown. Export it with its probe geometry.")
    positions, columns = [as_positions(each[()], width) for each in stored], columns.copy()
    for end, what in enumerate(("source", "detector")):
        numbers = _label_numbers(_strings(group, f"{what}Labels"), what[0].upper(), len(positions[end]))
        if numbers is not None and columns[:, end].min() >= 1 and columns[:, end].max() <= len(numbers):
            spread = np.full((numbers.max(), positions[end].shape[1]), np.nan)
            spread[numbers - 1] = positions[end]
            positions[end], columns[:, end] = spread, numbers[columns[:, end] - 1]
    return Probe(positions[0], positions[1], _numbers(group, "wavelengths").tolist(), length_unit), columns


def _label_numbers(labels: list[str], letter: str, optodes: int) -> Ints | None:
    """Labels such as S1, S2, S5 carry the cap's own numbers, which the indices have closed up."""
    numbers = [int(match[1]) for label in labels if (match := re.fullmatch(rf"{letter}([1-9]\d{{0,3}})", label))]
    return np.array(numbers) if len(set(numbers)) == len(labels) == optodes else None


def _aux(nirs: h5py.Group, seconds: float, notes: list[str]) -> Iterator[AuxSignal]:
    for group in _numbered(nirs, "aux"):
        if not all(key in group and group[key].size > 1 for key in ("dataTimeSeries", "time")):
            continue
        name, values = _text(group, "name") or group.name.rsplit("/")[-1], np.asarray(group["dataTimeSeries"][()])
        values = values.T if len(values) == 1 else values.reshape(len(values), -1)
        times = _times(group["time"], len(values)) + next(iter(_numbers(group, "timeOffset")), 0.0)
        if len(times) != len(values):
            notes.append(f"The auxiliary signal {name} is left out: its time stamps do not match its samples.")
            continue
        for k, column in enumerate(values.T):
            yield AuxSignal(name if values.shape[1] == 1 else f"{name}_{k + 1}", times * seconds, column)


def _markers(nirs: h5py.Group, times: Floats, seconds: float, notes: list[str]) -> list[Marker]:
    markers = []
    for group in _numbered(nirs, "stim"):
        if "data" in group and group["data"].size:
            rows = np.atleast_2d(group["data"][()]).astype(float)
            rows = rows.T if rows.shape == (3, 1) else rows
            durations = np.nan_to_num(rows[:, 1]) if rows.shape[1] > 1 else np.zeros(len(rows))
            markers += [
                Marker(_text(group, "name"), float(a), float(b)) for a, b in zip(rows[:, 0], durations, strict=True)
            ]
    latest = max((marker.onset_s for marker in markers), default=0.0)
    if seconds != 1 and 10 * times[-1] * seconds < latest <= times[-1]:  # the specification wants seconds
        notes.append("Stimulus times lay far beyond the end, so they were taken to be in the unit of the time stamps.")
        return [Marker(marker.name, marker.onset_s * seconds, marker.duration_s * seconds) for marker in markers]
    return markers
