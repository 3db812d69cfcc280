"""A long series, which the wheel zooms and the mouse drags."""

import re
from collections.abc import Sequence
from html import escape
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QSize, Signal
from PySide6.QtGui import QColor

from nirspeak.language import tr
from nirspeak.model.recording import Marker
from nirspeak.model.schedule import Role
from nirspeak.processing.trend import Trend
from nirspeak.ui.plots.base import Plot
from nirspeak.ui.theme import zoom

POINTS, MOST_MARKS = 1200, 60
SORT = re.compile(f"^({'|'.join([*Role, 'note'])})/")  # what a session puts before a marker's name


class TrendPlot(Plot):
    """Its axis counts minutes. `moved` gives the new start and end in seconds, when the operator has moved it."""

    moved = Signal(float, float)

    def __init__(self, name: str, left: str, bottom: str = tr("Time (min)")) -> None:
        super().__init__(name, bottom, left)
        self.setToolTip(tr("Turn the wheel to zoom, and drag to move"))
        self.item.setMouseEnabled(x=True, y=False)
        self.item.getAxis("left").setWidth(52)
        self.item.getViewBox().sigRangeChangedManually.connect(lambda _: self.moved.emit(*self.span_s))
        self.lines: list[Any] = []
        self.marks: dict[Marker, tuple[Any, Any]] = {}

    def minimumSizeHint(self) -> QSize:
        return QSize(160, 75) * zoom()

    @property
    def span_s(self) -> tuple[float, float]:
        start, end = self.item.viewRange()[0]
        return 60 * start, 60 * end

    def prepare(self, series: Sequence[tuple[str, str]], legend: bool = True) -> None:
        """Each series' name and colour."""
        for line in self.lines:
            self.item.removeItem(line)
        self.lines = [pg.PlotCurveItem(pen=pg.mkPen(colour), connect="finite") for _, colour in series]
        for line in self.lines:
            self.item.addItem(line)
        if legend:
            self.legend().clear()
            for name, colour in series:
                self.legend().addItem(pg.PlotDataItem(pen=pg.mkPen(colour, width=2)), name)

    def show_trend(
        self, trend: Trend, first: int, start_s: float, end_s: float, markers: Sequence[Marker] = ()
    ) -> None:
        """The trend's series from `first` on. Markers are shown only while they are few enough to read."""
        times_s, values = trend.between(start_s, end_s, POINTS)
        for k, line in enumerate(self.lines):
            line.setData(times_s / 60, values[:, first + k])
        self.item.setXRange(start_s / 60, end_s / 60, padding=0)
        inside = {m for m in markers if m.onset_s <= end_s and m.onset_s + m.duration_s >= start_s}
        inside = inside if len(inside) <= MOST_MARKS else set()
        for marker in self.marks.keys() - inside:
            for item in self.marks.pop(marker):
                self.item.removeItem(item)
        for marker in inside - self.marks.keys():
            self.marks[marker] = self._mark(marker)

    def _mark(self, marker: Marker) -> tuple[Any, Any]:
        (shade := QColor(self.ink)).setAlpha(35)
        span = marker.onset_s / 60, (marker.onset_s + marker.duration_s) / 60
        region = pg.LinearRegionItem(span, movable=False, brush=shade, pen=pg.mkPen(None))
        edge = pg.InfiniteLine(span[0], pen=pg.mkPen(shade if marker.duration_s else self.ink))
        text = pg.InfLineLabel(edge, position=1.0, color=self.ink, anchors=[(1, 0), (1, 0)], angle=90)
        text.format = SORT.sub("", marker.name)[:16].replace("{", "{{").replace("}", "}}")
        text.valueChanged()
        region.setToolTip(f"<p>{escape(marker.name)}</p>")
        for item in (region, edge):
            self.item.addItem(item, ignoreBounds=True)
        return region, edge
