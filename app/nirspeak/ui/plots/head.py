"""Maps of the cap: the haystack of Anaya 2023, and the optodes."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal

from nirspeak.analysis.colours import FEW_PAIRS, HBO, HBR, NEUTRAL, POOR
from nirspeak.analysis.flatten import flat_ends_mm
from nirspeak.model.arrays import Bools, Floats, Ints
from nirspeak.model.montage import Montage
from nirspeak.ui.plots.base import NO_DEVICE, Plot
from nirspeak.ui.plots.marks import Marks

COLOUR_BINS = 24  # marks of one colour are drawn together, which is what keeps thousands of them fast
LABELLED_OPTODES = 48
NEAR_MM = 12.0
RISING = pg.colormap.get("viridis")
SIGNED = pg.ColorMap([0, 0.5, 1], [HBR, NEUTRAL, HBO])


@dataclass(frozen=True, eq=False)
class Colouring:
    """A figure, and the range of its colour bar. A range that is even about zero is drawn from blue to red."""

    values: Floats
    name: str
    low: float
    high: float

    @staticmethod
    def of_light(light: Floats, name: str) -> "Colouring":
        decades = np.log10(np.where(light > 0, light, np.nan))
        known = decades[np.isfinite(decades)] if np.isfinite(decades).any() else np.zeros(1)
        return Colouring(decades, f"{name} (log10)", float(np.floor(known.min())) - 0.01, float(np.ceil(known.max())))


class HeadPlot(Plot):
    def __init__(self, name: str) -> None:
        super().__init__(name, "Left to right (mm)", "Back to front (mm)")
        self.item.setAspectLocked(True)
        self.ends_mm: Floats = np.empty((0, 2, 2))
        self.marks = Marks()
        self.item.addItem(self.marks, ignoreBounds=True)
        self._bar: Any = pg.ColorBarItem(interactive=False, width=12, colorMapMenu=False)
        self.item.layout.addItem(self._bar, 2, 5)
        self.item.layout.setContentsMargins(1, 10, 1, 1)  # room for the bar's top figure
        self._style: object = None
        self._colours: list[Any] = []
        self.notice(NO_DEVICE)

    def notice(self, text: str = "") -> None:
        super().notice(text)
        self._bar.setVisible(not text)

    def prepare(self, montage: Montage) -> None:
        self.ends_mm = flat_ends_mm(montage)
        self.notice()
        self.marks.show_groups([])
        low, high = self.ends_mm.min(axis=(0, 1)) - 10, self.ends_mm.max(axis=(0, 1)) + 10
        self.item.setRange(xRange=(low[0], high[0]), yRange=(low[1], high[1]), padding=0)

    def _bins(self, colouring: Colouring) -> Ints:
        """Each value's place in `_colours`, or -1 if it has none. It also sets the colour bar."""
        low, high = colouring.low, colouring.high
        if (style := (colouring.name, low, high, self.ink)) != self._style:
            self._style, colours = style, SIGNED if low == -high else RISING
            self._bar.setColorMap(colours)
            self._bar.setLevels((low, high))
            self._bar.axis.setTextPen(self.ink)
            self._bar.getAxis("left").setLabel(colouring.name, color=self.ink.name())
            self._colours = [colours.map((k + 0.5) / COLOUR_BINS, mode="qcolor") for k in range(COLOUR_BINS)]
        shares = np.clip((np.nan_to_num(colouring.values) - low) / (high - low), 0, 0.999)
        return np.where(np.isnan(colouring.values), -1, (shares * COLOUR_BINS).astype(int))


class HaystackPlot(HeadPlot):
    """A line for each pair, with the strongest on top. A pair without the figure is dotted."""

    picked = Signal(int)
    hovered = Signal(int)  # -1 for none

    def __init__(self) -> None:
        super().__init__("Haystack plot")
        self._shown: Ints = np.zeros(0, int)
        self.canvas.scene().sigMouseClicked.connect(self._clicked)
        self.canvas.scene().sigMouseMoved.connect(lambda at: self.hovered.emit(self.pair_at(at)))

    def show_figure(self, colouring: Colouring, shown: Bools | None = None) -> None:
        shown = np.ones(len(colouring.values), bool) if shown is None else shown
        bins, width, self._shown = self._bins(colouring), 4 if shown.sum() < FEW_PAIRS else 1, np.flatnonzero(shown)
        middle = (COLOUR_BINS - 1) / 2 if colouring.low == -colouring.high else 0
        order = sorted(range(COLOUR_BINS), key=lambda k: abs(k - middle))
        unknown = pg.mkPen(self.ink, style=Qt.PenStyle.DotLine if width > 1 else Qt.PenStyle.SolidLine)
        pens = {-1: unknown} | {k: pg.mkPen(self._colours[k], width=width) for k in order}
        self.marks.show_groups([(pen, self.ends_mm[shown & (bins == k)]) for k, pen in pens.items()])

    def pair_at(self, scene_point: QPointF) -> int:
        """The shown pair whose middle is nearest, or -1."""
        point = self.item.getViewBox().mapSceneToView(scene_point)
        away_mm = np.linalg.norm(self.ends_mm[self._shown].mean(axis=1) - (point.x(), point.y()), axis=1)
        return int(self._shown[away_mm.argmin()]) if away_mm.min(initial=np.inf) < NEAR_MM else -1

    def _clicked(self, event: Any) -> None:
        if (pair := self.pair_at(event.scenePos())) >= 0:
            self.picked.emit(pair)


class OptodeMap(HeadPlot):
    """Sources are circles and detectors squares, coloured by their mean light. Those to reseat have an orange ring."""

    def __init__(self) -> None:
        super().__init__("Optode map")
        self._texts: list[Any] = []
        self._labelled: object = None

    def prepare(self, montage: Montage) -> None:
        super().prepare(montage)
        self._montage, self._labelled = montage, None
        numbers = [np.unique(montage.pairs[:, end], return_index=True, return_inverse=True) for end in (0, 1)]
        self._names = np.array([f"{letter}{n}" for letter, (used, *_) in zip("SD", numbers, strict=True) for n in used])
        self._places = np.concatenate([self.ends_mm[first, end] for end, (_, first, _) in enumerate(numbers)])
        self._optode_of = np.concatenate([numbers[0][2], len(numbers[0][0]) + numbers[1][2]])
        self._long = np.tile(~montage.short, 2)

    def show_light(self, light: Floats, poor: Collection[str]) -> None:
        """An optode's short pairs count only if it has no others, since they are far brighter."""
        has_long = np.bincount(self._optode_of, self._long) > 0
        counted = self._long | ~has_long[self._optode_of]
        means = np.bincount(self._optode_of, counted * np.tile(np.nan_to_num(light).mean(axis=1), 2))
        bins = self._bins(Colouring.of_light(means / np.bincount(self._optode_of, counted), "Mean light"))
        few, is_poor = len(self._names) <= LABELLED_OPTODES, np.isin(self._names, list(poor))
        size, sources = 11 if few else 5, np.char.startswith(self._names, "S")
        groups = [(_dot(POOR, 2 * size, True), self._places[is_poor])]
        for k in np.unique(bins):
            colour = self._colours[k] if k >= 0 else self.ink
            groups += [
                (_dot(colour, size, rounded), self._places[(bins == k) & (sources == rounded)])
                for rounded in (True, False)
            ]
        self.marks.show_groups(groups)
        self._label(np.flatnonzero(is_poor | (few & has_long))[:LABELLED_OPTODES].tolist())

    def _label(self, optodes: list[int]) -> None:
        if (optodes, self.ink) != self._labelled:
            for text in self._texts:
                self.item.removeItem(text)
            self._labelled = (optodes, self.ink)
            self._texts = [pg.TextItem(str(self._names[k]), color=self.ink, anchor=(-0.25, 0.5)) for k in optodes]
            for k, text in zip(optodes, self._texts, strict=True):
                text.setPos(*self._places[k])
                self.item.addItem(text, ignoreBounds=True)


def _dot(colour: Any, size: int, rounded: bool) -> Any:
    pen = pg.mkPen(colour, width=size)
    pen.setCapStyle(Qt.PenCapStyle.RoundCap if rounded else Qt.PenCapStyle.SquareCap)
    return pen
