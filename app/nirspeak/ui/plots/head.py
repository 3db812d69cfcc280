"""Maps of the cap: the haystack of Anaya 2023, and the optodes."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

from nirspeak.analysis.flatten import flat_ends_mm
from nirspeak.model.arrays import Floats
from nirspeak.model.montage import Montage
from nirspeak.ui.plots.base import Plot
from nirspeak.ui.theme import GOOD, HBO, HBR, POOR

COLOUR_BINS = 24  # lines of one colour are drawn together, which is what keeps thousands of them fast
LABELLED_OPTODES = 48
RISING = pg.colormap.get("viridis")
SIGNED = pg.ColorMap([0, 0.5, 1], [HBR, "#8C8C8C", HBO])


class HeadPlot(Plot):
    def __init__(self, name: str) -> None:
        super().__init__(name, "Left to right (mm)", "Back to front (mm)")
        self.item.setAspectLocked(True)
        self.ends_mm: Floats = np.empty((0, 2, 2))

    def prepare(self, montage: Montage) -> None:
        self.ends_mm = flat_ends_mm(montage)
        low, high = self.ends_mm.min(axis=(0, 1)) - 10, self.ends_mm.max(axis=(0, 1)) + 10
        self.item.setRange(xRange=(low[0], high[0]), yRange=(low[1], high[1]), padding=0)


class HaystackPlot(HeadPlot):
    """A line for each pair, coloured by a figure. A pair without the figure is dotted."""

    picked = Signal(int)

    def __init__(self) -> None:
        super().__init__("Haystack plot")
        self.lines = [pg.PlotCurveItem(connect="pairs", skipFiniteCheck=True) for _ in range(COLOUR_BINS + 1)]
        for line in self.lines:
            self.item.addItem(line)
        self._bar: Any = pg.ColorBarItem(interactive=False, width=12, colorMapMenu=False)
        self.item.layout.addItem(self._bar, 2, 5)
        self.item.layout.setContentsMargins(1, 10, 1, 1)  # room for the bar's top figure
        self._style: object = None
        self.canvas.scene().sigMouseClicked.connect(self._clicked)

    def show_figure(self, values: Floats, name: str, low: float, high: float) -> None:
        colours, width = SIGNED if low == -high else RISING, 4 if len(values) < 200 else 1
        if (style := (name, low, high, width, self.ink)) != self._style:
            self._style = style
            self._bar.setColorMap(colours)
            self._bar.setLevels((low, high))
            self._bar.axis.setTextPen(self.ink)
            self._bar.getAxis("left").setLabel(name, color=self.ink.name())
            self.lines[0].setPen(pg.mkPen(self.ink, style=Qt.PenStyle.DotLine))
            for k, line in enumerate(self.lines[1:]):
                line.setPen(pg.mkPen(colours.map((k + 0.5) / COLOUR_BINS, mode="qcolor"), width=width))
        shares = np.clip((np.nan_to_num(values) - low) / (high - low), 0, 0.999)
        bins = np.where(np.isnan(values), 0, 1 + (shares * COLOUR_BINS).astype(int))
        for k, line in enumerate(self.lines):
            line.setData(*self.ends_mm[bins == k].reshape(-1, 2).T)

    def _clicked(self, event: Any) -> None:
        if len(self.ends_mm):
            point = self.item.getViewBox().mapSceneToView(event.scenePos())
            self.picked.emit(int(np.linalg.norm(self.ends_mm.mean(axis=1) - (point.x(), point.y()), axis=1).argmin()))


class OptodeMap(HeadPlot):
    """Sources are circles and detectors squares. Those to reseat are larger, and orange."""

    def __init__(self) -> None:
        super().__init__("Optode map")
        self._places: dict[str, Floats] = {}
        self._shown: object = None

    def prepare(self, montage: Montage) -> None:
        super().prepare(montage)
        self._shown = None
        self._places = {
            f"{letter}{number}": place
            for end, letter in enumerate("SD")
            for number, place in zip(montage.pairs[:, end], self.ends_mm[:, end], strict=True)
        }
        self._unlabelled = {
            f"D{n}" for n in set(montage.pairs[montage.short, 1]) - set(montage.pairs[~montage.short, 1])
        }
        self.show_poor(())

    def show_poor(self, poor: Collection[str]) -> None:
        if (set(poor), self.ink) == self._shown:
            return
        self._shown, few = (set(poor), self.ink), len(self._places) <= LABELLED_OPTODES
        self.item.clear()
        spots = [
            {
                "pos": place,
                "symbol": "o" if name[0] == "S" else "s",
                "size": (17 if name in poor else 5 if name in self._unlabelled else 11) * (1 if few else 0.5),
                "brush": POOR if name in poor else GOOD,
            }
            for name, place in self._places.items()
        ]
        self.item.addItem(pg.ScatterPlotItem(spots, pen=None))
        for name in [n for n in self._places if n in poor or (few and n not in self._unlabelled)][:LABELLED_OPTODES]:
            text = pg.TextItem(name, color=self.ink, anchor=(-0.2, 0.5))
            text.setPos(*self._places[name])
            self.item.addItem(text)
