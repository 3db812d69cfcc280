"""What each column of a stream is, as told by the operator or a file rather than by the stream."""

import math
import re
from pathlib import Path
from typing import Literal

import numpy as np
import scipy
from pydantic import BaseModel

from nirspeak.formats.assemble import Probe
from nirspeak.formats.files.text import read_text
from nirspeak.formats.montage_files import read_montage
from nirspeak.formats.positions import template_positions_mm
from nirspeak.formats.streams.layout import ColumnLayout
from nirspeak.model.arrays import Floats, Ints
from nirspeak.model.errors import InputError, naming
from nirspeak.model.montage import SHORT_PAIR_MM, Montage
from nirspeak.model.stream import Kind

SHORT_MM = 8.0
Position = tuple[float, float, float]


class MappedColumn(BaseModel, frozen=True):
    """`column` counts from 0. `component` is a wavelength in nm, or for haemoglobin 0 for HbO and 1 for HbR."""

    column: int
    source: int
    detector: int
    component: float
    distance_mm: float


class ColumnMap(BaseModel, frozen=True):
    """What each column of a stream is, as it is stored.

    Positions are by optode number. Where they are missing or disagree with the distances, a layout is made up.
    `log_base` is that of optical density, if it is not natural. `made_for` is the fingerprint of the stream's labels.
    """

    format: Literal[1] = 1
    columns: int
    kind: Kind = Kind.INTENSITY
    channels: tuple[MappedColumn, ...]
    aux: dict[str, int] = {}
    sources_mm: dict[int, Position] = {}
    detectors_mm: dict[int, Position] = {}
    log_base: float | None = None
    made_for: str | None = None

    def layout(self) -> ColumnLayout:
        """How to read the stream. It refuses a map that cannot be right."""
        if not self.channels:
            raise InputError("No column is marked as a measurement. Give at least one a source and a detector.")
        if not all(0 <= channel.column < self.columns for channel in self.channels):
            raise InputError(f"It names columns beyond the stream's {self.columns}. Use the list made for this stream.")
        numbers = np.array([(channel.source, channel.detector) for channel in self.channels])
        wanted_mm = np.array([channel.distance_mm for channel in self.channels])
        haemoglobin = self.kind is Kind.HAEMOGLOBIN
        components = [0.0, 1.0] if haemoglobin else sorted({channel.component for channel in self.channels})
        sources, detectors = (
            np.array([known.get(number, (np.nan,) * 3) for number in range(1, numbers[:, end].max() + 1)])
            for end, known in enumerate((self.sources_mm, self.detectors_mm))
        )
        notes: tuple[str, ...] = ()
        if not np.allclose(Montage(numbers, sources, detectors, ()).distances_mm, wanted_mm, atol=0.1):
            sources, detectors = positions_from_distances(numbers, wanted_mm)
            _check_short_pairs(Montage(numbers, sources, detectors, ()), wanted_mm)
            notes = ("Only distances are known, so the optode map is a sketch.",)
        columns = np.column_stack([numbers, [components.index(channel.component) for channel in self.channels]])
        probe = Probe(sources, detectors, [] if haemoglobin else components, "mm")
        indices = [channel.column for channel in self.channels]
        scale = math.log(self.log_base) if self.log_base and self.kind is Kind.OPTICAL_DENSITY else 1.0
        return ColumnLayout(self.kind, indices, columns, probe, self.aux, notes, scale=scale)


def _check_short_pairs(sketch: Montage, wanted_mm: Floats) -> None:
    """Distances that no cap could have are evened out by the sketch, which must not turn scalp into brain."""
    wrong = np.flatnonzero((wanted_mm <= SHORT_PAIR_MM) & (sketch.distances_mm > SHORT_PAIR_MM + 0.1))
    if len(wrong):
        raise InputError(
            f"No cap can give {sketch.names[wrong[0]]} its {wanted_mm[wrong[0]]:g} mm and the other pairs theirs. "
            "Correct the distances, and leave out the pairs that are not used."
        )


def positions_from_distances(pairs: Ints, distances_mm: Floats) -> tuple[Floats, Floats]:
    """Positions that give the pairs their distances: classical scaling of the paths between optodes, then a fit."""
    counts = pairs.max(axis=0)
    used, ends = np.unique(pairs + np.array([0, counts[0]]), return_inverse=True)
    ends, graph = ends.reshape(-1, 2), np.zeros((len(used), len(used)))
    graph[ends[:, 0], ends[:, 1]] = distances_mm
    paths = scipy.sparse.csgraph.shortest_path(graph, directed=False)
    squares = np.where(np.isfinite(paths), paths, paths[np.isfinite(paths)].max() + 30) ** 2
    sizes, axes = np.linalg.eigh(-(squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()) / 2)
    start = np.pad(axes[:, :-3:-1] * np.sqrt(np.maximum(sizes[:-3:-1], 0)), ((0, 0), (0, 1)))
    start += np.random.default_rng(0).normal(0, 2, start.shape)

    def misfit(flat: Floats) -> Floats:
        places = flat.reshape(-1, 3)
        lengths_mm = np.linalg.norm(places[ends[:, 0]] - places[ends[:, 1]], axis=1)
        return np.concatenate([lengths_mm - distances_mm, 0.01 * (flat - start.ravel())])

    places = np.full((counts.sum(), 3), np.nan)
    places[used - 1] = scipy.optimize.least_squares(misfit, start.ravel()).x.reshape(-1, 3)
    return places[: counts[0]], places[counts[0] :]


def map_from_layout(layout: ColumnLayout, columns: int) -> ColumnMap | None:
    """The layout as the operator can edit it. None for time-domain columns, which a map cannot hold."""
    if layout.flight:
        return None
    probe = layout.probe
    montage = Montage(layout.columns[:, :2], probe.sources, probe.detectors, ())
    components = probe.wavelengths_nm or (0, 1)
    channels = tuple(
        MappedColumn(column=column, source=source, detector=detector, component=components[k], distance_mm=distance_mm)
        for column, (source, detector, k), distance_mm in zip(
            np.array(layout.indices).tolist(), layout.columns.tolist(), montage.distances_mm.tolist(), strict=True
        )
    )
    sources, detectors = _positions(montage)
    return ColumnMap(
        columns=columns, kind=layout.kind, channels=channels, aux=layout.aux, sources_mm=sources, detectors_mm=detectors
    )


def _positions(montage: Montage) -> list[dict[int, Position]]:
    """Those of the sources and those of the detectors, by number, where they are known."""
    return [
        {
            int(number): tuple(place)
            for number, place in zip(montage.pairs[:, end], montage.ends_mm[:, end], strict=True)
            if np.isfinite(place).all()
        }
        for end in (0, 1)
    ]


def map_from_montage(montage: Montage, columns: int, by_wavelength: bool = False) -> ColumnMap:
    """Each pair's wavelengths side by side, or with `by_wavelength` all pairs at one wavelength and then the next."""
    order = list(np.ndindex(len(montage.pairs), len(montage.wavelengths_nm)))
    channels = tuple(
        MappedColumn(
            column=column,
            source=montage.pairs[pair, 0],
            detector=montage.pairs[pair, 1],
            component=montage.wavelengths_nm[k],
            distance_mm=float(montage.distances_mm[pair]),
        )
        for column, (pair, k) in enumerate(sorted(order, key=lambda each: each[by_wavelength]))
    )
    sources, detectors = _positions(montage)
    return ColumnMap(columns=columns, channels=channels, sources_mm=sources, detectors_mm=detectors)


def is_channel_list(path: Path) -> bool:
    """Whether the file names columns, which a montage does not."""
    return path.suffix.lower() == ".json"


def map_from_file(path: Path, columns: int, length_unit: str | None = None, by_wavelength: bool = False) -> ColumnMap:
    """From a JSON channel list, or from any montage file."""
    with naming(path):
        if is_channel_list(path):
            column_map = _from_channel_list(read_text(path), columns)
        else:
            column_map = map_from_montage(read_montage(path, length_unit), columns, by_wavelength)
        column_map.layout()
        return column_map


class _Listed(BaseModel):
    channel_idx: int
    source: str
    detector: str
    wavelength: float
    type: str = ""


class _ChannelList(BaseModel):
    ChMontage: list[_Listed]


def _from_channel_list(text: str, columns: int) -> ColumnMap:
    """`ChMontage` lists columns, with optodes named like `S1_FCC3h`: a number, then a 10-5 position."""
    template, channels = template_positions_mm(), []
    places: tuple[dict[int, Position], dict[int, Position]] = ({}, {})
    try:
        for listed in _ChannelList.model_validate_json(text).ChMontage:
            (source, at), (detector, to) = _optode(listed.source), _optode(listed.detector)
            beside_mm = np.array([0, SHORT_MM, 0])
            short = listed.type.lower() == "short"
            source_mm = template[to] - beside_mm if short and at not in template else template[at]
            detector_mm = template[at] - beside_mm if short and to not in template else template[to]
            places[0][source], places[1][detector] = tuple(source_mm), tuple(detector_mm)
            distance_mm = float(np.linalg.norm(source_mm - detector_mm))
            channels.append(
                MappedColumn(
                    column=listed.channel_idx,
                    source=source,
                    detector=detector,
                    component=listed.wavelength,
                    distance_mm=distance_mm,
                )
            )
    except (KeyError, ValueError) as error:
        raise InputError(
            "It cannot be read as a channel list. Give each entry of “ChMontage” a channel_idx, a wavelength, "
            "and a source and detector named by number and 10-5 position, such as S1_FC3."
        ) from error
    others = {f"column{k + 1}": k for k in range(columns) if k not in {channel.column for channel in channels}}
    return ColumnMap(
        columns=columns, channels=tuple(channels), aux=others, sources_mm=places[0], detectors_mm=places[1]
    )


def _optode(name: str) -> tuple[int, str]:
    if not (match := re.fullmatch(r"[SD]([1-9]\d{0,3})_(\w+)", name)):
        raise ValueError(name)
    return int(match[1]), match[2].lower()
