"""Reading Homer's MATLAB `.nirs` files."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from nirspeak.formats.assemble import AuxSignal, Probe, assemble
from nirspeak.formats.markers import NO_LENGTHS, rejected_note
from nirspeak.formats.optodes import both_positions
from nirspeak.formats.units import seconds_per_unit
from nirspeak.formats.vendors.matlab import load_matlab
from nirspeak.model.arrays import Floats, Ints
from nirspeak.model.errors import InputError
from nirspeak.model.recording import Marker, Recording
from nirspeak.model.stream import Kind

SHORTEST_TASK_S = 2.0  # a value that is held for less is a trigger's pulse


def read_homer(path: Path, length_unit: str | None = None) -> Recording:
    """Light in `d`, times in `t`, the probe in `SD`, and a column of `s` for each condition."""
    file = load_matlab(path)
    if missing := [name for name in ("d", "t", "SD") if name not in file]:
        raise InputError(f"It lacks Homer's variable “{missing[0]}”. Save it again from Homer, or export it as SNIRF.")
    notes: list[str] = []
    times = np.ravel(file["t"]).astype(float)
    if len(times) < 2:
        raise InputError("It holds no data. Choose a file with a recording in it.")
    times_s = times * seconds_per_unit(times, "s", notes)
    probe, columns = homer_probe(file.get("SD3D", file["SD"]), length_unit)
    table = _columns(file, "d", len(times), []).T
    aux, markers = list(_aux(file, times_s, notes)), _markers(file, times_s, notes)
    for name, stored in (("samples", file.get("tIncMan")), ("channels", file["SD"].get("MeasListAct"))):
        if isinstance(stored, np.ndarray) and (excluded := np.count_nonzero(stored == 0)):
            notes.append(f"The {name} that were switched off in Homer are used like the others: {excluded}.")
    return assemble(Kind.INTENSITY, times_s, table, columns, probe, aux=aux, markers=markers, notes=notes)


def homer_probe(layout: dict[str, Any], length_unit: str | None) -> tuple[Probe, Ints]:
    """The probe and the column list of an `SD` structure."""
    declared = layout.get("SpatialUnit")
    unit = length_unit or (declared if isinstance(declared, str) else "")
    columns = np.atleast_2d(layout["MeasList"]).astype(int)[:, [0, 1, 3]] - [0, 0, 1]
    sources, detectors = both_positions(layout["SrcPos"], layout["DetPos"], 3, columns[:, :2], unit)
    return Probe(sources, detectors, np.ravel(layout["Lambda"]).tolist(), unit), columns


def _columns(file: dict[str, Any], name: str, samples: int, notes: list[str]) -> Floats:
    """(column, sample), whichever way round it is stored. It is empty if the variable is missing or does not fit."""
    stored = np.atleast_1d(np.asarray(file.get(name, []), float))
    if stored.size and len(stored) == samples:
        return stored.reshape(samples, -1).T
    if stored.ndim == 2 and stored.shape[1] == samples:
        return stored
    if stored.size > 1:
        notes.append(f"Homer's variable “{name}” is left out: its length is not that of the time stamps.")
    return np.empty((0, samples))


def _aux(file: dict[str, Any], times_s: Floats, notes: list[str]) -> Iterator[AuxSignal]:
    columns = _columns(file, "aux", len(times_s), notes)
    names = [str(name) for name in np.ravel(file["SD"].get("auxChannels", []))]
    named = len(set(names)) == len(columns)
    for k, column in enumerate(columns):
        yield AuxSignal(names[k] if named else f"aux{k + 1}", times_s, column)


def _markers(file: dict[str, Any], times_s: Floats, notes: list[str]) -> list[Marker]:
    """A trial begins where its column changes to a value above 0, and lasts as long as that is held."""
    names = [str(name) for name in np.ravel(np.array(file.get("CondNames", []), object))]
    columns = np.nan_to_num(_columns(file, "s", len(times_s), notes))
    markers, rejected = [], 0
    for k, column in enumerate(columns):
        coded = len(columns) == 1 and len(set(column[column > 0])) > 1  # some converters put all codes in one column
        changes = np.flatnonzero(np.diff(column, prepend=0, append=0)).tolist()
        for first, end in pairwise(changes):
            rejected += int(column[first] < 0)
            if column[first] > 0:
                name = f"{column[first]:g}" if coded else names[k] if k < len(names) else str(k + 1)
                held_s = times_s[min(end, len(times_s) - 1)] - times_s[first]
                length_s = float(held_s) if end - first > 1 and held_s >= SHORTEST_TASK_S else 0.0
                markers.append(Marker(name, float(times_s[first]), length_s))
    if rejected:
        notes.append(rejected_note(rejected))
    if any(not marker.duration_s for marker in markers):
        notes.append(NO_LENGTHS)
    return markers
