"""The JSON channel list that may lie beside a capture whose stream does not describe its columns."""

import json
import re
from pathlib import Path

import numpy as np

from nirspeak.formats.assemble import Probe
from nirspeak.formats.positions import template_positions_mm
from nirspeak.formats.stream_layout import Layout
from nirspeak.formats.text import read_text
from nirspeak.model.errors import InputError, naming
from nirspeak.model.recording import Kind

SHORT_MM = 8.0


def sidecar_of(capture: Path) -> Path:
    """`X_nirs.json`, for `X.xdf` or `X_recording.xdf`."""
    return capture.with_name(re.sub(r"_(recording|nirs)$", "", capture.stem) + "_nirs.json")


def layout_from_sidecar(path: Path, stream_columns: int) -> Layout:
    """`ChMontage` lists columns, with optodes named like `S1_FCC3h`: a number, then a 10-5 position."""
    with naming(path):
        try:
            channels = json.loads(read_text(path))["ChMontage"]
            indices = [int(channel["channel_idx"]) for channel in channels]
            wavelengths_nm = sorted({float(channel["wavelength"]) for channel in channels})
            ends = [[_optode(channel[end]) for end in ("source", "detector")] for channel in channels]
            components = [wavelengths_nm.index(float(channel["wavelength"])) for channel in channels]
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(
                f"It cannot be read as a channel list ({error!r}). Give each entry of “ChMontage” a channel_idx, "
                "a wavelength, and a source and detector such as S1_FC3."
            ) from error
        if not indices or not 0 <= min(indices) <= max(indices) < stream_columns:
            raise InputError(f"Its columns do not fit the stream's {stream_columns}. Correct channel_idx.")
        numbers = np.array([[number for number, _ in pair] for pair in ends])
        positions = [np.full((highest, 3), np.nan) for highest in numbers.max(axis=0)]
        template = template_positions_mm()
        for pair, channel in zip(ends, channels, strict=True):
            for end, (number, place) in enumerate(pair):
                partner = pair[1 - end][1]
                if place in template:
                    positions[end][number - 1] = template[place]
                elif partner in template and str(channel.get("type")).lower() == "short":
                    positions[end][number - 1] = template[partner] - [0, SHORT_MM, 0]
    note = (
        f"The stream does not describe its columns, so they follow {path.name}. Positions are from the 10-5 template, "
        f"with short pairs at {SHORT_MM:g} mm."
    )
    others = {f"column{k + 1}": k for k in range(stream_columns) if k not in indices}
    probe = Probe(positions[0], positions[1], wavelengths_nm, "mm")
    return Layout(Kind.INTENSITY, indices, np.column_stack([numbers, components]), probe, others, (note,))


def _optode(name: str) -> tuple[int, str]:
    match = re.fullmatch(r"[SD]([1-9]\d{0,3})_(\w+)", name)
    if not match:
        raise ValueError(name)
    return int(match[1]), match[2].lower()
