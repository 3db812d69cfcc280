"""How well the cap fitted: a map of its contact, and the light's falloff."""

from typing import Any

import numpy as np

from nirspeak.devices.cap.figure_words import meaning
from nirspeak.devices.cap.fit import Fit
from nirspeak.devices.cap.grades import optode_grades
from nirspeak.devices.cap.layout import NOT_ON_A_HEAD, Layout, layout_of
from nirspeak.devices.cap.task_sites import REACH_MM, Target, site_titles, targets_of
from nirspeak.language import tr
from nirspeak.model.colours import FEW_PAIRS, series_colour
from nirspeak.model.stream import Stream
from nirspeak.protocol.other_tasks import task_title
from nirspeak.review.analysis.examination import Examination
from nirspeak.review.charts.base import Chart, plain_log
from nirspeak.review.charts.maps import close_up, contact_key, contact_map, point_at, ring_sites, zoom

NAMED_OPTODES = 3


def fit_chart(found: Examination, module: int | None = None) -> Chart:
    """With a ring at each place that the session's tasks needed. `module` is one of the layout's parts."""
    fit, stream = found.fit, found.source.stream
    layout = layout_of(stream.montage)
    # A file's marker may share a task's name by chance, so only cued tasks count.
    cued = {window.task for window in found.source.transcript.windows} & {cue.name for cue in found.source.cues}
    targets = targets_of({task: task_title(task) for task in sorted(cued)}, layout)
    poor = [each.optode for each in fit.reseat]

    of_optodes = optode_grades(layout, fit.grades, poor, np.zeros(len(fit.grades), bool))
    worst_pair = int((of_optodes[layout.optodes_of].max(axis=1) + fit.grades).argmax())
    part = close_up(layout, module, worst_pair)

    def draw(figure: Any) -> None:
        *maps, falloff = figure.subplots(1, 3 if part else 2)
        for axes in maps:
            contact_map(axes, layout, fit.grades, fit.judged, of_optodes)
            for optode in poor[:NAMED_OPTODES]:
                point_at(axes, optode, layout.places_mm[layout.names.index(optode)])
        if layout.on_head:
            ring_sites(maps[0], site_titles(targets), REACH_MM)
        maps[0].set_title(tr("Contact with the scalp"))
        if part:
            zoom(maps[1], layout, part)
            maps[1].set_title(part.title)
        contact_key(figure)
        _falloff(falloff, fit, stream)

    return Chart(draw, _summary(fit, layout, targets))


def _falloff(axes: Any, fit: Fit, stream: Stream) -> None:
    montage = stream.montage
    axes.set(title=tr("Light falloff"), xlabel=tr("Distance (mm)"), ylabel=tr("Light ({unit})", unit=stream.unit))
    if not (fit.light > 0).any():
        axes.text(0.5, 0.5, tr("This recording has no light levels."), ha="center")
        return
    for k, nm in enumerate(montage.wavelengths_nm):
        size = 26 - 14 * min(k, 1) if len(montage.pairs) < FEW_PAIRS else 2
        axes.scatter(montage.distances_mm, fit.light[:, k], s=size, color=series_colour(k), label=f"{nm:g} nm")
    axes.set(yscale="log", xlim=(0, montage.distances_mm.max() + 3))
    plain_log(axes.yaxis)
    axes.legend()


def _summary(fit: Fit, layout: Layout, targets: list[Target]) -> str:
    lines = [fit.grade_line]
    if not layout.on_head:
        lines.append(tr(NOT_ON_A_HEAD))
    elif site_titles(targets):
        lines.append(tr("A dashed ring marks where a task needs the optodes."))
    lines += filter(None, (target.warning(fit.working) for target in targets))
    lines += [meaning(name, figure) for name, figure in fit.figures.items() if figure.value is not None]
    return " ".join(lines)
