"""The live time-of-flight curve with its gates, and each figure over time."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QDoubleSpinBox, QSpinBox, QWidget

from nirspeak.live.figures.watcher import View
from nirspeak.model.colours import NEUTRAL, series_colour
from nirspeak.model.settings import Gates
from nirspeak.model.stream import Stream
from nirspeak.processing.flight.figures import FlightChoices, FlightFigures, series_of
from nirspeak.ui.controller import Controller
from nirspeak.ui.plots.base import Plot
from nirspeak.ui.widgets import choice, column, label, make, restyle, row

SHOWN_PS = (-1000.0, 5000.0)
DECADES = 3.5
GATE_LABEL = "#555555"


class FlightView(QWidget):
    """The gates that are set here are also those of the next calibration, if it uses the late gate."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self._stream: Stream | None = None
        self._figures: FlightFigures | None = None
        self.curves = [Plot(f"Curve on a {name} axis", "Time of flight (ps)", "Photons") for name in ("linear", "log")]
        self.curves[1].item.setLogMode(y=True)
        self.curves[1].item.getAxis("left").setStyle(maxTickLevel=0)
        self.gates = {name: [self._gate(plot, name) for plot in self.curves] for name in ("early_ps", "late_ps")}
        self._lines: list[list[Any]] = [[], []]
        self.course, self.figure = Plot("The figure over time", "Time (s)"), choice("Which figure is drawn")
        self.figure.activated.connect(self._draw_course)
        usual = FlightChoices()
        self.average = make(
            QSpinBox, accessibleName="Curves averaged", prefix="Mean of ", minimum=1, maximum=50, value=usual.average
        )
        self.harmonic = make(
            QDoubleSpinBox,
            accessibleName="Frequency of amplitude and phase",
            suffix=" MHz",
            maximum=2000,
            value=usual.harmonic_mhz,
        )
        self.decay = make(
            QDoubleSpinBox,
            accessibleName="The transform's decay",
            prefix="p = ",
            suffix=" /ns",
            maximum=20,
            value=usual.decay_per_ns,
        )
        self.order = make(QSpinBox, accessibleName="The transform's order", prefix="u = ", maximum=4)
        self.harmonic.setSingleStep(usual.harmonic_mhz / 3)
        for box in (self.average, self.harmonic, self.decay, self.order):
            box.setToolTip(box.accessibleName())
            box.valueChanged.connect(self._choose)
        self.summary, self.warm_up = label(), label()
        controls = row((self.figure, 1), self.average, self.harmonic, self.decay, self.order)
        self.setLayout(column((row(*self.curves), 1), controls, (self.course, 1), self.summary, self.warm_up))

    def prepare(self, stream: Stream) -> None:
        self._stream, self._figures, gated = stream, None, bool(stream.flight and stream.flight.gated)
        for plot, lines in zip(self.curves, self._lines, strict=True):
            plot.setVisible(gated)
            while lines:
                plot.item.removeItem(lines.pop())
            lines += [
                plot.item.plot(pen=pg.mkPen(series_colour(k), width=2), connect="finite")
                for k in range(stream.sample_shape[1])
            ]
            plot.item.setXRange(*SHOWN_PS, padding=0)
        self._choose()

    def show_view(self, view: View) -> None:
        if view.flight is self._figures or not (view.flight and self._stream and self._stream.flight):
            return
        self._figures = figures = view.flight
        for k, curve in enumerate(() if figures.curve is None else figures.curve):
            above = np.where(curve > curve.max() / 10**DECADES, curve, np.nan)
            for lines, values in zip(self._lines, (curve, above), strict=True):
                lines[k].setData(self._stream.flight.times_ps, values)
        if list(figures.courses) != [self.figure.itemText(k) for k in range(self.figure.count())]:
            chosen = self.figure.currentText()
            self.figure.clear()
            self.figure.addItems(list(figures.courses))
            self.figure.setCurrentText(chosen)
        self.summary.setText(" ".join(figures.summary()))
        self.warm_up.setText(figures.warm_up_line())
        restyle(self.warm_up, "" if figures.warm else "muted")
        self._draw_course()

    def _gate(self, plot: Plot, name: str) -> Any:
        (shade := QColor(NEUTRAL)).setAlpha(70)
        start_ps, width_ps = getattr(Gates(), name), Gates().width_ps
        region = pg.LinearRegionItem(
            (start_ps, start_ps + width_ps), brush=shade, pen=pg.mkPen(NEUTRAL), bounds=SHOWN_PS
        )
        region.setToolTip(f"The {name[:-3]} gate. Drag it, or an edge")
        pg.InfLineLabel(
            region.lines[0], name[:-3], position=0.95, color="w", fill=GATE_LABEL, anchors=[(0, 0.5), (0, 0.5)]
        )
        region.sigRegionChangeFinished.connect(lambda: self._dragged(name, *region.getRegion()))
        plot.item.addItem(region, ignoreBounds=True)
        return region

    def _dragged(self, name: str, start_ps: float, end_ps: float) -> None:
        """Both gates keep one width."""
        gates = replace(
            self._controller.gates, **{name: round(start_ps, -1), "width_ps": max(round(end_ps - start_ps, -1), 50)}
        )
        self._controller.gates = gates
        for each, regions in self.gates.items():
            for region in regions:
                region.blockSignals(True)
                region.setRegion((getattr(gates, each), getattr(gates, each) + gates.width_ps))
                region.blockSignals(False)
        self._choose()

    def _choose(self) -> None:
        if watcher := self._controller.watcher:
            chosen = self.average.value(), self.harmonic.value(), self.decay.value(), self.order.value()
            watcher.flight_choices = FlightChoices(self._controller.gates, *chosen)

    def _draw_course(self) -> None:
        if not (self._figures and self._stream):
            return
        name = self.figure.currentText()
        self.course.item.clear()
        self.course.legend().clear()
        self.course.name_axis("left", name.partition("(")[2].rstrip(")") or "ps to the power u")
        for values, (title, colour) in zip(self._figures.courses[name].T, series_of(name, self._stream), strict=True):
            line = self.course.item.plot(self._figures.times_s, values, pen=pg.mkPen(colour), connect="finite")
            self.course.legend().addItem(line, title)
