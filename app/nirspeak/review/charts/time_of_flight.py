"""A time-domain recording's mean curve, and its figures over time."""

from typing import Any

import numpy as np

from nirspeak.model.arrays import Floats
from nirspeak.model.colours import NEUTRAL, series_colour
from nirspeak.model.errors import InputError
from nirspeak.model.stream import Block
from nirspeak.processing.flight.figures import (
    HAEMOGLOBIN,
    NO_FLIGHT,
    FlightChoices,
    flight_figures,
    one_pair,
    series_of,
)
from nirspeak.processing.smoothing import loess
from nirspeak.review.analysis.examination import Examination
from nirspeak.review.charts.base import Chart, plain_log, shade

LOESS_S = 20.0
SHOWN = ("Mean time (ps)", "Early gate (OD)", "Late gate (OD)", "Phase (rad)", HAEMOGLOBIN, "Variance (ps²)")


def flight_chart(found: Examination, pair: int, choices: FlightChoices | None = None, span_s: float = LOESS_S) -> Chart:
    stream, choices = found.source.stream, choices or FlightChoices()
    if not (flight := stream.flight):
        raise InputError(NO_FLIGHT)
    block = Block.join([one_pair(each, pair) for each in found.source.blocks()])
    figures = flight_figures(block, stream, pair, choices)
    smoothed = np.ptp(figures.times_s) > span_s > 0
    courses = {name: figures.courses[name] for name in SHOWN if name in figures.courses}
    courses = {
        name: loess(figures.times_s, values, span_s) if smoothed else values
        for name, values in list(courses.items())[:5]
    }
    courses = dict(_as_change(name, values) for name, values in courses.items())

    def draw(figure: Any) -> None:
        panels = list(figure.subplots(2 if flight.gated else 1, 3, squeeze=False).flat)
        if figures.mean_curve is not None:
            axes = panels.pop(0)
            for k, curve in enumerate(figures.mean_curve):
                axes.semilogy(
                    flight.times_ps, np.where(curve > 1e-4 * curve.max(), curve, np.nan), color=series_colour(k)
                )
            for start_ps in (choices.gates.early_ps, choices.gates.late_ps):
                axes.axvspan(start_ps, start_ps + choices.gates.width_ps, color=NEUTRAL, alpha=0.3, linewidth=0)
            axes.set(title="Mean curve (photons)", xlabel="Time of flight (ps)")
            plain_log(axes.yaxis)
        for axes, (name, values) in zip(panels, courses.items(), strict=False):
            for signal, (label, colour) in zip(values.T, series_of(name, stream), strict=True):
                axes.plot(figures.times_s, signal, color=colour, label=label, linewidth=1)
            shade(axes, found.source.cues)
            axes.set(title=name, xlabel="Time (s)", xlim=figures.times_s[[0, -1]])
        for spare in panels[len(courses) :]:
            spare.remove()
        lines = {line.get_label(): line for axes in figure.axes for line in axes.lines if line.get_label()[0] != "_"}
        figure.legend(lines.values(), lines, loc="outside lower center", ncols=4)

    smoothing = [f"Smoothed by LOESS over {span_s:g} s."] * bool(smoothed)
    return Chart(draw, " ".join([f"At {stream.montage.names[pair]}.", *figures.summary(), *smoothing]))


def _as_change(name: str, values: Floats) -> tuple[str, Floats]:
    """The wavelengths differ by far more than either changes, so each is drawn about its own mean."""
    if name == HAEMOGLOBIN or name.endswith("(OD)"):
        return name, values
    return name.replace(" (", ", change ("), values - np.ma.masked_invalid(values).mean(axis=0).filled(0.0)
