"""A still figure at the view's own size, which can be saved."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QPixmap, QResizeEvent
from PySide6.QtWidgets import QFileDialog, QLabel, QPushButton, QSizePolicy, QWidget

from nirspeak.language import tr
from nirspeak.model.recording import Recording
from nirspeak.review.charts.base import Ink
from nirspeak.review.figures import Maker, Picture, draw, save
from nirspeak.review.request import Look, Request
from nirspeak.ui.controller import Controller
from nirspeak.ui.pages.review.view import ReviewView
from nirspeak.ui.widgets import Part, button, column, label, make, row

SETTLE_MS = 300
LEAST_PX = (400, 240)


def save_button(parent: QWidget, controller: Controller, shown: Callable[[], tuple[Maker, Look] | None]) -> QPushButton:
    """A button that saves the chart that is `shown`."""

    def ask_and_save() -> None:
        if not (chart := shown()):
            return
        name, sort = QFileDialog.getSaveFileName(
            parent, tr("Save the picture"), "figure.png", "PNG (*.png);;SVG (*.svg)"
        )
        if name:
            path = Path(
                name if name.lower().endswith((".png", ".svg")) else f"{name}.{'svg' if 'svg' in sort else 'png'}"
            )
            work = controller.jobs.apart(partial(save, *chart, path, path == Path(name)))
            controller.jobs.watched(tr("Saving"), work, lambda _: None)

    return button(tr("Save picture…"), tr("As PNG or SVG"), ask_and_save)


class ChartView(ReviewView):
    """`maker` reads the `controls`, and returns what makes the chart. `offers` lists choices for the controls."""

    def __init__(
        self,
        controller: Controller,
        title: str,
        maker: Callable[[], Maker],
        *controls: Part,
        by_pair: bool = False,
        cleans: bool = False,
        applies: Callable[[Recording], bool] = lambda source: True,
    ) -> None:
        super().__init__()
        self.title, self._maker, self.by_pair, self.cleans = title, maker, by_pair, cleans
        self._applies = applies
        self.chart: tuple[Maker, Look] | None = None
        self.offers: dict[str, Callable[[Request], list[str]]] = {}
        self.picture, self.summary = make(QLabel, accessibleName=tr(title)), label()
        self.picture.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.summary.setMinimumHeight(3 * self.summary.fontMetrics().lineSpacing() + 6)
        self.save_button = save_button(self, controller, lambda: self.chart)
        self._resized = QTimer(self, interval=SETTLE_MS, singleShot=True)
        self._resized.timeout.connect(self.renew)
        layout = column(row(*controls, None, self.save_button), (self.picture, 1), self.summary)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def applies(self, source: Recording) -> bool:
        return self._applies(source)

    def work(self) -> Callable[[Request], Picture]:
        self._resized.stop()
        if layout := self.layout():
            layout.activate()
        palette = self.palette()
        ink = Ink(palette.base().color().name(), palette.text().color().name(), palette.mid().color().name())
        size_px = max(self.picture.width(), LEAST_PX[0]), max(self.picture.height(), LEAST_PX[1])
        return partial(draw, self._maker(), self.offers, size_px, ink, self.devicePixelRatioF())

    def show_result(self, result: Picture) -> None:
        self.chart = result.maker, result.look
        pixmap = QPixmap()
        pixmap.loadFromData(result.png)
        pixmap.setDevicePixelRatio(self.devicePixelRatioF())
        self.picture.setPixmap(pixmap)
        self.summary.setText(result.summary)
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
