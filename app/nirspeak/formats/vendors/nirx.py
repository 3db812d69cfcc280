"""Reading the folders that NIRx's NIRStar and Aurora write: a header, a file for each wavelength, and a probe."""

import json
import re
from pathlib import Path

import numpy as np

from nirspeak.formats.assemble import Probe, as_positions, assemble
from nirspeak.formats.dates import date_from
from nirspeak.formats.markers import NO_LENGTHS
from nirspeak.formats.streams.column_map import positions_from_distances
from nirspeak.formats.vendors.matlab import load_matlab
from nirspeak.formats.vendors.number_lines import as_numbers, lines_of, whole_rows
from nirspeak.model.arrays import Floats, Ints
from nirspeak.model.errors import InputError
from nirspeak.model.recording import Marker, Recording
from nirspeak.model.stream import Kind

AURORA_NM = [760.0, 850.0]  # its header does not name them
_Header = dict[str, str]


def read_nirx(path: Path, length_unit: str | None = None) -> Recording:
    """From the folder, or from the .hdr or .wl1 of one of the recordings in it. Personal details are never read."""
    notes: list[str] = []
    first = _first_wavelength(path)
    header = _header(first)
    rate_hz = next(iter(_numbers(header.get("SamplingRate") or header.get("Sampling rate", ""))), 0.0)
    if rate_hz <= 0:
        raise InputError("Its .hdr file gives no sampling rate. Copy the whole folder again.")
    wavelengths_nm = _numbers(header.get("Wavelengths", "")) or AURORA_NM
    light = _light(first, len(wavelengths_nm), notes)
    stored = [tuple(pair) for pair in _stored_pairs(header, light.shape[1]).tolist()]
    wanted, probe = _probe(first, header, wavelengths_nm, length_unit, notes)
    pairs = [pair for pair in map(tuple, wanted.tolist()) if pair in stored]
    if not pairs:
        raise InputError("Its probeInfo file names no pair that was recorded. Put the right one in the folder.")
    if len(pairs) < len(wanted):
        notes.append(f"Pairs of the probe that were not recorded are left out: {len(wanted) - len(pairs)}.")
    table = light[:, [stored.index(pair) for pair in pairs]].reshape(len(light), -1)
    if saturated := int(np.isnan(table).sum()):
        notes.append(f"Values that the instrument marked as saturated count as missing: {saturated}.")
    columns = np.array([(*pair, k) for pair in pairs for k in range(len(wavelengths_nm))])
    markers = [Marker(f"{code:.15g}", frame / rate_hz) for frame, code in _triggers(first, header)]
    if markers:
        notes.append(NO_LENGTHS)
    started = date_from(f"{header.get('Date', '')} {header.get('Time', '')}", notes)
    times_s = np.arange(len(table)) / rate_hz
    return assemble(Kind.INTENSITY, times_s, table, columns, probe, markers=markers, notes=notes, started=started)


def _first_wavelength(path: Path) -> Path:
    """The .wl1 file, whose name the others share."""
    folder = path if path.is_dir() else path.parent
    found = [each for each in sorted(folder.glob("*.wl1")) if "nosatflags" not in each.name]
    named = [each for each in found if not path.is_dir() and each.stem == path.stem.removesuffix("_config")]
    if not found:
        raise InputError("There is no .wl1 file beside it, so it is no NIRx recording. Copy the whole folder.")
    if len(named or found) > 1:
        raise InputError(f"The folder holds {len(found)} NIRx recordings. Open the .hdr file of the one that you want.")
    return (named or found)[0]


def _beside(first: Path, ending: str) -> list[Path]:
    """The recording's files with this ending. Where it is alone in its folder, they may have any name."""
    found = [each for each in sorted(first.parent.iterdir()) if each.name.lower().endswith(ending)]
    found = [each for each in found if "nosatflags" not in each.name and not each.name.startswith("._")]
    own = [each for each in found if re.match(rf"{re.escape(first.stem)}[._]", each.name)]
    alone = sum("nosatflags" not in each.name for each in first.parent.glob("*.wl1")) == 1
    return own or (found if alone else [])


def _header(first: Path) -> _Header:
    """Values by key. A table between quoted hashes keeps its lines."""
    if not (found := _beside(first, ".hdr")):
        raise InputError("Its .hdr file is missing, which gives the rate and the pairs. Copy the whole folder.")
    text = "\n".join(lines_of(found[0])).replace("Channel indices=\n", "Channel indices=")
    entries = re.findall(r'^([^=\n]+)=("#[^#]*#"|.*)', text, re.MULTILINE)
    return {key.strip(): value.strip('"# \n\t') for key, value in entries}


def _numbers(text: str) -> list[float]:
    return [float(number.replace(",", ".")) for number in re.findall(r"\d+(?:[.,]\d+)?", text)]


def _light(first: Path, wavelengths: int, notes: list[str]) -> Floats:
    """(sample, stored pair, wavelength)."""
    tables = []
    for number in range(1, wavelengths + 1):
        if not (found := _beside(first, f".wl{number}")):
            raise InputError(f"Its .wl{number} file is missing, which holds one wavelength. Copy the whole folder.")
        name = found[0].name
        tables.append(as_numbers(whole_rows([line.split() for line in lines_of(found[0])], name, notes), name))
    samples = min(map(len, tables))
    if samples < max(map(len, tables)):
        notes.append(f"The wavelengths' files differ in length, so only the first {samples} samples are read.")
    return np.stack([table[:samples] for table in tables], axis=-1)


def _masked_pairs(header: _Header) -> Ints:
    rows = [_numbers(line) for line in header.get("S-D-Mask", header.get("Channel Mask", "")).splitlines()]
    return np.argwhere(np.atleast_2d(rows)) + 1


def _stored_pairs(header: _Header, columns: int) -> Ints:
    """The source and detector of each column: by Aurora's list, NIRStar's key, the mask, or else every pair."""
    listed = np.array(re.findall(r"(\d+)-(\d+)", header.get("Channel indices", "")), int) + 1
    key = sorted(re.findall(r"(\d+)-(\d+):(\d+)", header.get("S-D-Key", "")), key=lambda entry: int(entry[2]))
    for pairs in (listed, np.array([entry[:2] for entry in key], int), _masked_pairs(header)):
        if len(pairs) == columns:
            return pairs
    counts = [int(number) for name in ("Sources", "Detectors") for number in _numbers(header.get(name, ""))]
    if len(counts) == 2 and counts[0] * counts[1] == columns:
        return np.argwhere(np.ones(counts)) + 1
    raise InputError(f"Its .hdr file does not describe the {columns} columns of its data. Copy the whole folder again.")


def _probe(
    first: Path, header: _Header, wavelengths_nm: list[float], length_unit: str | None, notes: list[str]
) -> tuple[Ints, Probe]:
    """The pairs that were meant to be measured, and where their optodes sit."""
    if found := _beside(first, "probeinfo.json"):
        probes, unit = json.loads(found[0].read_bytes())["probeInfo"]["probes"], "mm"
    elif found := _beside(first, "probeinfo.mat"):
        probes, unit = load_matlab(found[0])["probeInfo"]["probes"], "cm"
    else:
        pairs, distances_mm = _masked_pairs(header), np.array(_numbers(header.get("ChanDis", "")))
        if not 0 < len(pairs) == len(distances_mm):
            raise InputError("It has no probeInfo file, so distances are unknown. Copy your montage's into the folder.")
        notes.append("There is no probeInfo file, so distances are the header's, and the optode map is a sketch.")
        return pairs, Probe(*positions_from_distances(pairs, distances_mm), wavelengths_nm, "mm")
    sources, detectors = (as_positions(probes[f"coords_{end}3"], 3) for end in "sd")
    return np.atleast_2d(probes["index_c"]).astype(int), Probe(sources, detectors, wavelengths_nm, length_unit or unit)


def _triggers(first: Path, header: _Header) -> list[tuple[float, float]]:
    """Frame and code: from NIRStar's .evt, which lists bits from the lowest, Aurora's .tri, or else the header."""
    triggers = []
    for path in _beside(first, ".evt"):
        for frame, *bits in filter(None, map(_numbers, lines_of(path))):
            triggers.append((frame, sum(bit * 2**place for place, bit in enumerate(bits))))
    for path in _beside(first, ".tri"):
        for fields in (line.strip("; ").split(";") for line in lines_of(path) if line.count(";") >= 2):
            triggers.append((float(fields[1]), float(fields[4 if len(fields) > 4 else 2])))
    listed = [row for row in map(_numbers, header.get("Events", "").splitlines()) if len(row) == 3]
    return triggers or [(frame, code) for _, code, frame in listed]
