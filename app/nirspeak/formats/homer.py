"""Reading Homer's MATLAB `.nirs` files."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from nirspeak.formats.assemble import AuxSignal, Probe, as_positions, assemble
from nirspeak.formats.units import seconds_per_unit
from nirspeak.model.arrays import Floats, Ints
from nirspeak.model.errors import InputError
from nirspeak.model.limits import check_size
from nirspeak.model.recording import Kind, Marker, Recording


def read_homer(path: Path, length_unit: str | None = None) -> Recording:
    file = load_matlab(path)
    if missing := [name for name in ("d", "t", "SD") if name not in file]:
        raise InputError(f"It lacks Homer's variable “{missing[0]}”. Save it again from Homer, or export it as SNIRF.")
    notes: list[str] = []
    times = np.ravel(file["t"]).astype(float)
    if len(times) < 2:
        raise InputError("It holds no data. Choose a file with a recording in it.")
    times_s = times * seconds_per_unit(times, "s", notes)
    probe, columns = homer_probe(file.get("SD3D", file["SD"]), length_unit)
    table = np.reshape(file["d"], (len(times), -1))
    aux, markers = list(_aux(file, times_s)), list(_markers(file, times_s))
    if markers:
        notes.append("Homer files do not record how long a task lasted, so durations are 0.")
    return assemble(Kind.INTENSITY, times_s, table, columns, probe, aux=aux, markers=markers, notes=notes)


def load_matlab(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            for _, shape, _ in scipy.io.whosmat(file):
                check_size(math.prod(shape), 1)
            file.seek(0)
            return dict(scipy.io.loadmat(file, simplify_cells=True))
    except NotImplementedError as error:
        raise InputError("It is in MATLAB's 7.3 format. Save it again with the -v7 option.") from error
    except (scipy.io.matlab.MatReadError, ValueError) as error:
        raise InputError("It is not a MATLAB file, or it is damaged. Export the recording again.") from error


def homer_probe(layout: dict[str, Any], length_unit: str | None) -> tuple[Probe, Ints]:
    """The probe and the column list of an `SD` structure."""
    declared = layout.get("SpatialUnit")
    probe = Probe(
        as_positions(layout["SrcPos"], 3),
        as_positions(layout["DetPos"], 3),
        np.ravel(layout["Lambda"]).tolist(),
        length_unit or (declared if isinstance(declared, str) else ""),
    )
    return probe, np.atleast_2d(layout["MeasList"]).astype(int)[:, [0, 1, 3]] - [0, 0, 1]


def _columns(file: dict[str, Any], name: str, samples: int) -> Floats:
    """(column, sample), empty if the variable is missing or has another length."""
    stored = np.asarray(file.get(name, []), float)
    return stored.reshape(samples, -1).T if stored.ndim and len(stored) == samples else np.empty((0, samples))


def _aux(file: dict[str, Any], times_s: Floats) -> Iterator[AuxSignal]:
    columns = _columns(file, "aux", len(times_s))
    names = [str(name) for name in np.ravel(file["SD"].get("auxChannels", []))]
    named = len(set(names)) == len(columns)
    for k, column in enumerate(columns):
        yield AuxSignal(names[k] if named else f"aux{k + 1}", times_s, column)


def _markers(file: dict[str, Any], times_s: Floats) -> Iterator[Marker]:
    names = [str(name) for name in np.ravel(file.get("CondNames", []))]
    for k, column in enumerate(_columns(file, "s", len(times_s))):
        rising = np.diff((column != 0).astype(int), prepend=0) > 0
        yield from (Marker(names[k] if k < len(names) else str(k + 1), float(at)) for at in times_s[rising])
