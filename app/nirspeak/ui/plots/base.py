"""What all plots share."""

import html
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QVBoxLayout, QWidget

from nirspeak.language import later
from nirspeak.ui.theme import zoom

NO_DEVICE = later("No device is connected.")


class Plot(QWidget):
    """A plot that follows the theme, and says why it is empty."""

    def __init__(self, name: str, bottom: str = "", left: str = "") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.canvas: Any = pg.PlotWidget(background=None, enableMenu=False)
        self.canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.item: Any = self.canvas.getPlotItem()
        self.item.setMouseEnabled(False, False)
        self.item.hideButtons()
        self._labels = {"bottom": bottom, "left": left}
        for side in self._labels:
            self.item.getAxis(side).enableAutoSIPrefix(False)
        self._legend: Any = None
        self._notice: Any = pg.LabelItem("", parent=self.item.getViewBox())
        self._notice.anchor((0.5, 0.5), (0.5, 0.5))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.canvas)
        self._recolour()

    def sizeHint(self) -> QSize:
        return QSize(240, 160)

    def minimumSizeHint(self) -> QSize:
        return QSize(160, 110) * zoom()

    @property
    def ink(self) -> Any:
        return self.palette().color(QPalette.ColorRole.PlaceholderText)

    def name_axis(self, side: str, text: str) -> None:
        if self._labels[side] != text:
            self._labels[side] = text
            self._recolour()

    def legend(self) -> Any:
        """It lies above the plot, so that it covers no data."""
        if self._legend is None:
            self._legend = pg.LegendItem(colCount=4, labelTextColor=self.ink, horSpacing=4)
            self._legend.layout.setContentsMargins(0, 0, 0, 0)
            self.item.setTitle(" ")
            self._legend.setParentItem(self.item)
            self._legend.anchor((1, 0), (1, 0))
        return self._legend

    def notice(self, text: str = "") -> None:
        if text != self._notice.text:
            self._notice.setText(text, color=self.ink, size="10pt")
            for side in self._labels:
                self.item.getAxis(side).setStyle(showValues=not text)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and hasattr(self, "_notice"):
            self._recolour()
        super().changeEvent(event)

    def _recolour(self) -> None:
        self.canvas.setBackground(self.palette().color(QPalette.ColorRole.Base))
        self._notice.setText(self._notice.text, color=self.ink)
        for side, text in self._labels.items():
            axis = self.item.getAxis(side)
            axis.setPen(self.palette().color(QPalette.ColorRole.Mid))
            axis.setTextPen(self.ink)
            axis.setLabel(html.escape(text), color=self.ink.name())
            axis.autoSIPrefixScale = 1.0  # a new label makes pyqtgraph rescale the ticks, even with prefixes off
        if self._legend is not None:
            self._legend.setLabelTextColor(self.ink)
            for _, entry in self._legend.items:
                entry.setText(entry.text, color=self.ink)
