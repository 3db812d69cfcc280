"""Receiving an fNIRS stream, and the accelerometer stream beside it."""

import threading
import time
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from nirspeak.devices.live import POLL_S, Chunk, Link
from nirspeak.devices.lsl.column_maps import UnmappedStream, recall_map
from nirspeak.devices.lsl.discovery import PATIENCE_S, described, resolve
from nirspeak.devices.lsl.library import lsl
from nirspeak.devices.timing import ForeignClock
from nirspeak.formats.column_map import map_from_file
from nirspeak.formats.oxysoft import oxysoft_map
from nirspeak.formats.stream_layout import Layout, Unpacker, layout_from_description
from nirspeak.model.arrays import Floats
from nirspeak.model.errors import InputError
from nirspeak.model.flight import Code, Flight
from nirspeak.model.options import DeviceOptions, Setting
from nirspeak.model.recording import Kind, Origin, Stream
from nirspeak.processing.flight.spread import Despreader

SETTINGS = (
    Setting("distance_mm", "OxySoft: pair distance (mm)", 30, 7, 60, "OxySoft sends no positions"),
    Setting("log_base", "OxySoft: base of its optical density", 10, 2, 10, "Not documented; 10, or 2.72 for natural"),
    Setting("accelerometer_column", "Aurora: first motion column", 3, 1, 6, "Not documented; counted from 1"),
    Setting(
        "order", "Time domain: order of the code", 0, 0, 11, "0 if the stream has curves, and not coded histograms"
    ),
    Setting("rate_gbps", "Time domain: rate of the code (Gb/s)", 10, 1, 100),
)
AXES = ("ACCEL_X", "ACCEL_Y", "ACCEL_Z")
BUFFER_S = 60
PULL_BYTES = 8_000_000


class LslLink(Link):
    def __init__(self, name: str, options: DeviceOptions) -> None:
        self.name, self._options, self._settings = name, options, options.values(SETTINGS)
        self._inlet: Any = None
        self._despread: Despreader | None = None
        self._motion: _Motion | None = None
        self._has_motion: bool | None = None  # decided at the first connection, since a session's columns are fixed

    def open(self, cancelled: threading.Event) -> Stream:
        info, others = resolve(self.name)
        if info.channel_format() == lsl().cf_string:
            raise InputError(f"The stream {self.name} holds text, not measurements. Choose the fNIRS stream.")
        self._inlet = _inlet(info)
        header = described(self._inlet)
        self._unpack = Unpacker(self._layout(header, info.channel_count()))
        self.notes, self._clock = self._unpack.notes, ForeignClock()
        self._batch = max(1, min(1024, PULL_BYTES // (8 * info.channel_count())))
        self._join_motion(info, others)
        self._inlet.time_correction(PATIENCE_S)
        self._inlet.open_stream(PATIENCE_S)
        origin, saturation = (header.findtext(f"desc/nirspeak/{tag}") for tag in ("origin", "saturation"))
        return Stream(
            self._unpack.montage,
            self._unpack.layout.kind,
            info.nominal_srate() or 10.0,
            (*self._unpack.layout.aux, *(AXES if self._has_motion else ())),
            Origin(origin) if origin in tuple(Origin) else Origin.MEASURED,
            self._unpack.layout.unit,
            float(saturation) if saturation else None,
            self._flight(header),
        )

    def poll(self) -> Chunk | None:
        table, stamps_s = self._inlet.pull_chunk(POLL_S, self._batch, min_samples=1, as_numpy=True)
        if not len(stamps_s):
            return None
        behind_s = lsl().local_clock() - time.perf_counter()
        latest_s = self._clock(float(stamps_s[-1]) - behind_s, time.perf_counter())
        values, aux, flight = self._unpack(table)
        if self._despread and flight is not None:
            flight = self._despread(flight)[..., 0, :]
        if self._has_motion:
            motion = self._motion.latest() if self._motion else np.full(len(AXES), np.nan)
            aux = np.column_stack([aux, np.tile(motion, (len(aux), 1))])
        return Chunk(values, aux, latest_s, flight=flight)

    def close(self) -> None:
        inlet, self._inlet, self._motion = self._inlet, None, None
        if inlet:
            inlet.close_stream()

    def _layout(self, header: Element, columns: int) -> Layout:
        """The operator's own word comes first, then the stream's."""
        if self._options.montage:
            return map_from_file(self._options.montage, columns, self._options.length_unit).layout()
        if remembered := recall_map(self.name, columns):
            return remembered.layout()
        if oxysoft := oxysoft_map(header.find("desc"), columns, self._settings["distance_mm"]):
            scale = np.log(self._settings["log_base"]) if oxysoft.kind is Kind.OPTICAL_DENSITY else 1.0
            return replace(oxysoft.layout(), scale=scale)
        if layout := layout_from_description(header.find("desc")):
            return layout
        raise UnmappedStream(self.name, columns)

    def _flight(self, header: Element) -> Flight | None:
        flight, order = self._unpack.layout.flight, round(self._settings["order"])
        self._despread = None
        if flight and flight.gated and order:
            code = Code(order, self._settings["rate_gbps"])
            self._despread = Despreader(code, float(flight.widths_ps[0]), flight.size, -float(flight.starts_ps[0]))
            return self._despread.flight
        response = np.array((header.findtext("desc/nirspeak/response") or "").split(), float)
        return replace(flight, response=response.reshape(-1, flight.size)) if flight and len(response) else flight

    def _join_motion(self, info: Any, others: list[Any]) -> None:
        beside = [
            other
            for other in others
            if other.name().casefold().startswith(self.name.casefold())
            and "acc" in (other.name()[len(self.name) :] + other.type()).lower()
            and other.hostname() == info.hostname()
            and other.channel_count() >= len(AXES)
        ]
        if self._has_motion is None:
            self._has_motion = bool(beside) and not set(AXES) & set(self._unpack.layout.aux)
        if beside and self._has_motion:
            self._motion = _Motion(beside[0], int(self._settings["accelerometer_column"]) - 1)


def _inlet(info: Any) -> Any:
    """Without recovery, since liblsl would then hide a lost stream, and adopt one with other channels."""
    return lsl().StreamInlet(info, BUFFER_S, recover=False, processing_flags=lsl().proc_clocksync)


class _Motion:
    """Aurora's wide stream interleaves sensors and numbers them in the columns before the axes. The first is used."""

    def __init__(self, info: Any, first_column: int) -> None:
        self._first = min(first_column, info.channel_count() - len(AXES)) if info.channel_count() > 6 else 0
        self._sensor: Floats | None = None
        self._last: Floats = np.full(len(AXES), np.nan)
        self._inlet = _inlet(info)
        self._inlet.time_correction(PATIENCE_S)
        self._inlet.open_stream(PATIENCE_S)

    def latest(self) -> Floats:
        """The mean since the last call. Losing the accelerometer never stops the session."""
        try:
            table, _ = self._inlet.pull_chunk(0.0, 4096, as_numpy=True)
        except RuntimeError:
            return np.full(len(AXES), np.nan)
        if len(table):
            self._sensor = table[0, : self._first].copy() if self._sensor is None else self._sensor
            own = table[(table[:, : self._first] == self._sensor).all(axis=1), self._first : self._first + len(AXES)]
            self._last = own.mean(axis=0) if len(own) else self._last
        return self._last
