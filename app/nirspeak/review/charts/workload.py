"""Workload as violins, and slow rhythms as maps."""

from collections.abc import Collection
from typing import Any

import numpy as np

from nirspeak.model.arrays import Floats
from nirspeak.model.colours import HBO, NEUTRAL, series_colour
from nirspeak.model.settings import SLOW_MHZ
from nirspeak.review.analysis.examination import Examination
from nirspeak.review.analysis.workload import EXPLORATORY, TaskBlock, rhythms, task_blocks
from nirspeak.review.charts.base import Chart, plain_log, shade

MOST_TASKS, MOST_COLUMNS = 6, 1500


def by_task(blocks: list[TaskBlock]) -> dict[str, Floats]:
    tasks = dict.fromkeys(block.task for block in blocks)
    return {task: np.concatenate([block.change_um for block in blocks if block.task == task]) for task in tasks}


def _violin(axes: Any, values: Floats, place: float, width: float, colour: str) -> None:
    parts = axes.violinplot(
        [values[:: len(values) // 500 + 1]], [place], widths=width, showmedians=True, showextrema=False
    )
    parts["bodies"][0].set(facecolor=colour, alpha=0.6)
    parts["cmedians"].set(color=colour)


def workload_chart(found: Examination, clean: Collection[str] = ()) -> Chart:
    blocks = task_blocks(found, clean)
    pooled = dict(list(by_task(blocks).items())[:MOST_TASKS])

    def draw(figure: Any) -> None:
        tasks, cycles = figure.subplots(1, 2, sharey=True, width_ratios=[1, 2])
        for k, (task, values) in enumerate(pooled.items()):
            _violin(tasks, values, k, 0.8, series_colour(k))
            for block in (block for block in blocks if block.task == task):
                _violin(
                    cycles,
                    block.change_um,
                    block.cycle + 0.8 * ((k + 0.5) / len(pooled) - 0.5),
                    0.8 / len(pooled),
                    series_colour(k),
                )
        tasks.set_xticks(range(len(pooled)), [task[:14] for task in pooled])
        tasks.set(title="By task", ylabel="HbO against the rest before (µM)")
        cycles.set(title="By cycle", xlabel="Cycle")
        cycles.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
        for axes in (tasks, cycles):
            axes.axhline(0, color=NEUTRAL, linewidth=0.8)

    medians = ", ".join(f"{np.median(values):+.2f} µM in {task}" for task, values in pooled.items())
    return Chart(
        draw, f"Median change of HbO: {medians}. A change across cycles may be fatigue, but that is exploratory."
    )


def rhythm_chart(found: Examination, clean: Collection[str] = (), chosen_mhz: float = SLOW_MHZ) -> Chart:
    maps = rhythms(found, clean, chosen_mhz)
    minutes, every = maps.times_s / 60, slice(None, None, len(maps.times_s) // MOST_COLUMNS + 1)

    def draw(figure: Any) -> None:
        grid = figure.subplot_mosaic("ab;cc", height_ratios=[2, 1])
        for axes, title, values in (
            (grid["a"], "Wavelet", maps.wavelet),
            (grid["b"], "Synchrosqueezed", maps.squeezed),
        ):
            mesh = axes.pcolormesh(
                minutes[every],
                maps.frequencies_mhz,
                values[:, every],
                vmax=np.percentile(values, 99.7),
                rasterized=True,
            )
            axes.contourf(
                minutes[every], maps.frequencies_mhz, maps.edge[:, every], [0.5, 1.5], colors="white", alpha=0.45
            )
            axes.axhline(chosen_mhz, color="white", linestyle=":", linewidth=1)
            axes.set(title=title, yscale="log", xlabel="Time (min)", ylabel="Frequency (mHz)")
            plain_log(axes.yaxis)
            figure.colorbar(mesh, ax=axes, label="Size (a.u.)")
        grid["c"].plot(minutes, maps.course, color=HBO, linestyle=":")
        grid["c"].plot(minutes, np.where(maps.course_edge, np.nan, maps.course), color=HBO)
        shade(grid["c"], found.source.cues, 1 / 60)
        grid["c"].set(xlabel="Time (min)", ylabel=f"{chosen_mhz:g} mHz (a.u.)", xlim=minutes[[0, -1]])

    edge = "The pale and dotted parts are too near the ends to trust."
    return Chart(draw, f"HbO at {chosen_mhz:g} mHz is strongest after {maps.peak_s / 60:.0f} min. {edge} {EXPLORATORY}")
