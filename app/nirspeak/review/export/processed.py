"""A source's samples in the form that an export was asked for."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from nirspeak.model.errors import InputError
from nirspeak.model.flight import Flight
from nirspeak.model.limits import check_size
from nirspeak.model.progress import Progress
from nirspeak.model.recording import Recording
from nirspeak.model.stream import Block, Kind, Stream
from nirspeak.processing.cleaning import cleaned
from nirspeak.processing.density import Frames, frames_from
from nirspeak.processing.flight.curves import moments, without_background
from nirspeak.processing.haemoglobin import to_density, to_haemoglobin
from nirspeak.review.export.choices import ExportOptions


def processed(source: Recording, choices: ExportOptions, progress: Progress) -> tuple[Stream, Iterable[Block]]:
    """A bad sample is NaN. Only cleaning and moments need the whole recording in memory."""
    stream = source.stream
    if choices.clean and choices.data not in ("density", "haemoglobin"):
        raise InputError("Only optical density and haemoglobin can be cleaned. Choose one of them, or no cleaning.")
    if choices.data == "raw":
        return stream, source.blocks(progress)
    if choices.data == "moments":
        return replace(stream, flight=Flight()), [_moments(source, progress)]
    kind = Kind.HAEMOGLOBIN if choices.data == "haemoglobin" else Kind.OPTICAL_DENSITY
    conversion = (
        to_haemoglobin(stream, source.transcript.settings.pathlength)
        if kind is Kind.HAEMOGLOBIN
        else to_density(stream)
    )
    if kind is Kind.HAEMOGLOBIN and conversion.unit != "µM":
        raise InputError("One wavelength cannot give haemoglobin. Export optical density.")
    if choices.clean:
        check_size(8 * len(source.data), stream.channels)
    pieces = frames_from(source.blocks(progress), stream)

    def blocks() -> Iterator[Block]:
        for frames in [Frames.join(list(pieces))] if choices.clean else pieces:
            signals = cleaned(frames.density, stream.rate_hz, conversion, choices.clean)
            yield Block(
                frames.times_s, np.where(frames.valid[:, :, None], signals, np.nan).astype(np.float32), frames.aux
            )

    montage = (
        stream.montage
        if kind is Kind.HAEMOGLOBIN
        else replace(stream.montage, wavelengths_nm=tuple(sorted(stream.montage.wavelengths_nm)))
    )
    return replace(stream, montage=montage, kind=kind, unit=conversion.unit, saturation=None, flight=None), blocks()


def _moments(source: Recording, progress: Progress) -> Block:
    if not (flight := source.stream.flight):
        raise InputError("It has no times of flight, so it has no moments. Export the raw data.")
    block = Block.join(list(source.blocks(progress)))
    if block.flight is None or not flight.gated:
        return block
    counts, *others = moments(without_background(block.flight, flight), flight)
    return replace(block, values=counts, flight=np.stack(others, axis=-1))
