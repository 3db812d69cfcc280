"""Each still figure of the Review page, with its controls."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QDoubleSpinBox

from nirspeak.analysis.cap.layout import layout_of
from nirspeak.analysis.charts import applies, days, quality, responses, time_of_flight, workload
from nirspeak.analysis.charts.base import Chart
from nirspeak.analysis.flight_figures import FlightChoices
from nirspeak.analysis.regression_study import second_pass_response, study_regression
from nirspeak.model.limits import check_size
from nirspeak.model.settings import SLOW_MHZ
from nirspeak.storage.source import Source
from nirspeak.ui.controller import Controller
from nirspeak.ui.review.chart_view import ChartView, Maker
from nirspeak.ui.review.view import Request
from nirspeak.ui.widgets import Part, choice, make


class MapView(ChartView):
    """A chart with a map, one of whose modules can be shown close up."""

    def __init__(
        self, controller: Controller, title: str, *controls: Part, applies: Callable[[Source], bool] = lambda _: True
    ) -> None:
        self.module = choice("Which module is shown close up")
        self.module.setMinimumContentsLength(16)
        self._titles: list[str] = []
        self._module = 0
        super().__init__(controller, title, self._maker_now, *controls, self.module, applies=applies)
        self.module.activated.connect(self.renew)

    def map_maker(self) -> Callable[[Request, int], Chart]:
        """It reads the other controls, and returns what makes the chart with a given module."""
        return lambda request, module: quality.fit_chart(request.found, module)

    def show_result(self, result: Any) -> None:
        super().show_result(result)
        self.module.clear()
        self.module.addItems(self._titles)
        self.module.setCurrentIndex(self._module)
        self.module.setVisible(len(self._titles) > 1)

    def _maker_now(self) -> Maker:
        wanted, make_map = self.module.currentText(), self.map_maker()

        def make_chart(request: Request) -> Chart:
            self._titles = [part.title for part in layout_of(request.subject.source.stream.montage).parts]
            self._module = self._titles.index(wanted) if wanted in self._titles else 0
            return make_map(request, self._module)

        return make_chart


class ActivationView(MapView):
    """Where the brain responded to a task, or told two apart."""

    def __init__(self, controller: Controller) -> None:
        self.contrast = choice("Task or contrast")
        self.rate = choice("False-discovery rate", {f"{rate:.0%} false": rate for rate in (0.05, 0.01, 0.1)})
        self._names: list[str] = []
        super().__init__(controller, "Where it responded", (self.contrast, 2), self.rate, applies=applies.responses)
        for box in (self.contrast, self.rate):
            box.activated.connect(self.renew)

    def map_maker(self) -> Callable[[Request, int], Chart]:
        wanted, rate = self.contrast.currentText(), self.rate.currentData()

        def make_map(request: Request, module: int) -> Chart:
            self._names = responses.contrasts(request.found)
            self._shown = wanted if wanted in self._names else next(iter(self._names), "")
            return responses.activation_chart(request.found, self._shown, rate, module)

        return make_map

    def show_result(self, result: Any) -> None:
        super().show_result(result)
        self.contrast.clear()
        self.contrast.addItems(self._names)
        self.contrast.setCurrentText(self._shown)


def _regression(request: Request) -> Chart:
    source = request.subject.source
    check_size(4 * source.samples, source.stream.channels)
    study = study_regression(lambda: source.blocks(request.progress), source.stream, source.cues)
    return responses.regression_chart(study, second_pass_response(study, source.recording(request.progress)))


def _number(name: str, **properties: object) -> QDoubleSpinBox:
    return make(QDoubleSpinBox, accessibleName=name, toolTip=name, decimals=1, keyboardTracking=False, **properties)


def chart_views(controller: Controller) -> list[ChartView]:
    """Every still figure, in the order of the page's list."""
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

    slow = view("Slow rhythms", rhythm, mhz, cleans=True, applies=applies.slow_rhythms)
    flights = view("Time of flight", flight, span, by_pair=True, applies=applies.time_of_flight)
    mhz.valueChanged.connect(slow.renew)
    span.valueChanged.connect(flights.renew)
    return [
        MapView(controller, "Signal quality"),
        view(
            "Average response",
            lambda: lambda r: responses.averages_chart(r.found, r.chosen_pair, r.clean),
            by_pair=True,
            cleans=True,
            applies=applies.responses,
        ),
        ActivationView(controller),
        view("R² and distance", lambda: lambda r: responses.arch_chart(r.found), applies=applies.arch),
        view("Kalman regression", lambda: _regression, applies=applies.regression),
        view(
            "Workload",
            lambda: lambda r: workload.workload_chart(r.found, r.clean),
            cleans=True,
            applies=applies.workload,
        ),
        slow,
        flights,
        view(
            "Across days",
            lambda: lambda r: days.days_chart(r.subject.source.transcript.participant),
            applies=applies.days,
        ),
    ]
