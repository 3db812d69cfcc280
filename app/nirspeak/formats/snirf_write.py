"""Writing SNIRF 1.1, within the limits of MNE's reader."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import h5py
import numpy as np

from nirspeak.formats.snirf_read import CONTINUOUS, ORIGIN_TAG, PROCESSED
from nirspeak.model.recording import Block, Kind, Marker, Stream

CHUNK_BYTES = 1_000_000


def write_snirf(
    path: Path, stream: Stream, blocks: Iterable[Block], markers: Sequence[Marker], tags: Mapping[str, str]
) -> None:
    """Blocks are written as they come, so a long session never has to fit in memory."""
    with h5py.File(path, "w") as file:
        file["formatVersion"] = "1.1"
        nirs = file.create_group("nirs")
        unknown = dict.fromkeys(("SubjectID", "MeasurementDate", "MeasurementTime"), "unknown")
        units = {"LengthUnit": "mm", "TimeUnit": "s", "FrequencyUnit": "Hz"}
        for key, value in {**unknown, **units, ORIGIN_TAG: str(stream.origin), **tags}.items():
            nirs[f"metaDataTags/{key}"] = value
        _write_probe(nirs.create_group("probe"), stream)
        _write_channels(nirs.create_group("data1"), stream)
        _write_samples(nirs, stream, blocks)
        for k, name in enumerate(dict.fromkeys(marker.name for marker in markers), 1):
            nirs[f"stim{k}/name"] = name
            nirs[f"stim{k}/data"] = np.array([(m.onset_s, m.duration_s, 1.0) for m in markers if m.name == name])


def _write_probe(probe: h5py.Group, stream: Stream) -> None:
    """An optode's index is its number on the cap, so a gap in the numbers is a row of NaN."""
    montage = stream.montage
    probe["wavelengths"] = np.array(montage.wavelengths_nm, float)
    probe["sourcePos3D"], probe["detectorPos3D"] = montage.sources_mm, montage.detectors_mm
    sources, detectors = range(1, len(montage.sources_mm) + 1), range(1, len(montage.detectors_mm) + 1)
    probe.create_dataset("sourceLabels", data=[[f"S{number}"] for number in sources], dtype=h5py.string_dtype())
    probe.create_dataset("detectorLabels", data=[f"D{number}" for number in detectors], dtype=h5py.string_dtype())


def _write_channels(data: h5py.Group, stream: Stream) -> None:
    haemoglobin = stream.kind is Kind.HAEMOGLOBIN
    for column, (pair, component) in enumerate(np.ndindex(stream.sample_shape), 1):
        channel = data.create_group(f"measurementList{column}")
        channel["sourceIndex"], channel["detectorIndex"] = stream.montage.pairs[pair].astype(np.int32)
        channel["wavelengthIndex"] = np.int32(1 if haemoglobin else component + 1)
        channel["dataType"] = np.int32(CONTINUOUS if stream.kind.is_light else PROCESSED)
        channel["dataTypeIndex"] = np.int32(1)
        if not stream.kind.is_light:
            channel["dataTypeLabel"] = ("HbO", "HbR")[component] if haemoglobin else "dOD"
        if haemoglobin:
            channel["dataUnit"] = "uM"


def _write_samples(nirs: h5py.Group, stream: Stream, blocks: Iterable[Block]) -> None:
    columns = int(np.prod(stream.sample_shape))
    table, times, aux = None, [], []
    for block in blocks:
        if table is None:
            chunk = (max(1, min(1024, CHUNK_BYTES // (8 * columns))), columns)
            table = nirs["data1"].create_dataset(
                "dataTimeSeries", (0, columns), block.values.dtype, maxshape=(None, columns), chunks=chunk
            )
        table.resize(len(table) + len(block), axis=0)
        table[-len(block) :] = block.values.reshape(len(block), columns)
        times.append(block.times_s)
        aux.append(block.aux)
    nirs["data1/time"] = np.concatenate(times)
    for k, (name, values) in enumerate(zip(stream.aux_names, np.concatenate(aux).T, strict=True), 1):
        nirs[f"aux{k}/name"] = name
        nirs[f"aux{k}/dataTimeSeries"] = values[:, None]
        nirs[f"aux{k}/time"] = np.concatenate(times)
