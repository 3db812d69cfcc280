"""HbO and HbR at each distance, with the pulse, the battery and the optical coupling."""

import time

from PySide6.QtWidgets import QWidget

from nirspeak.language import later, tr
from nirspeak.live.figures.monitor import MOST_DISTANCES, Monitor
from nirspeak.live.figures.watcher import PULSE_S, View
from nirspeak.model.colours import GOOD, SIGNAL_COLOURS
from nirspeak.model.events import BaselineReset
from nirspeak.model.recording import Marker
from nirspeak.model.schedule import Role
from nirspeak.model.stream import Stream
from nirspeak.ui.controller import Controller
from nirspeak.ui.pages.monitor.coupling import CouplingPanel
from nirspeak.ui.plots.traces import TracePlot
from nirspeak.ui.plots.trend import TrendPlot
from nirspeak.ui.widgets import button, choice, column, label, row

SPANS_S = {
    later("Last minute"): 60,
    later("Last 10 min"): 600,
    later("Last hour"): 3600,
    later("Last 6 hours"): 21_600,
    later("Last 24 hours"): 86_400,
}
REDRAW_S = 0.2  # of real time; the pulse alone needs more


class BloodView(QWidget):
    """It follows the present until the operator moves a plot, and again once a span is chosen."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller, self._drawn_s = controller, 0.0
        self._session: tuple[Stream, Monitor] | None = None
        self._held_s: tuple[float, float] | None = None
        self.span = choice(tr("How much time is shown"), {tr(title): span_s for title, span_s in SPANS_S.items()})
        self.span.setPlaceholderText(tr("As you moved it"))
        self.span.setCurrentIndex(1)
        self.filter = choice(tr("Smoothing"), {tr("2 Hz low-pass"): 0, tr("5 s mean"): 1})
        self.filter.setCurrentIndex(1)
        self.reset_button = button(
            tr("Reset the baseline"),
            tr("Count changes from now. The recording is not altered"),
            lambda: controller.act(lambda e: e.log(BaselineReset())),
        )
        self.plots = [TrendPlot(tr("Blood at distance {number}", number=k + 1), "") for k in range(MOST_DISTANCES)]
        self.pulse, self.heart = TracePlot(tr("Pulse wave"), PULSE_S), TrendPlot(tr("Heart rate"), tr("Beats a minute"))
        self.heart.prepare([(tr("Heart rate"), GOOD)], legend=False)
        self.heart.item.setLimits(minYRange=20)  # or a steady pulse would look wild
        self.vitals, self.coupling = label("", "heading"), CouplingPanel()
        for plot in (*self.plots, self.heart):
            plot.moved.connect(self._hold)
        self.span.activated.connect(self._follow)
        self.filter.activated.connect(self._draw)
        left = column(row(self.span, self.filter, self.reset_button, None), *((plot, 1) for plot in self.plots))
        self.setLayout(row((left, 2), (column(self.vitals, (self.pulse, 1), (self.heart, 1), self.coupling), 1)))

    def prepare(self, stream: Stream, monitor: Monitor) -> None:
        self._session, names = (stream, monitor), list(monitor.groups)
        self.pulse.prepare(monitor.conversion)
        for k, plot in enumerate(self.plots):
            plot.setVisible(k < len(names))
            plot.prepare(list(zip(monitor.conversion.names, SIGNAL_COLOURS, strict=False)), legend=not k)
            plot.name_axis("left", f"{names[min(k, len(names) - 1)]} ({monitor.conversion.unit})")
            plot.name_axis("bottom", tr("Time (min)") * (k == len(names) - 1))

    def show_view(self, view: View) -> None:
        self.pulse.show_trace(view.pulse)
        if not self._session or (view is self._controller.view and 0 < time.perf_counter() - self._drawn_s < REDRAW_S):
            return
        (stream, monitor), engine = self._session, self._controller.engine
        beats, battery = view.fit.figures["heart_rate"].value, engine and engine.device.battery_percent
        lines = [tr("Heart rate: {beats:.0f} beats a minute", beats=beats) if beats else tr("Heart rate: not seen")]
        if battery:
            lines.append(tr("Battery: {battery:.0f}%", battery=battery))
        self.vitals.setText("\n".join(lines))
        self.coupling.show_coupling(view.coupling, list(monitor.groups), stream)
        self._draw()

    def _hold(self, start_s: float, end_s: float) -> None:
        self._held_s = start_s, end_s
        self.span.setCurrentIndex(-1)
        self._draw()

    def _follow(self) -> None:
        self._held_s = None
        self._draw()

    def _draw(self) -> None:
        if not self._session:
            return
        monitor, transcript, self._drawn_s = self._session[1], self._controller.transcript, time.perf_counter()
        length_s, end_s = self.span.currentData() or 0, monitor.signals.end_s
        span_s = self._held_s or (max(end_s - length_s, 0), max(end_s, min(length_s, 60)))
        notes = [Marker(f"note/{note.text}", note.at_s) for note in transcript.notes]
        cues = [Marker(w.label, w.onset_s, w.duration_s) for w in transcript.windows[-200:] if w.role is Role.LOCALIZER]
        for k, plot in enumerate(self.plots[: len(monitor.groups)]):
            first = (self.filter.currentData() * len(monitor.groups) + k) * len(plot.lines)
            plot.show_trend(monitor.signals, first, *span_s, () if k else [*notes, *cues])
        self.heart.show_trend(monitor.heart_rate, 0, *span_s)
