"""Reading a cap's geometry from SNIRF, Homer, NIRx and BIDS files."""

import json
from collections.abc import Callable
from pathlib import Path

import numpy as np

from nirspeak.formats.assemble import Probe, as_positions, build_montage, in_order_of_appearance
from nirspeak.formats.files.text import read_text, table_rows
from nirspeak.formats.snirf.read import read_snirf_montage
from nirspeak.formats.units import mm_per_unit
from nirspeak.formats.vendors.homer import homer_probe
from nirspeak.formats.vendors.matlab import load_matlab
from nirspeak.model.errors import InputError, naming, parsing
from nirspeak.model.montage import Montage

USUAL_WAVELENGTHS_NM = (760.0, 850.0)  # for files that name none
LONGEST_GUESSED_MM = 45.0


def read_montage(path: Path, length_unit: str | None = None) -> Montage:
    with naming(path):
        path.stat()
        if (reader := _READERS.get(path.suffix.lower())) is None:
            raise InputError("It is not a montage. Give a .snirf, .SD, .nirs, probeInfo .mat or optodes .tsv file.")
        with parsing():
            return reader(path, length_unit)


def _homer(path: Path, length_unit: str | None) -> Montage:
    file = load_matlab(path)
    probe, columns = homer_probe(file.get("SD3D", file["SD"]), length_unit)
    return build_montage(in_order_of_appearance(columns[:, :2]), probe, [])


def _nirx(path: Path, length_unit: str | None) -> Montage:
    """NIRx gives positions in centimetres."""
    probes = load_matlab(path)["probeInfo"]["probes"]
    sources, detectors = (as_positions(probes[f"coords_{end}3"], 3) for end in "sd")
    probe = Probe(sources, detectors, USUAL_WAVELENGTHS_NM, length_unit or "cm")
    return build_montage(np.atleast_2d(probes["index_c"]).astype(int), probe, [])


def _bids(path: Path, length_unit: str | None) -> Montage:
    """Pairs and wavelengths come from a channels.tsv beside it. Without one, all pairs up to 45 mm are taken."""
    rows = [row for _, row in table_rows(read_text(path), {"name", "type", "x", "y"})]
    ends = [
        {row["name"]: _position(row) for row in rows if row["type"].lower() == end} for end in ("source", "detector")
    ]
    numbers = [_numbers(list(end)) for end in ends]
    sources, detectors = (np.full((max(each.values()), 3), np.nan) for each in numbers)
    for places, end, number in zip((sources, detectors), ends, numbers, strict=True):
        places[np.array(list(number.values())) - 1] = list(end.values())
    stem = path.name.removesuffix("optodes.tsv")
    system = path.with_name(f"{stem}coordsystem.json")
    unit = length_unit or (json.loads(read_text(system)).get("NIRSCoordinateUnits", "") if system.exists() else "")
    listed = [
        row
        for table in sorted(
            p for p in path.parent.iterdir() if p.name.startswith(stem) and p.name.endswith("channels.tsv")
        )[:1]
        for _, row in table_rows(read_text(table), {"source", "detector"})
        if row["source"] in ends[0]
    ]
    if listed:
        pairs = np.array(
            list(dict.fromkeys((numbers[0][row["source"]], numbers[1][row["detector"]]) for row in listed))
        )
    else:
        distances = np.nan_to_num(np.linalg.norm(sources[:, None] - detectors, axis=2), nan=np.inf)
        nearest = distances.min(axis=1)
        pairs = np.argwhere(distances * mm_per_unit(nearest[np.isfinite(nearest)], unit, []) <= LONGEST_GUESSED_MM) + 1
    named_nm = {float(nm) for row in listed if (nm := row.get("wavelength_nominal", "n/a")) != "n/a"}
    return build_montage(pairs, Probe(sources, detectors, sorted(named_nm) or USUAL_WAVELENGTHS_NM, unit), [])


def _position(row: dict[str, str]) -> list[float]:
    texts = (row.get(axis, "n/a") if row["x"] != "n/a" else row.get(f"template_{axis}", "n/a") for axis in "xyz")
    return [0.0 if text == "n/a" else float(text.replace(",", ".")) for text in texts]


def _numbers(names: list[str]) -> dict[str, int]:
    own = [int(name[1:]) for name in names if name[1:].isdecimal() and 0 < int(name[1:]) < 10_000]
    return dict(zip(names, own if len(set(own)) == len(names) else range(1, len(names) + 1), strict=True))


_READERS: dict[str, Callable[[Path, str | None], Montage]] = {
    ".snirf": read_snirf_montage,
    ".sd": _homer,
    ".nirs": _homer,
    ".mat": _nirx,
    ".tsv": _bids,
}
