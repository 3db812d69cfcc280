"""Signals against time."""

import html
from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtGui import QColor

from nirspeak.decoding.published.epochs import EPOCH_S
from nirspeak.language import tr
from nirspeak.live.figures.responses import KEPT_TRIALS, Curve
from nirspeak.model.colours import SIGNAL_COLOURS
from nirspeak.model.schedule import UNCUED, Window
from nirspeak.processing.haemoglobin import Conversion
from nirspeak.ui.plots.base import NO_DEVICE, Plot


class SignalPlot(Plot):
    """Curves in the signals' own colours. The newest is drawn strong, and older ones faint."""

    def __init__(self, name: str, bottom: str, curves: int = 1) -> None:
        super().__init__(name, bottom, tr("Change"))
        self.item.getAxis("left").setWidth(52)
        self._count = curves
        self._drawn: dict[int, bytes] = {}
        self.lines: list[list[Any]] = []
        self.notice(tr(NO_DEVICE))

    def prepare(self, conversion: Conversion) -> None:
        for line in (line for lines in self.lines for line in lines):
            self.item.removeItem(line)
        self.legend().clear()
        self._drawn = {}
        self.notice()
        self.name_axis("left", tr("Change ({unit})", unit=conversion.unit))
        self.lines = [[self._line(k, age) for k in range(len(conversion.names))] for age in range(self._count)]
        for line, name in zip(self.lines[0], conversion.names, strict=True):
            self.legend().addItem(pg.PlotDataItem(pen=line.opts["pen"]), name)

    def show_curves(self, curves: Sequence[Curve]) -> None:
        for age, lines in enumerate(self.lines):
            curve = curves[-1 - age] if age < len(curves) else None
            drawn = curve.signals.tobytes() if curve else b""
            if drawn != self._drawn.get(age):  # finished trials stay as they are
                self._drawn[age] = drawn
                for k, line in enumerate(lines):
                    line.setData(*((curve.times_s, curve.signals[:, k]) if curve else ([], [])))

    def _line(self, signal: int, age: int) -> Any:
        colour = QColor(SIGNAL_COLOURS[signal % len(SIGNAL_COLOURS)])
        colour.setAlpha(90 if age else 255)
        line = pg.PlotCurveItem(pen=pg.mkPen(colour, width=1 if age else 2), skipFiniteCheck=True)
        self.item.addItem(line)
        return line


class TracePlot(SignalPlot):
    """The last stretch of one pair, with each cue shaded and named."""

    def __init__(self, name: str, span_s: float) -> None:
        super().__init__(name, tr("Time (s)"))
        self._span_s = span_s
        self.marks: dict[float, tuple[Any, Any]] = {}

    def show_trace(self, trace: Curve, windows: Sequence[Window] = ()) -> None:
        end_s = float(trace.times_s[-1])
        shown = trace.times_s >= end_s - self._span_s
        self.show_curves([Curve("", trace.times_s[shown], trace.signals[shown])])
        self.item.setXRange(max(end_s - self._span_s, 0), max(end_s, self._span_s), padding=0)
        cues = {window.onset_s: window for window in windows if window.role not in UNCUED}
        for onset_s in set(self.marks) - set(cues):
            for item in self.marks.pop(onset_s):
                self.item.removeItem(item)
        for onset_s in set(cues) - set(self.marks):
            shared = sum(window.onset_s == onset_s for window in windows) > 1
            self.marks[onset_s] = self._mark(cues[onset_s], "cue" if shared else cues[onset_s].label)

    def _mark(self, window: Window, name: str) -> tuple[Any, Any]:
        shade = QColor(self.ink)
        shade.setAlpha(40)
        region = pg.LinearRegionItem((window.onset_s, window.end_s), movable=False, brush=shade, pen=pg.mkPen(None))
        edge = pg.InfiniteLine(window.onset_s, pen=pg.mkPen(shade))
        text = pg.InfLineLabel(edge, position=1.0, color=self.ink, anchors=[(0, 0), (0, 0)])
        text.format = (name if len(name) <= 7 else f"{name[:6]}…").replace("{", "{{").replace("}", "}}")
        text.valueChanged()
        region.setToolTip(f"<p>{html.escape(name)}</p>")
        for item in (region, edge):
            self.item.addItem(item, ignoreBounds=True)
        return region, edge


class ResponsePlot(SignalPlot):
    """Each trial's response, from the Kalman regression."""

    def __init__(self) -> None:
        super().__init__(tr("Response to each cue"), tr("Time after the cue (s)"), KEPT_TRIALS)
        self.item.setXRange(0, EPOCH_S - 1, padding=0.01)

    def show_curves(self, curves: Sequence[Curve]) -> None:
        super().show_curves(curves)
        self.notice("" if curves else tr("It appears with the first cue."))
