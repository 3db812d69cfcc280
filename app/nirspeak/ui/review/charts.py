"""Each still figure of the Review page, with its controls."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QDoubleSpinBox

from nirspeak.analysis.charts import days, quality, responses, time_of_flight, workload
from nirspeak.analysis.charts.base import Chart
from nirspeak.analysis.flight_figures import FlightChoices
from nirspeak.analysis.regression_study import study_regression
from nirspeak.model.limits import check_size
from nirspeak.model.settings import SLOW_MHZ
from nirspeak.ui.controller import Controller
from nirspeak.ui.review.chart_view import ChartView, Maker
from nirspeak.ui.review.view import Request
from nirspeak.ui.widgets import choice, make


class ActivationView(ChartView):
    def __init__(self, controller: Controller) -> None:
        self.contrast = choice("Task or contrast")
        self.rate = choice("False-discovery rate", {f"{rate:.0%} false": rate for rate in (0.05, 0.01, 0.1)})
        self._names: list[str] = []
        super().__init__(controller, "Where it responded", self._maker_now, (self.contrast, 2), self.rate)
        for box in (self.contrast, self.rate):
            box.activated.connect(self.renew)

    def show_result(self, result: Any) -> None:
        super().show_result(result)
        self.contrast.clear()
        self.contrast.addItems(self._names)
        self.contrast.setCurrentText(self._shown)

    def _maker_now(self) -> Maker:
        wanted, rate = self.contrast.currentText(), self.rate.currentData()

        def make_chart(request: Request) -> Chart:
            self._names = responses.contrasts(request.found)
            self._shown = wanted if wanted in self._names else next(iter(self._names), "")
            return responses.activation_chart(request.found, self._shown, rate)

        return make_chart


def _regression(request: Request) -> Chart:
    source = request.subject.source
    check_size(4 * source.samples, source.stream.channels)
    return responses.regression_chart(study_regression(source.recording(request.progress), source.cues))


def _number(name: str, **properties: object) -> QDoubleSpinBox:
    return make(QDoubleSpinBox, accessibleName=name, toolTip=name, decimals=1, keyboardTracking=False, **properties)


def chart_views(controller: Controller) -> list[ChartView]:
    view = partial(ChartView, controller)
    mhz = _number("The slow rhythm to follow", suffix=" mHz", minimum=0.2, maximum=80, value=SLOW_MHZ)
    span = _number(
        "Smoothing by LOESS; 0 for none", prefix="LOESS over ", suffix=" s", maximum=600, value=time_of_flight.LOESS_S
    )

    def rhythm() -> Maker:
        chosen_mhz = mhz.value()
        return lambda request: workload.rhythm_chart(request.found, request.clean, chosen_mhz)

    def flight() -> Maker:
        choices, span_s = FlightChoices(controller.gates), span.value()
        return lambda request: time_of_flight.flight_chart(request.found, request.chosen_pair, choices, span_s)

    slow, flights = view("Slow rhythms", rhythm, mhz, cleans=True), view("Time of flight", flight, span, by_pair=True)
    mhz.valueChanged.connect(slow.renew)
    span.valueChanged.connect(flights.renew)
    return [
        view("Signal quality", lambda: lambda r: quality.fit_chart(r.found)),
        view(
            "Average response",
            lambda: lambda r: responses.averages_chart(r.found, r.chosen_pair, r.clean),
            by_pair=True,
            cleans=True,
        ),
        ActivationView(controller),
        view("R² and distance", lambda: lambda r: responses.arch_chart(r.found)),
        view("Kalman regression", lambda: _regression),
        view("Workload", lambda: lambda r: workload.workload_chart(r.found, r.clean), cleans=True),
        slow,
        flights,
        view("Across days", lambda: lambda r: days.days_chart(r.subject.source.transcript.participant)),
    ]
