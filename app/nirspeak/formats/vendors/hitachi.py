"""Reading the CSV export of Hitachi's ETG instruments."""

import glob
import re
from pathlib import Path

import numpy as np

from nirspeak.formats.assemble import Probe, assemble
from nirspeak.formats.dates import date_from
from nirspeak.formats.markers import NO_LENGTHS, markers_in_channel
from nirspeak.formats.vendors.number_lines import as_numbers, lines_of, whole_rows
from nirspeak.model.arrays import Floats, Ints
from nirspeak.model.errors import InputError
from nirspeak.model.recording import Recording
from nirspeak.model.stream import Kind

PITCH_MM = 30.0
PAUSE_S = 1.5  # the clock column is coarse, so only a longer leap of it counts as a gap
FLAGS = {"BodyMovement": "body movement", "RemovalMark": "removal"}


def read_hitachi(path: Path, length_unit: str | None = None) -> Recording:
    """A MES file, which holds the light of one probe."""
    notes = [f"Hitachi files hold no positions, so optodes are laid on the holder's standard {PITCH_MM:g} mm grid."]
    header, names, rows = _parts(path, notes)
    light = {k: match for k, name in enumerate(names) if (match := re.fullmatch(r"CH(\d+)\(([\d.,]+)\)", name))}
    if not light:
        raise InputError(
            "It holds haemoglobin that the instrument worked out, and not the measured light. "
            "Open the file of the same measurement that has MES in its name, or export that one from the instrument."
        )
    channels = np.array([int(match[1]) for match in light.values()])
    measured_nm = as_numbers([[match[2] for match in light.values()]], path.name)[0]
    nominal_nm = as_numbers([_field(header, "Wave[nm]")], path.name)[0]
    pairs, sources_mm, detectors_mm = holder_grid(_field(header, "Mode")[0], len(set(channels)))
    components = np.abs(measured_nm[:, None] - nominal_nm).argmin(axis=1)
    columns = np.column_stack([pairs[channels - channels.min()], components])

    def column(name: str) -> Floats:
        cells = [row[names.index(name)] if name in names else "0" for row in rows]
        return np.nan_to_num(as_numbers([cells], path.name).ravel())

    period_s = as_numbers([_field(header, "Sampling Period[s]")], path.name)[0, 0]
    clock = [row[names.index("Time")] for row in rows] if "Time" in names else []
    times_s = _times_s(column(names[0]) * period_s, clock)
    markers = markers_in_channel(times_s, column("Mark"))
    if markers:
        notes.append(NO_LENGTHS)
    for name, meaning in FLAGS.items():
        if flagged := np.count_nonzero(column(name)):
            notes.append(f"Samples that the instrument flagged for {meaning} are used like the others: {flagged}.")
    if any(other != path for other in path.parent.glob(re.sub(r"Probe\d", "Probe?", glob.escape(path.name)))):
        notes.append("The measurement has another probe, in a file of its own, which is not read.")
    table = as_numbers([[row[k] for k in light] for row in rows], path.name)
    probe = Probe(sources_mm, detectors_mm, nominal_nm.tolist(), "mm")
    started = date_from(" ".join(header.get("Date", [])), notes)
    return assemble(Kind.INTENSITY, times_s, table, columns, probe, markers=markers, notes=notes, started=started)


def holder_grid(mode: str, channels: int) -> tuple[Ints, Floats, Floats]:
    """Each channel's source and detector number, and the positions of both, for a mode such as 3x5.

    Sources and detectors alternate like a chessboard. They and the channels between them are numbered along the rows.
    Small holders come in twos.
    """
    shape = re.fullmatch(r"(\d{1,2})x(\d{1,2})(x\d)?", mode.lower())
    height, width = (int(shape[1]), int(shape[2])) if shape else (0, 0)
    in_one = height * (width - 1) + width * (height - 1)
    if in_one <= 0 or channels % in_one:
        raise InputError(
            f"Its holder, {mode} with {channels} channels, is not a regular grid, so distances are unknown. "
            "Convert it to SNIRF with its optode positions, as Homer3 can."
        )
    places_mm: tuple[list[Floats], list[Floats]] = ([], [])
    pairs = []
    for holder in range(channels // in_one):
        numbers = {}
        for row, column in np.ndindex(height, width):
            own = places_mm[(row + column) % 2]
            own.append(PITCH_MM * np.array([column, -row - holder * (height + 1), 0.0]))
            numbers[row, column] = len(own)
        for row in range(height):
            along = [((row, column), (row, column + 1)) for column in range(width - 1)]
            down = [((row, column), (row + 1, column)) for column in range(width) if row + 1 < height]
            for ends in along + down:
                source, detector = sorted(ends, key=lambda place: sum(place) % 2)
                pairs.append((numbers[source], numbers[detector]))
    return np.array(pairs), np.array(places_mm[0]), np.array(places_mm[1])


def _parts(path: Path, notes: list[str]) -> tuple[dict[str, list[str]], list[str], list[list[str]]]:
    """The header's fields, the columns' names, and the rows. A spreadsheet may have saved them again."""
    lines = lines_of(path)
    if not (lines and lines[0].startswith("Header")):
        raise InputError("It is not a Hitachi export, the only CSV recording that can be read. Export it as SNIRF.")
    separator = max(",;\t", key="".join(lines[:30]).count)
    cells = [[cell.strip(' "') for cell in line.rstrip(separator).split(separator)] for line in lines]
    firsts = [row[0] for row in cells[:-1]]
    if "Data" not in firsts:
        raise InputError("It holds no data: it ends within its header. Export it again.")
    start = firsts.index("Data")
    header = {row[0]: row[1:] for row in cells[:start]}
    return header, cells[start + 1], whole_rows(cells[start + 2 :], path.name, notes)


def _field(header: dict[str, list[str]], name: str) -> list[str]:
    if not header.get(name):
        raise InputError(f"Its header lacks the line “{name}”. Export it again from the instrument.")
    return header[name]


def _times_s(counted_s: Floats, clock: list[str]) -> Floats:
    """Times by the samples' numbers, with the pauses that only the time of day shows."""
    readings = [re.fullmatch(r"(\d+):(\d+):(\d+(\.\d*)?)", cell) for cell in clock]
    clock_s = [3600 * int(each[1]) + 60 * int(each[2]) + float(each[3]) for each in readings if each]
    if len(clock_s) != len(counted_s):
        return counted_s
    lost_s = np.diff(clock_s - counted_s, prepend=clock_s[0] - counted_s[0])
    return np.asarray(np.round(counted_s + np.cumsum(np.where(lost_s > PAUSE_S, lost_s, 0)), 6))
