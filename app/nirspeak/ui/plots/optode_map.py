"""The map by which a cap is fitted: each optode good, fair or poor, in colour and in shape."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QColor

from nirspeak.devices.cap.fit import Fit
from nirspeak.devices.cap.grades import GRADE_COLOURS, GRADE_TITLES, Grade, optode_grades
from nirspeak.devices.cap.layout import Layout
from nirspeak.language import tr
from nirspeak.model.arrays import Bools, Ints
from nirspeak.model.colours import FEW_PAIRS
from nirspeak.ui.plots.head import HeadPlot
from nirspeak.ui.plots.names import Name, Style

SYMBOLS = {Grade.GOOD: "o", Grade.FAIR: "t1", Grade.POOR: "x", Grade.LEFT_OUT: "s"}
SIZES_PX = {Grade.GOOD: 11, Grade.FAIR: 15, Grade.POOR: 21, Grade.LEFT_OUT: 8}
KEY_PX = 13
FEW_OPTODES, FEW_IN_A_MODULE = 60, 100  # with more in sight, marks are small and only the poor are named
FLAGGED = 8


class OptodeMap(HeadPlot):
    """The pairs are lines between the optodes, with the poor on top. A dense cap has lines for its poor pairs alone."""

    def __init__(self) -> None:
        self.grades: Ints = np.zeros(0, int)
        self._to_reseat: list[str] = []
        self._named: Ints = np.zeros(0, int)
        self._roomy = False
        super().__init__(tr("Optode map"))
        self._drawn: object = None
        self.dots: dict[Grade, Any] = {}
        for grade in Grade:
            look = {"symbol": SYMBOLS[grade], "brush": GRADE_COLOURS[grade], "pen": None}
            self.dots[grade] = pg.ScatterPlotItem(**look)
            self.dots[grade].setZValue(1 + grade)
            self.item.addItem(self.dots[grade], ignoreBounds=True)
        for grade, title in GRADE_TITLES.items():
            key = pg.ScatterPlotItem(symbol=SYMBOLS[grade], brush=GRADE_COLOURS[grade], pen=None, size=KEY_PX)
            self.legend().addItem(key, tr(title))

    def prepare(self, cap: Layout) -> None:
        self.grades = np.full(len(cap.names), Grade.LEFT_OUT)
        self._to_reseat, self._drawn = [], None
        self._named = np.zeros(0, int)
        super().prepare(cap)

    def fill_with(self, part: int) -> None:
        super().fill_with(part)
        if not self.cap:
            return
        low_mm, high_mm = self.cap.parts[part].corners_mm
        in_sight = np.flatnonzero(((self.cap.places_mm >= low_mm) & (self.cap.places_mm <= high_mm)).all(axis=1))
        self._roomy = len(in_sight) <= (FEW_IN_A_MODULE if part else FEW_OPTODES)
        self._named = in_sight if self._roomy else in_sight[:0]
        if self.on_head and not part:  # a short pair's detector would crowd its source
            self._named = np.intersect1d(self._named, self.cap.optodes_of[~self.cap.montage.short])
        self._draw_optodes()

    def show_fit(self, fit: Fit, left_out: Bools) -> None:
        """It is drawn again only when a grade has changed."""
        to_reseat = [each.optode for each in fit.reseat]
        drawn = (fit.grades.tobytes(), left_out.tobytes(), to_reseat)
        if not self.cap or drawn == self._drawn:
            return
        self._drawn, self._to_reseat = drawn, to_reseat
        self.grades = optode_grades(self.cap, fit.grades, to_reseat, left_out)
        few, groups = len(fit.grades) < FEW_PAIRS, []
        for grade in (Grade.GOOD, Grade.FAIR, Grade.POOR) if few else (Grade.POOR,):
            colour = QColor(GRADE_COLOURS[grade])
            colour.setAlpha(255 if few and grade is not Grade.GOOD else 120)
            pairs = fit.judged & ~left_out & (fit.grades == grade)
            groups.append((pg.mkPen(colour, width=2 if few else 1), self.cap.ends_mm[pairs]))
        self.marks.show_groups(groups)
        self._draw_optodes()

    def own_names(self) -> tuple[list[Name], list[Name]]:
        if not self.cap:
            return [], []
        names, places_mm, ink = self.cap.names, self.cap.places_mm, self.palette().text().color().name()
        flagged = [names.index(optode) for optode in self._to_reseat[:FLAGGED]]
        others = [names.index(optode) for optode in self._to_reseat[FLAGGED:]]
        others += [k for k in self._named if names[k] not in self._to_reseat]
        return (
            [Name.at(places_mm[k], names[k], ink, Style.FLAG) for k in flagged],
            [Name.at(places_mm[k], names[k], ink, Style.BESIDE) for k in others],
        )

    def _draw_optodes(self) -> None:
        if not self.cap:
            return
        for grade, dots in self.dots.items():
            size_px = SIZES_PX[grade] * (1 if self._roomy or grade is Grade.POOR else 0.5)
            dots.setData(*self.cap.places_mm[np.flatnonzero(self.grades == grade)].T, size=size_px)
        self._dress()
