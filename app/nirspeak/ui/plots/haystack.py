"""The haystack of Anaya 2023: a line for each pair, coloured by a figure."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal

from nirspeak.devices.cap.grades import GRADE_COLOURS, Grade
from nirspeak.language import tr
from nirspeak.model.arrays import Bools, Floats, Ints
from nirspeak.model.colours import FEW_PAIRS, HBO, HBR, NEUTRAL
from nirspeak.ui.plots.head import HeadPlot

COLOUR_BINS = 24  # marks of one colour are drawn together, which is what keeps thousands of them fast
NEAR_MM = 12.0
POOR_TO_GOOD = [GRADE_COLOURS[grade] for grade in (Grade.POOR, Grade.POOR, Grade.FAIR, Grade.GOOD, Grade.GOOD)]


@dataclass(frozen=True, eq=False)
class Colouring:
    """A figure, and the range of its colour bar. A range that is even about zero is drawn from blue to red.

    A figure of contact has a `best` end, and a value that is `fair`. Its worst pairs are drawn on top.
    """

    values: Floats
    name: str
    low: float
    high: float
    best: float | None = None
    fair: float | None = None

    @staticmethod
    def of_light(light: Floats, name: str) -> "Colouring":
        """In decades, with the dimmest on top."""
        decades = np.log10(np.where(light > 0, light, np.nan))
        known = decades[np.isfinite(decades)] if np.isfinite(decades).any() else np.zeros(1)
        low, high = float(np.floor(known.min())) - 0.01, float(np.ceil(known.max()))
        return Colouring(decades, f"{name} (log10)", low, high, best=high)

    @property
    def signed(self) -> bool:
        """Whether it is a rise or a fall."""
        return self.low == -self.high

    def prominence(self, values: Floats) -> Floats:
        """Greater for a value that should be seen first. An unknown contact is the worst."""
        if self.best is not None:
            towards_worst = -values if self.best == self.high else values
            return np.nan_to_num(towards_worst, nan=1e30)
        return np.nan_to_num(np.abs(values) if self.signed else values, nan=-1e30)

    def colour_map(self) -> Any:
        """A graded figure has the colours of the optode map."""
        if self.fair is None:
            return pg.ColorMap([0, 0.5, 1], [HBR, NEUTRAL, HBO]) if self.signed else pg.colormap.get("viridis")
        fair = (self.fair - self.low) / (self.high - self.low)
        colours = POOR_TO_GOOD if self.best == self.high else POOR_TO_GOOD[::-1]
        return pg.ColorMap([0, 0.7 * fair, fair, min(1.35 * fair, 0.99), 1], colours)


class HaystackPlot(HeadPlot):
    """The pairs that matter most are drawn on top. A pair without the figure is dotted."""

    picked = Signal(int)
    hovered = Signal(int)  # -1 for none

    def __init__(self) -> None:
        self._bar: Any = pg.ColorBarItem(interactive=False, width=10, colorMapMenu=False)
        super().__init__(tr("Haystack plot"))
        self.item.layout.addItem(self._bar, 2, 5)
        self.item.layout.setContentsMargins(1, 8, 1, 8)  # room for the bar's first and last figures
        self._style: object = None
        self._colours: list[Any] = []
        self._shown: Ints = np.zeros(0, int)
        self.canvas.scene().sigMouseClicked.connect(self._clicked)
        self.canvas.scene().sigMouseMoved.connect(lambda at: self.hovered.emit(self.pair_at(at)))

    @property
    def ends_mm(self) -> Floats:
        """(pair, 2, 2), on the map."""
        return self.cap.ends_mm if self.cap else np.empty((0, 2, 2))

    def notice(self, text: str = "") -> None:
        super().notice(text)
        self._bar.setVisible(not text)

    def show_figure(self, colouring: Colouring, shown: Bools) -> None:
        """Draw the pairs that are `shown`."""
        self._shown = np.flatnonzero(shown)
        self._set_bar(colouring)
        span = colouring.high - colouring.low
        shares = np.clip((np.nan_to_num(colouring.values) - colouring.low) / span, 0, 0.999)
        bins = np.where(np.isnan(colouring.values), -1, (shares * COLOUR_BINS).astype(int))
        width = 3 if shown.sum() < FEW_PAIRS else 1
        unknown = pg.mkPen(self.ink, style=Qt.PenStyle.DotLine if width > 1 else Qt.PenStyle.SolidLine)
        pens = [*(pg.mkPen(colour, width=width) for colour in self._colours), unknown]
        middles = np.append(colouring.low + span * (np.arange(COLOUR_BINS) + 0.5) / COLOUR_BINS, np.nan)
        order = np.argsort(colouring.prominence(middles), kind="stable")
        self.marks.show_groups([(pens[k], self.ends_mm[shown & (bins % len(pens) == k)]) for k in order])

    def pair_at(self, scene_point: QPointF) -> int:
        """The shown pair whose middle is nearest, or -1."""
        point = self.item.getViewBox().mapSceneToView(scene_point)
        shown = self._shown if self.marks.groups else self._shown[:0]
        away_mm = np.linalg.norm(self.ends_mm[shown].mean(axis=1) - (point.x(), point.y()), axis=1)
        return int(shown[away_mm.argmin()]) if away_mm.min(initial=np.inf) < NEAR_MM else -1

    def _set_bar(self, colouring: Colouring) -> None:
        style = (colouring.name, colouring.low, colouring.high, self.ink)
        if style == self._style:
            return
        self._style, colours = style, colouring.colour_map()
        self._bar.setColorMap(colours)
        self._bar.setLevels((colouring.low, colouring.high))
        self._bar.axis.setTextPen(self.ink)
        self._bar.axis.setWidth(28)
        self._bar.getAxis("left").setLabel(colouring.name, color=self.ink.name())
        self._colours = [colours.map((k + 0.5) / COLOUR_BINS, mode="qcolor") for k in range(COLOUR_BINS)]

    def _clicked(self, event: Any) -> None:
        if (pair := self.pair_at(event.scenePos())) >= 0:
            self.picked.emit(pair)
