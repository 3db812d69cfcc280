"""One pair's trace with its events, and a replay of what was shown and decided."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import partial

import pyqtgraph as pg
from PySide6.QtCore import QElapsedTimer, Qt, QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QDoubleSpinBox, QSlider

from nirspeak.conversation.wording import results as wording
from nirspeak.language import later, tr
from nirspeak.model import events as ev
from nirspeak.model.colours import POOR, SIGNAL_COLOURS
from nirspeak.model.durations import clock_time
from nirspeak.model.recording import Recording
from nirspeak.review.figures import Maker, Traced, trace, traces_chart
from nirspeak.review.request import Look, Request
from nirspeak.ui.controller import Controller
from nirspeak.ui.pages.review.chart_view import save_button
from nirspeak.ui.pages.review.view import ReviewView
from nirspeak.ui.plots.trend import TrendPlot
from nirspeak.ui.widgets import button, column, label, make, row

FRAME_MS, PLAYED_SPAN_S = 50, 120.0


class TracesView(ReviewView):
    title = later("Traces and replay")
    by_pair = cleans = True

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._traced: Traced | None = None
        self._story: list[tuple[float, str]] = []
        self._at_s, self._since = 0.0, QElapsedTimer()
        self.plot, self.now = TrendPlot(tr("Trace with events"), tr("Change")), label()
        self.now.setMinimumHeight(2 * self.now.fontMetrics().lineSpacing() + 6)
        self._cursor = pg.InfiniteLine(0, pen=pg.mkPen(POOR, width=2))
        self.plot.item.addItem(self._cursor, ignoreBounds=True)
        self.plot.moved.connect(self._draw)
        self.play_button = button(tr("Play"), tr("Replay the recording from the cursor"), self._toggle)
        self.speed = make(
            QDoubleSpinBox,
            accessibleName=tr("Replay speed"),
            toolTip=tr("Replay speed"),
            suffix=" ×",
            decimals=1,
            minimum=0.1,
            maximum=10_000,
            value=10,
        )
        self.place = make(
            QSlider, Qt.Orientation.Horizontal, accessibleName=tr("Time"), toolTip=tr("Where the replay stands")
        )
        self.place.actionTriggered.connect(lambda: self.go_to(self.place.sliderPosition()))
        self.save_button = save_button(self, controller, self._chart)
        self._timer = QTimer(self, interval=FRAME_MS)
        self._timer.timeout.connect(lambda: self.go_to(self._at_s + self._since.restart() / 1000 * self.speed.value()))
        whole = button(
            tr("Show all"), tr("Zoom out to the whole recording"), lambda: self._draw(0, self.place.maximum())
        )
        layout = column(
            row(self.play_button, self.speed, (self.place, 1), whole, self.save_button), (self.plot, 1), self.now
        )
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def work(self) -> Callable[[Request], Traced]:
        return trace

    def show_result(self, result: Traced) -> None:
        same = bool(self._traced and self._traced.look.visit == result.look.visit)
        self._traced = result
        self._story = sorted(_story(result.source), key=lambda each: each[0])
        self.plot.prepare(list(zip(result.names, SIGNAL_COLOURS, strict=False)))
        self.plot.name_axis("left", f"{result.source.stream.montage.names[result.pair]} ({result.unit})")
        self.place.setMaximum(int(result.trend.end_s) + 1)
        self._draw(*(self.plot.span_s if same else (0, self.place.maximum())))
        self.go_to(self._at_s * same)

    def go_to(self, time_s: float) -> None:
        self._at_s = time_s = min(time_s, self.place.maximum())
        self.place.setValue(int(time_s))
        self._cursor.setValue(time_s / 60)
        place = bisect_right(self._story, time_s, key=lambda each: each[0])
        self.now.setText(f"{clock_time(time_s)}. {self._story[place - 1][1] if place else ''}")
        start_s, end_s = self.plot.span_s
        if not start_s <= time_s <= end_s + 0.01:
            self._draw(time_s, time_s + end_s - start_s)
        if time_s >= self.place.maximum() and self._timer.isActive():
            self._toggle()

    def hideEvent(self, event: QHideEvent) -> None:
        if self._timer.isActive():
            self._toggle()

    def _toggle(self) -> None:
        if self._timer.isActive():
            self._timer.stop()
        else:
            self._at_s *= self._at_s < self.place.maximum()
            self._draw(self._at_s, self._at_s + PLAYED_SPAN_S * max(self.speed.value() / 20, 1))
            self._since.start()
            self._timer.start()
        self.play_button.setText(tr("Hold") if self._timer.isActive() else tr("Play"))

    def _draw(self, start_s: float, end_s: float) -> None:
        if self._traced:
            self.plot.show_trend(self._traced.trend, 0, start_s, end_s, self._traced.source.markers)

    def _chart(self) -> tuple[Maker, Look] | None:
        return (partial(traces_chart, self.plot.span_s), self._traced.look) if self._traced else None


def _story(source: Recording) -> Iterator[tuple[float, str]]:
    """What the participant was shown, and how the question stood, each time that either changed."""
    cue = question = standing = ""
    for event in source.events:
        match event:
            case ev.CueShown():
                cue = tr("Cue: “{text}”.", text=event.text) * bool(event.text)
            case ev.Marked():
                cue = tr("Marker: “{name}”.", name=event.name)
            case ev.QuestionBegan():
                question, standing = event.text, ""
            case ev.Weighed():
                standing = ", ".join(f"{o} {wording.percent(p)}" for o, p in event.evidence.probabilities.items())
            case ev.Answered() if entry := source.transcript.known.get(event.question):
                standing = tr("Answer: {answer}.", answer=wording.result(entry)) if entry.said else tr("No answer.")
            case _:
                continue
        yield event.at_s, f"{cue} {question} {standing}"
