"""Still maps of the cap, on a head where its positions allow."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nirspeak.devices.cap.grades import GRADE_COLOURS, GRADE_TITLES, Grade
from nirspeak.devices.cap.layout import Layout, Part
from nirspeak.devices.cap.places import landmarks_mm
from nirspeak.devices.cap.template import HALF_LENGTH_MM, HALF_WIDTH_MM, outline_mm
from nirspeak.language import tr
from nirspeak.model.arrays import Bools, Floats, Ints
from nirspeak.model.colours import FEW_PAIRS, HBO, HBR, NEUTRAL

MARKERS = {Grade.GOOD: "o", Grade.FAIR: "^", Grade.POOR: "X"}
CLEAR_OF_OPTODES_MM = 14.0


def close_up(layout: Layout, module: int | None, pair: int) -> Part | None:
    """The chosen module. Without a choice, a dense cap shows the module of `pair`, as its lines are too fine to see."""
    if module:
        return layout.parts[module]
    return layout.close_up_of(pair) if len(layout.ends_mm) >= FEW_PAIRS and len(layout.parts) > 1 else None


def backdrop(axes: Any, layout: Layout) -> None:
    """The head from above with its 10-20 names, or plain axes."""
    if not layout.on_head:
        axes.update_datalim(layout.parts[0].corners_mm)
        axes.set(xlabel="x (mm)", ylabel="y (mm)")
        axes.set_aspect("equal", "datalim")
        return
    for line in outline_mm():
        axes.plot(*line.T, color=NEUTRAL, linewidth=1.2, zorder=0)
    for name, place_mm in landmarks_mm().items():
        if np.linalg.norm(layout.places_mm - place_mm, axis=1).min() > CLEAR_OF_OPTODES_MM:
            axes.text(*place_mm, name, color=NEUTRAL, size=7, ha="center", va="center", zorder=0, clip_on=True)
    axes.text(-HALF_WIDTH_MM - 18, 0.85 * HALF_LENGTH_MM, tr("Left"), ha="left", clip_on=True)
    axes.text(HALF_WIDTH_MM + 18, 0.85 * HALF_LENGTH_MM, tr("Right"), ha="right", clip_on=True)
    axes.set_aspect("equal")
    axes.margins(0.02)
    axes.set_axis_off()


def zoom(axes: Any, layout: Layout, part: Part) -> None:
    """Fill a finished map with one module."""
    axes.set_aspect("equal", "box")
    axes.set(xlim=part.corners_mm[:, 0], ylim=part.corners_mm[:, 1])
    if layout.on_head:
        axes.text(0.5, 0, tr("Left ←   nose up   → Right"), transform=axes.transAxes, ha="center", va="top", size=8)


def haystack(axes: Any, layout: Layout, values: Floats, shown: Bools, limit: float) -> Any:
    """A line for each pair that is `shown`, from blue at -`limit` to red at `limit`, the strongest on top.

    It returns the lines, for a colour bar.
    """
    from matplotlib.collections import LineCollection
    from matplotlib.colors import LinearSegmentedColormap, Normalize

    few = len(values) < FEW_PAIRS
    order = np.flatnonzero(shown)[np.argsort(np.abs(values[shown]))]
    lines = LineCollection(
        list(layout.ends_mm[order]),
        array=values[order],
        cmap=LinearSegmentedColormap.from_list("", [HBR, NEUTRAL, HBO]),
        norm=Normalize(-limit, limit),
        linewidths=3 if few else 0.6,
    )
    if few:
        others = LineCollection(list(layout.ends_mm[~shown]), colors=NEUTRAL, linestyles=":", linewidths=0.8)
        axes.add_collection(others)
    axes.add_collection(lines)
    axes.scatter(*layout.places_mm.T, s=6 if few else 0.5, color=NEUTRAL, zorder=3)
    backdrop(axes, layout)
    return lines


def contact_map(axes: Any, layout: Layout, of_pairs: Ints, judged: Bools, of_optodes: Ints) -> None:
    """The grade of each judged pair and of each optode, the worst on top."""
    from matplotlib.collections import LineCollection

    few = len(of_pairs) < FEW_PAIRS
    for grade, marker in MARKERS.items():
        colour = GRADE_COLOURS[grade]
        ends_mm = layout.ends_mm[judged & (of_pairs == grade)]
        if few or grade is Grade.POOR:
            look: dict[str, Any] = {"linewidths": 1.2} if few else {"linewidths": 0.4, "alpha": 0.45}
            axes.add_collection(LineCollection(list(ends_mm), colors=colour, **look))
        size = 60 if grade is Grade.POOR else 22 if few else 4
        places_mm = layout.places_mm[of_optodes == grade]
        axes.scatter(*places_mm.T, s=size, marker=marker, color=colour, zorder=2 + grade)
    backdrop(axes, layout)


def contact_key(figure: Any) -> None:
    """The legend of the grades."""
    from matplotlib.lines import Line2D

    keys = [
        Line2D([], [], linestyle="", marker=marker, color=GRADE_COLOURS[grade], label=tr(GRADE_TITLES[grade]))
        for grade, marker in MARKERS.items()
    ]
    figure.legend(handles=keys, loc="outside left center", handletextpad=0.1)


def ring_sites(axes: Any, sites: Sequence[tuple[str, Floats]], radius_mm: float) -> None:
    """A dashed ring at each place that a task needs."""
    from matplotlib.patches import Circle

    for _, (x_mm, y_mm) in sites:
        axes.add_patch(Circle((x_mm, y_mm), radius_mm, fill=False, color=HBR, linestyle="--", linewidth=1.4))


def point_at(axes: Any, text: str, place_mm: Floats) -> None:
    """Name one place, on a ground of its own so that it can be read over the lines."""
    ground = {"facecolor": axes.get_facecolor(), "edgecolor": NEUTRAL, "boxstyle": "round,pad=0.2"}
    line = {"arrowstyle": "-", "color": NEUTRAL}
    axes.annotate(text, place_mm, (14, 16), textcoords="offset points", size=8, bbox=ground, arrowprops=line, zorder=9)
