"""A still figure at the view's own size, which can be saved."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QPixmap, QResizeEvent
from PySide6.QtWidgets import QFileDialog, QLabel, QPushButton, QSizePolicy, QWidget

from nirspeak.analysis.charts.base import PAPER, Chart, Ink, render
from nirspeak.formats.atomic import all_or_nothing
from nirspeak.model.errors import naming
from nirspeak.model.recording import Origin
from nirspeak.storage.source import Source
from nirspeak.ui.controller import Controller
from nirspeak.ui.review.view import Request, View
from nirspeak.ui.widgets import Part, button, column, label, make, row
from nirspeak.wording.results import BANNERS

SAVED_PX, SAVED_SHARPNESS, SETTLE_MS = (960, 480), 2.5, 300
LEAST_PX = (400, 240)
Maker = Callable[[Request], Chart]


def save_button(
    parent: QWidget, controller: Controller, chart: Callable[[], tuple[Chart, Origin] | None]
) -> QPushButton:
    def save() -> None:
        if not (shown := chart()):
            return
        name, sort = QFileDialog.getSaveFileName(parent, "Save the picture", "figure.png", "PNG (*.png);;SVG (*.svg)")
        if name:
            path = Path(
                name if name.lower().endswith((".png", ".svg")) else f"{name}.{'svg' if 'svg' in sort else 'png'}"
            )
            marked = replace(shown[0], banner=BANNERS.get(shown[1], ""))
            controller.jobs.watched("Saving", lambda _: write(marked, path, path == Path(name)), lambda _: None)

    def write(chart: Chart, path: Path, agreed: bool) -> None:
        with naming(path), all_or_nothing(agreed) as batch:
            batch.file(path).write_bytes(render(chart, SAVED_PX, PAPER, path.suffix[1:].lower(), SAVED_SHARPNESS))

    return button("Save picture…", "As PNG or SVG", save)


class ChartView(View):
    """`maker` reads the `controls`, and returns what makes the chart."""

    def __init__(
        self,
        controller: Controller,
        title: str,
        maker: Callable[[], Maker],
        *controls: Part,
        by_pair: bool = False,
        cleans: bool = False,
        applies: Callable[[Source], bool] = lambda source: True,
    ) -> None:
        super().__init__()
        self.title, self._maker, self.by_pair, self.cleans = title, maker, by_pair, cleans
        self._applies = applies
        self.chart: tuple[Chart, Origin] | None = None
        self.picture, self.summary = make(QLabel, accessibleName=title), label()
        self.picture.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.summary.setMinimumHeight(3 * self.summary.fontMetrics().lineSpacing() + 6)
        self.save_button = save_button(self, controller, lambda: self.chart)
        self._resized = QTimer(self, interval=SETTLE_MS, singleShot=True)
        self._resized.timeout.connect(self.renew)
        layout = column(row(*controls, None, self.save_button), (self.picture, 1), self.summary)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def applies(self, source: Source) -> bool:
        return self._applies(source)

    def work(self) -> Callable[[Request], tuple[Chart, Origin, bytes]]:
        self._resized.stop()
        if layout := self.layout():
            layout.activate()
        make_chart, palette, ratio = self._maker(), self.palette(), self.devicePixelRatioF()
        ink = Ink(palette.base().color().name(), palette.text().color().name(), palette.mid().color().name())
        size_px = max(self.picture.width(), LEAST_PX[0]), max(self.picture.height(), LEAST_PX[1])

        def draw(request: Request) -> tuple[Chart, Origin, bytes]:
            chart = make_chart(request)
            return chart, request.subject.source.stream.origin, render(chart, size_px, ink, "png", ratio)

        return draw

    def show_result(self, result: tuple[Chart, Origin, bytes]) -> None:
        self.chart, pixmap = result[:2], QPixmap()
        pixmap.loadFromData(result[2])
        pixmap.setDevicePixelRatio(self.devicePixelRatioF())
        self.picture.setPixmap(pixmap)
        self.summary.setText(result[0].summary)
        if layout := self.layout():
            layout.activate()
        if LEAST_PX[1] <= self.picture.height() < pixmap.deviceIndependentSize().height() - 4:
            self._resized.start()  # a long summary has taken some of the picture's room

    def show_content(self, shown: bool) -> None:
        """The controls stay, since one of them may be the mend."""
        self.save_button.setEnabled(shown)
        if not shown:
            self.picture.clear()
            self.summary.clear()

    def resizeEvent(self, event: QResizeEvent) -> None:
        wanted, drawn = self.picture.size(), self.picture.pixmap().deviceIndependentSize().toSize()
        if (
            self.save_button.isEnabled()
            and max(abs(wanted.width() - drawn.width()), abs(wanted.height() - drawn.height())) > 4
        ):
            self._resized.start()
