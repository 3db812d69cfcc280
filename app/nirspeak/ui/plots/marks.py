"""Thousands of lines or dots, drawn in one call for each colour."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter, QPen

from nirspeak.model.arrays import Floats


class Marks(pg.GraphicsObject):  # type: ignore[misc]
    """Each group is a pen with its lines, (line, 2, 2), or with its dots, (dot, 2)."""

    def __init__(self) -> None:
        super().__init__()
        self.groups: Sequence[tuple[QPen, Floats]] = ()
        self._bounds = QRectF()
        self._arrays: list[Any] = []

    def show_groups(self, groups: Sequence[tuple[QPen, Floats]]) -> None:
        self.groups, self._arrays = [group for group in groups if len(group[1])], []
        for _, places in self.groups:
            array = pg.Qt.internals.PrimitiveArray(*((QLineF, 4) if places.ndim == 3 else (QPointF, 2)))
            array.resize(len(places))
            array.ndarray()[:] = places.reshape(len(places), -1)
            self._arrays.append(array)
        points = np.concatenate([np.zeros((1, 2)), *(places.reshape(-1, 2) for _, places in self.groups)])
        self.prepareGeometryChange()
        self._bounds = QRectF(QPointF(*points.min(axis=0) - 10), QPointF(*points.max(axis=0) + 10))
        self.update()

    def boundingRect(self) -> QRectF:
        return self._bounds

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, sum(len(places) for _, places in self.groups) < 400)
        for (pen, places), array in zip(self.groups, self._arrays, strict=True):
            painter.setPen(pen)
            (painter.drawLines if places.ndim == 3 else painter.drawPoints)(*array.drawargs())
