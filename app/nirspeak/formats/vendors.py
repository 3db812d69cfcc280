"""NIRx folders and Hitachi CSV files, read through MNE."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from nirspeak.formats.assemble import Probe, assemble
from nirspeak.model.errors import InputError
from nirspeak.model.recording import Kind, Marker, Recording

HITACHI_PITCH_MM = 30.0


def read_nirx(path: Path, length_unit: str | None = None) -> Recording:
    raw = _mne("NIRx folders").io.read_raw_nirx(path, saturated="nan", preload=True, verbose="error")
    return _from_raw(raw, [], placed=True)


def read_hitachi(path: Path, length_unit: str | None = None) -> Recording:
    with path.open("rb") as file:
        if not file.read(16).lstrip(b"\xef\xbb\xbf").startswith(b"Header"):
            raise InputError("It is not a Hitachi export, the only CSV recording that can be read. Export it as SNIRF.")
    raw = _mne("Hitachi files").io.read_raw_hitachi(path, preload=True, verbose="error")
    note = (
        f"Hitachi files hold no positions, so optodes are laid on the holder's standard {HITACHI_PITCH_MM:g} mm grid."
    )
    return _from_raw(raw, [note], placed=False)


def _mne(what: str) -> Any:
    try:
        import mne
    except ImportError as error:
        raise InputError(f'Reading {what} needs MNE. In nirspeak\'s folder, run: pip install ".[mne]"') from error
    return mne


def _from_raw(raw: Any, notes: list[str], placed: bool) -> Recording:
    raw.pick("fnirs_cw_amplitude")
    fields = np.array([re.findall(r"\d+", name)[:3] for name in raw.ch_names], int)
    wavelengths_nm, component = np.unique(fields[:, 2], return_inverse=True)
    sources, detectors = (np.full((fields[:, end].max(), 3), np.nan) for end in (0, 1))
    if placed:
        locations_mm = 1000 * np.array([channel["loc"] for channel in raw.info["chs"]])
        sources[fields[:, 0] - 1], detectors[fields[:, 1] - 1] = locations_mm[:, 3:6], locations_mm[:, 6:9]
    else:
        sources, detectors = hitachi_grid(len(sources) + len(detectors), fields)
    markers = [Marker(str(a["description"]), float(a["onset"]), float(a["duration"])) for a in raw.annotations]
    columns, probe = (
        np.column_stack([fields[:, :2], component]),
        Probe(sources, detectors, wavelengths_nm.tolist(), "mm"),
    )
    return assemble(Kind.INTENSITY, raw.times, raw.get_data().T, columns, probe, markers=markers, notes=notes)


def hitachi_grid(optodes: int, fields: Any) -> tuple[Any, Any]:
    """Sources and detectors alternate like a chessboard, numbered along the rows. The width is the one that fits."""
    for width in range(2, optodes):
        row, column = np.divmod(np.arange(optodes), width)
        for holder_rows in (optodes, 3):  # the 3×3 holders come as a pair, each starting with a source
            grid = HITACHI_PITCH_MM * np.column_stack([column, -row - row // holder_rows, np.zeros(optodes)])
            is_source = (row % holder_rows + column) % 2 == 0
            sources, detectors = grid[is_source], grid[~is_source]
            if len(sources) == fields[:, 0].max():
                distances = np.linalg.norm(sources[fields[:, 0] - 1] - detectors[fields[:, 1] - 1], axis=1)
                if np.allclose(distances, HITACHI_PITCH_MM):
                    return sources, detectors
    raise InputError("Its optode holder is not a regular grid, so distances are unknown. Export it as SNIRF.")
