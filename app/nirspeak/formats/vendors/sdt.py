"""Becker & Hickl's .sdt files. They hold histograms and nothing of the head, so `X_setup.toml` says the rest."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from nirspeak.formats.assemble import Probe, assemble
from nirspeak.formats.files.checked_toml import Table, parse_toml
from nirspeak.formats.files.text import read_text
from nirspeak.model.arrays import Floats
from nirspeak.model.errors import InputError, naming, parsing
from nirspeak.model.flight import Code, Flight
from nirspeak.model.limits import check_size
from nirspeak.model.recording import Recording
from nirspeak.model.stream import Kind
from nirspeak.processing.flight.spread import Despreader

Positive = Annotated[float, Field(gt=0)]
USUAL_CURVE_S = 0.3
CODED_BELOW = 3.0  # a coded histogram's peak over its mean; a pulsed laser's is far higher


class Setup(Table):
    """The defaults are those of Papadimitriou et al. An `order` of 0 is a pulsed laser, and none means to look."""

    format: Literal[1] = 1
    wavelengths_nm: tuple[Positive, ...] = Field(default=(680.0, 850.0), min_length=1)
    distances_mm: tuple[Positive, ...] = Field(default=(30.0,), min_length=1)
    curve_s: Positive | None = None
    order: int | None = None
    rate_gbps: Positive = 10.0
    bin_ps: Positive | None = None
    zero_ps: float | None = None
    response: str | None = None


def read_sdt(path: Path, length_unit: str | None = None) -> Recording:
    """Its histograms take turns by wavelength. Each distance is a source with a code of its own."""
    beside = path.with_name(f"{path.stem}_setup.toml")
    with naming(beside):
        setup = parse_toml(read_text(beside), Setup) if beside.exists() else Setup()
    notes = [] if beside.exists() else [f"Without “{beside.name}”, it is taken as 680 and 850 nm in turn, at 30 mm."]
    histograms, bin_ps, collected_s = _histograms(path, setup)
    if not collected_s:
        collected_s = USUAL_CURVE_S
        notes.append(f"The time between curves is not given, and is taken as {USUAL_CURVE_S} s. Set curve_s.")
    mean = histograms.mean(axis=(0, 1))
    order = setup.order if setup.order is not None else Code.order * bool(mean.max() < CODED_BELOW * mean.mean())
    if not order and len(setup.distances_mm) > 1:
        raise InputError(f"Several sources can be told apart only by codes. Give an order in {beside.name}.")
    code = Code(order, setup.rate_gbps, len(setup.distances_mm))

    def curves_of(counts: Floats, zero_ps: float, code: Code = code) -> tuple[Floats, Flight]:
        if order:
            despread = Despreader(code, bin_ps, counts.shape[-1], zero_ps)
            return despread(counts), despread.flight
        bins = counts.shape[-1]
        return counts[..., None, :], Flight((np.arange(bins) + 0.5) * bin_ps - zero_ps, np.full(bins, bin_ps))

    response, zero_ps = None, setup.zero_ps
    if setup.response:
        with naming(path.parent / setup.response), parsing():
            response = _histograms(path.parent / setup.response, setup)[0].sum(axis=0)
        own, flight = curves_of(response, 0.0, replace(code, sources=1))
        zero_ps = float(flight.times_ps[own.sum(axis=(0, 1)).argmax()]) if zero_ps is None else zero_ps
    if zero_ps is None:
        notes.append("Time zero is not known, so only changes of mean time mean anything. Name a response or zero_ps.")
        own, flight = curves_of(mean, 0.0, replace(code, sources=1))
        zero_ps = float(flight.times_ps[own[0].argmax()]) - 800
    curves, flight = curves_of(histograms, zero_ps)
    if response is not None:
        own, whole = curves_of(response, zero_ps, replace(code, sources=1))
        flight = replace(
            flight, response=np.array([np.interp(flight.times_ps, whole.times_ps, each[0]) for each in own])
        )
    notes += [f"Curves were recovered with a code of order {order} at {code.rate_gbps:g} Gb/s."] * bool(order)
    totals = histograms.sum(axis=-1)[:, :, None] if code.sources == 1 else curves.sum(axis=-1)
    table = np.concatenate([totals[..., None], curves], axis=-1).reshape(len(curves), -1, flight.size + 1)
    columns = np.array([(source + 1, 1, k) for k, source in np.ndindex(curves.shape[1:3])])
    sources = np.column_stack([setup.distances_mm, np.zeros((code.sources, 2))])
    probe, times_s = Probe(sources, np.zeros((1, 3)), setup.wavelengths_nm, "mm"), np.arange(len(table)) * collected_s
    return assemble(Kind.TIME_DOMAIN, times_s, table, columns, probe, notes=notes, flight=flight)


def _histograms(path: Path, setup: Setup) -> tuple[Floats, float, float]:
    """(sample, wavelength, bin), a bin's width in ps, and the time from one curve to the next."""
    import sdtfile

    with sdtfile.SdtFile(path) as file:
        if not file.data:
            raise InputError("It holds no histograms. Choose a data file, and not a setup file.")
        bins, about = file.data[0].shape[-1], file.measure_info[0]
        check_size(sum(block.size for block in file.data), 1)
        histograms = np.concatenate([block.reshape(-1, bins) for block in file.data]).astype(float)
        bin_ps, collected_s = 1e12 * float(file.times[0][1]), float(max(about.col_t, about.rep_t))
    if len(histograms) % len(setup.wavelengths_nm):
        raise InputError(
            f"Its {len(histograms)} histograms do not divide among the wavelengths. Correct wavelengths_nm."
        )
    shaped = histograms.reshape(-1, len(setup.wavelengths_nm), bins)
    return shaped, setup.bin_ps or bin_ps, setup.curve_s or collected_s
