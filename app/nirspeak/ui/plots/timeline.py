"""A protocol's cues along time, with a row for each."""

from collections import defaultdict
from collections.abc import Sequence

import pyqtgraph as pg

from nirspeak.model.colours import series_colour
from nirspeak.model.cue import CueKind
from nirspeak.protocol.steps import Trial
from nirspeak.ui.plots.base import Plot

LONGEST_NAME = 18


class Timeline(Plot):
    def __init__(self) -> None:
        super().__init__("The protocol's timeline", "Time (min)")
        self.setFixedHeight(210)
        self.rows: dict[str, list[tuple[float, float]]] = {}

    def show_trials(self, trials: Sequence[Trial]) -> None:
        self.rows, at_s = defaultdict(list), 0.0
        for step in (step for trial in trials for step in trial.steps if not step.waits):
            cue = step.cue
            name = {CueKind.QUESTION: "Question", CueKind.OPTION: f"Option {cue.text}", CueKind.REST: "Rest"}.get(
                cue.kind
            )
            self.rows[name or cue.offers[0][1]].append((at_s / 60, step.duration_s / 60))
            at_s += step.duration_s
        self.item.clear()
        for k, (name, spans) in enumerate(self.rows.items()):
            colour = self.ink if name == "Rest" else series_colour(k)
            starts, widths = zip(*spans, strict=True)
            self.item.addItem(pg.BarGraphItem(x0=starts, width=widths, y=-k, height=0.7, brush=colour, pen=colour))
        self.item.getAxis("left").setTicks([[(-k, name[:LONGEST_NAME]) for k, name in enumerate(self.rows)]])
        self.item.setRange(xRange=(0, at_s / 60), yRange=(0.5 - len(self.rows), 0.5), padding=0.01)
