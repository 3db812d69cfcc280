"""Publishing any device as an LSL stream, in the XDF convention or in the manner of a vendor's program."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from nirspeak.devices.lsl.library import lsl, source_id
from nirspeak.formats.streams.flight_columns import optical_table
from nirspeak.model.arrays import Floats
from nirspeak.model.settings import Pathlength
from nirspeak.model.stream import Block, Kind, Stream
from nirspeak.processing.haemoglobin import to_haemoglobin

Tree = list[tuple[str, Any]]  # XML: each tag with its text, or with its own tree


@dataclass(frozen=True)
class Dialect:
    """`table` turns a block, and the count of samples before it, into the stream's columns."""

    name: str
    description: Tree
    table: Callable[[Block, int], Floats]
    motion_stream: bool = False


def _flat(values: Floats) -> Floats:
    return values.reshape(len(values), -1)


def _location(place: Floats, axes: str) -> tuple[str, Tree]:
    return "location", [(axis, f"{value:.3f}") for axis, value in zip(axes, place, strict=True)]


def _optodes(stream: Stream) -> Iterator[tuple[str, str, Floats]]:
    for function, places in (("Source", stream.montage.sources_mm), ("Detector", stream.montage.detectors_mm)):
        yield from ((f"{function[0]}{k}", function, p) for k, p in enumerate(places, 1) if np.isfinite(p).all())


def _channels(fields: list[Mapping[str, object]]) -> tuple[str, Tree]:
    return "channels", [("channel", list(each.items())) for each in fields]


def _conventional_channels(stream: Stream) -> tuple[str, Tree]:
    sort = (
        {"type": "dOD", "measure": "Processed"} if stream.kind is Kind.OPTICAL_DENSITY else {"measure": "CW_Amplitude"}
    )
    components: list[dict[str, Any]] = [
        sort | {"wavelen": f"{nm:g}", "unit": stream.unit} for nm in stream.montage.wavelengths_nm
    ]
    if stream.kind is Kind.HAEMOGLOBIN:
        components = [{"type": name, "measure": "Processed"} for name in ("HbO", "HbR")]
    if flight := stream.flight:
        gates = [
            [("delay", start), ("width", width)]
            for start, width in zip(flight.starts_ps, flight.widths_ps, strict=True)
        ]
        measure, slots = (
            ("TD_Gated_Amplitude", gates) if gates else ("TD_Moments_Amplitude", [[("order", k)] for k in range(3)])
        )
        components = [each | {"measure": measure, "td": slot} for each in components for slot in slots]
    optical = [{"source": f"S{s}", "detector": f"D{d}"} | each for s, d in stream.montage.pairs for each in components]
    return _channels([*optical, *({"label": name, "type": "aux"} for name in stream.aux_names)])


def conventional(stream: Stream) -> Dialect:
    optodes = [("optode", [("label", n), ("function", f), _location(p, "XYZ")]) for n, f, p in _optodes(stream)]
    description = [_conventional_channels(stream), ("optodes", optodes)]
    return Dialect("nirspeak", description, lambda block, _: np.column_stack([optical_table(block, stream), block.aux]))


def lumo(stream: Stream) -> Dialect:
    probes = [
        part
        for n, f, p in _optodes(stream)
        for part in (("probe", [("label", n), ("function", f)]), _location(p, "XYZ"))
    ]
    return Dialect("LUMO", [_conventional_channels(stream), ("probes", probes)], conventional(stream).table)


def aurora(stream: Stream, name: str = "Aurora") -> Dialect:
    """A frame counter, raw light by wavelength, then HbO and HbR. NIRStar is emulated with raw light alone."""
    montage, with_haemoglobin = stream.montage, name == "Aurora"
    sorts: list[dict[str, str]] = [
        {"type": "nirs_raw", "wavelength": f"{nm:.1f}", "unit": "V"} for nm in montage.wavelengths_nm
    ]
    sorts += [{"type": "nirs_hbo"}, {"type": "nirs_hbr"}] * with_haemoglobin
    fields = [{"label": f"{s}-{d}:{k}"} | sort for sort in sorts for k, (s, d) in enumerate(montage.pairs)]
    optodes = [
        (f"{end}s", [(end, [_location(place, "xyz")]) for place in places])
        for end, places in (("source", montage.sources_mm), ("detector", montage.detectors_mm))
    ]
    conversion = to_haemoglobin(stream, Pathlength())

    def table(block: Block, sent: int) -> Floats:
        parts = [block.values, *([conversion(-np.log(np.abs(block.values) + 1e-12))] * with_haemoglobin)]
        return np.column_stack([sent + np.arange(len(block)), *(_flat(part.transpose(0, 2, 1)) for part in parts)])

    description = [_channels([{"label": "frame", "type": "nirs_frame"}, *fields]), ("montage", [("optodes", optodes)])]
    return Dialect(name, description, table, motion_stream=with_haemoglobin)


def oxysoft(stream: Stream) -> Dialect:
    labels: list[Mapping[str, object]] = [
        {"label": f"[24000] Rx{d} - L{2 * s - 1 + k} [{nm + s % 3 - 1:.0f}nm]"}
        for s, d in stream.montage.pairs
        for k, nm in enumerate(stream.montage.wavelengths_nm)
    ]
    return Dialect("OxySoft", [_channels(labels)], lambda block, _: -np.log10(np.abs(_flat(block.values)) + 1e-12))


MANNERS: dict[str, Callable[[Stream], Dialect]] = {
    "xdf": conventional,
    "aurora": aurora,
    "nirstar": lambda stream: aurora(stream, "NIRStar"),
    "oxysoft": oxysoft,
    "lumo": lumo,
    "bare": lambda stream: Dialect("Bare", [], conventional(stream).table),
}


def _append(parent: Any, tree: Tree) -> None:
    for tag, content in tree:
        if isinstance(content, list):
            _append(parent.append_child(tag), content)
        else:
            parent.append_child_value(tag, str(content))


class Outlet:
    """Its header says where the samples come from, so a receiver labels simulated data as such."""

    def __init__(self, stream: Stream, manner: Dialect, name: str | None = None, speed: float = 1.0) -> None:
        self.name, self._stream, self._manner, self._speed, self._sent = name or manner.name, stream, manner, speed, 0
        flight = np.ones((1, *stream.sample_shape, stream.flight.size)) if stream.flight else None
        example = Block(np.zeros(1), np.ones((1, *stream.sample_shape)), np.zeros((1, len(stream.aux_names))), flight)
        columns = manner.table(example, 0).shape[1]
        info = lsl().StreamInfo(self.name, "NIRS", columns, stream.rate_hz * speed, "float32", source_id(self.name))
        own = [("origin", stream.origin), ("saturation", stream.saturation or "")]
        if stream.flight and stream.flight.response is not None:
            own.append(("response", " ".join(f"{value:.6g}" for value in stream.flight.response.flat)))
        _append(info.desc(), [*manner.description, ("nirspeak", own)])
        self._outlet, self._motion = lsl().StreamOutlet(info, max_buffered=60), None
        if manner.motion_stream and stream.accelerometer:
            name = f"{self.name}_accelerometer"
            self._motion = lsl().StreamOutlet(lsl().StreamInfo(name, "Accelerometer", 8, 0, "float32", source_id(name)))

    def push(self, block: Block, now_s: float) -> None:
        """`now_s` is the present on the block's own clock."""
        stamps_s = (lsl().local_clock() - (now_s - block.times_s) / self._speed).tolist()
        if self._motion:
            axes = np.pad(block.aux[:, self._stream.accelerometer[:3]], ((0, 0), (2, 3)))
            self._motion.push_chunk(np.ascontiguousarray(axes, np.float32), stamps_s[-1])
        table = np.ascontiguousarray(self._manner.table(block, self._sent), np.float32)
        self._outlet.push_chunk(table, stamps_s if len(block) > 1 else stamps_s[0])
        self._sent += len(block)
