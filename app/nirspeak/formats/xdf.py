"""Reading XDF, the file that LSL's recorder writes."""

import logging
import os
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pyxdf

from nirspeak.formats.assemble import AuxSignal, assemble
from nirspeak.formats.column_map import map_from_file
from nirspeak.formats.oxysoft import oxysoft_map
from nirspeak.formats.stream_layout import Layout, element_from, layout_from_description, refuse_entities
from nirspeak.model.errors import InputError
from nirspeak.model.limits import check_size
from nirspeak.model.recording import Kind, Marker, Recording

SAME_MARKER_S = 0.05
XML_TAGS, SAMPLES_TAG = (1, 2, 6), 3
OXYSOFT_MM = 30.0
_Stream = dict[str, Any]


def read_xdf(path: Path, length_unit: str | None = None) -> Recording:
    with path.open("rb") as file:
        if file.read(4) != b"XDF:":
            raise InputError("It is not an XDF file. Check that it is the one that the LSL recorder wrote.")
        _vet(file)
    logging.getLogger("pyxdf").setLevel(logging.CRITICAL)  # its warnings about rates become notes here
    streams = [stream for stream in pyxdf.load_xdf(path)[0] if len(stream["time_stamps"])]
    optical = [stream for stream in streams if _info(stream, "type").lower() in ("nirs", "fnirs")]
    if not optical:
        raise InputError("It holds no data in a stream of type NIRS. Record again with the fNIRS stream selected.")
    main = max(optical, key=lambda stream: ("raw" in _info(stream, "name").lower(), stream["time_series"].size))
    times_s, table = main["time_stamps"], np.asarray(main["time_series"])
    layout = _layout(main, path)
    notes = list(layout.notes)
    if len(optical) > 1:
        notes.append(f"Of {len(optical)} NIRS streams, {_info(main, 'name')} was read.")
    declared_hz, effective_hz = float(_info(main, "nominal_srate") or 0), float(main["info"]["effective_srate"])
    if declared_hz and abs(effective_hz / declared_hz - 1) > 0.01:
        notes.append(f"The stream declares {declared_hz:.2f} Hz but delivers {effective_hz:.2f} Hz, which is used.")
    aux = [*(AuxSignal(name, times_s, table[:, k]) for name, k in layout.aux.items()), *_motion(streams)]
    probe = replace(layout.probe, length_unit=length_unit or layout.probe.length_unit)
    table, markers = layout.optical(table), _markers(streams)
    return assemble(
        layout.kind, times_s, table, layout.columns, probe, aux=aux, markers=markers, notes=notes, flight=layout.flight
    )


def _vet(file: BinaryIO) -> None:
    """pyxdf believes every header and every count, so look through the chunks first. It deals with damage itself."""
    channels: dict[bytes, int] = {}
    while (width := file.read(1)) in (b"\1", b"\4", b"\x08"):
        length = int.from_bytes(file.read(width[0]), "little")
        start, tag = file.tell(), int.from_bytes(file.read(2), "little")
        if start + length > os.fstat(file.fileno()).st_size or length < 2:
            return
        if tag in XML_TAGS:
            refuse_entities((content := file.read(length - 2)).decode(errors="replace"))
            if declared := re.search(rb"<channel_count>\s*(\d{1,30})", content):
                check_size(1, channels.setdefault(content[:4], int(declared[1])))
        elif tag == SAMPLES_TAG:
            stream, size = file.read(4), file.read(1) or b"\0"
            if int.from_bytes(file.read(size[0]), "little") * channels.get(stream, 1) > length:
                raise InputError("It declares more samples than it holds. Record or copy it again.")
        file.seek(start + length)


def _info(stream: _Stream, key: str) -> str:
    return str((stream["info"].get(key) or [""])[0] or "")


def _layout(stream: _Stream, path: Path) -> Layout:
    """From `X_nirs.json`, if it lies beside `X.xdf` or `X_recording.xdf` and the stream does not describe itself."""
    description, columns = (
        element_from("desc", (stream["info"].get("desc") or [None])[0]),
        stream["time_series"].shape[1],
    )
    if oxysoft := oxysoft_map(description, columns, OXYSOFT_MM):
        note = (
            f"OxySoft sends no geometry, so pairs are taken as {OXYSOFT_MM:g} mm, and its optical density as base 10."
        )
        return replace(oxysoft.layout(), notes=(note,), scale=np.log(10) if oxysoft.kind is Kind.OPTICAL_DENSITY else 1)
    if layout := layout_from_description(description):
        return layout
    sidecar = path.with_name(re.sub(r"_(recording|nirs)$", "", path.stem) + "_nirs.json")
    if not sidecar.exists():
        raise InputError(
            f"The stream {_info(stream, 'name')} does not say which source, detector and wavelength each column is. "
            f"Put its channel list, {sidecar.name}, beside the file (see docs/recordings.md)."
        )
    note = f"The stream does not describe its columns, so they follow {sidecar.name}, at template 10-5 positions."
    return replace(map_from_file(sidecar, columns).layout(), notes=(note,))


def _motion(streams: list[_Stream]) -> Iterator[AuxSignal]:
    for stream in streams:
        if (
            "acc" in (_info(stream, "name") + _info(stream, "type")).lower()
            and _info(stream, "channel_format") != "string"
        ):
            for k, column in enumerate(stream["time_series"].T, 1):
                yield AuxSignal(f"ACCEL_{k}", stream["time_stamps"], column)


def _markers(streams: list[_Stream]) -> list[Marker]:
    """A marker that several streams repeat counts once."""
    found = [
        Marker(sample[0] if isinstance(sample[0], str) else f"{sample[0]:g}", float(at_s))
        for stream in streams
        if _info(stream, "type").lower() in ("markers", "marker", "event", "events")
        for at_s, sample in zip(stream["time_stamps"], stream["time_series"], strict=True)
    ]
    kept: list[Marker] = []
    for marker in sorted(found, key=lambda marker: (marker.name, marker.onset_s)):
        if not (kept and kept[-1].name == marker.name and marker.onset_s - kept[-1].onset_s < SAME_MARKER_S):
            kept.append(marker)
    return kept
