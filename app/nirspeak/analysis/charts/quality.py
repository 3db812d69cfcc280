"""How well the cap fitted: light falloff, and a haystack of the heartbeat's clarity."""

from typing import Any

import numpy as np

from nirspeak.analysis.charts.base import Chart, plain_log
from nirspeak.analysis.colours import FEW_PAIRS, HBO, HBR, NEUTRAL, series_colour
from nirspeak.analysis.examination import Examination
from nirspeak.analysis.flatten import flat_ends_mm
from nirspeak.analysis.module_figures import TITLES
from nirspeak.model.arrays import Bools, Floats
from nirspeak.model.montage import Montage


def haystack(axes: Any, montage: Montage, values: Floats, shown: Bools, name: str, limits: tuple[float, float]) -> None:
    """A line for each pair, the strongest on top. Limits that are even about zero run from blue to red."""
    from matplotlib.collections import LineCollection
    from matplotlib.colors import LinearSegmentedColormap, Normalize

    ends_mm, few, signed = flat_ends_mm(montage), len(values) < FEW_PAIRS, limits[0] == -limits[1]
    order = np.flatnonzero(shown)[np.argsort(np.abs(values[shown]))]
    colours = LinearSegmentedColormap.from_list("", [HBR, NEUTRAL, HBO]) if signed else "viridis"
    lines = LineCollection(
        list(ends_mm[order]), array=values[order], cmap=colours, norm=Normalize(*limits), linewidths=3.5 if few else 0.6
    )
    if few:
        axes.add_collection(LineCollection(list(ends_mm[~shown]), colors=NEUTRAL, linestyles=":", linewidths=0.8))
    axes.add_collection(lines)
    axes.scatter(*np.unique(ends_mm.reshape(-1, 2), axis=0).T, s=9 if few else 1, color=NEUTRAL, zorder=3)
    axes.set(xlabel="Left to right (mm)", ylabel="Back to front (mm)")
    axes.set_aspect("equal", "datalim")
    axes.figure.colorbar(lines, ax=axes, label=name, shrink=0.85)


def fit_chart(found: Examination) -> Chart:
    fit, stream, montage = found.fit, found.source.stream, found.source.stream.montage
    coupled = "scalp_coupling" not in fit.unavailable

    def draw(figure: Any) -> None:
        falloff, cap = figure.subplots(1, 2)
        falloff.set(title="Light falloff", xlabel="Distance (mm)", ylabel=f"Light ({stream.unit})")
        if (fit.light > 0).any():
            for k, nm in enumerate(montage.wavelengths_nm):
                size = 26 - 14 * min(k, 1) if len(montage.pairs) < FEW_PAIRS else 2
                falloff.scatter(
                    montage.distances_mm, fit.light[:, k], s=size, color=series_colour(k), label=f"{nm:g} nm"
                )
            falloff.set(yscale="log", xlim=(0, montage.distances_mm.max() + 3))
            plain_log(falloff.yaxis)
            falloff.legend()
        else:
            falloff.text(0.5, 0.5, "This recording has no light levels.", ha="center")
        values, name = (fit.scalp_coupling, "Scalp coupling") if coupled else (fit.usable.astype(float), "Usable")
        haystack(cap, montage, values, fit.judged & fit.usable, name, (0, 1))
        cap.set_title("Heartbeat clarity" if coupled else "Usable pairs")

    figures = " ".join(f"{TITLES[name]}: {each}." for name, each in fit.figures.items() if each.value is not None)
    return Chart(draw, f"{fit.tally} had a good signal. {figures}")
