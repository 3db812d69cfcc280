"""Names on a map, placed so that none covers another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QTransform

from nirspeak.model.arrays import Floats

EVERYWHERE = QRectF(-5000, -5000, 10_000, 10_000)
GAP_PX, FLAG_GAP_PX, OBSTACLE_PX = 8.0, 12.0, 6.0
LEAST_PX_PER_MM = 0.4  # a smaller map has no room for faint names
AROUND = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1))


class Style(Enum):
    """How a name stands to its place."""

    FLAG = auto()  # bold and framed beside it, even if it must cover a mark
    BESIDE = auto()
    FAINT = auto()  # on it if that is free, in small letters
    DIRECTION = auto()  # on it, or at the nearest edge if it is out of sight


@dataclass(frozen=True)
class Name:
    """A text for a place on the map."""

    text: str
    place_mm: tuple[float, float]
    colour: str
    style: Style

    @staticmethod
    def at(place_mm: Floats, text: str, colour: str, style: Style) -> "Name":
        """For a place that is an array."""
        return Name(text, (float(place_mm[0]), float(place_mm[1])), colour, style)


class Names(pg.GraphicsObject):  # type: ignore[misc]
    """Earlier names are placed first, and one that finds no room is left off. Letters keep their size at any zoom."""

    def __init__(self) -> None:
        super().__init__()
        self.setZValue(10)
        self.names: Sequence[Name] = ()
        self.placed: list[tuple[Name, QRectF]] = []
        self._obstacles_mm: Floats = np.empty((0, 2))
        self._ground = QColor()
        self._placed_for: object = None

    def show_names(self, names: Sequence[Name], obstacles_mm: Floats, ground: QColor) -> None:
        """`obstacles_mm` is (point, 2): marks that are to stay in sight."""
        self.names, self._obstacles_mm, self._ground = names, obstacles_mm, ground
        self._placed_for = None
        self.update()

    def boundingRect(self) -> QRectF:
        return EVERYWHERE

    def paint(self, painter: QPainter, *_: object) -> None:
        to_pixels, font = painter.transform(), painter.font()
        room = to_pixels.mapRect(self.getViewBox().viewRect())
        if (to_pixels, room) != self._placed_for:
            self._placed_for = to_pixels, room
            self._place(to_pixels, room, font)
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setBrush(self._ground)
        for name, box in reversed(self.placed):
            painter.setPen(QColor(name.colour))
            painter.setFont(_font(font, name.style))
            if name.style is Style.FLAG:
                painter.drawRoundedRect(box, 4, 4)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, name.text)

    def _place(self, to_pixels: QTransform, room: QRectF, font: QFont) -> None:
        scale, shift = (to_pixels.m11(), to_pixels.m22()), (to_pixels.dx(), to_pixels.dy())
        obstacles_px = self._obstacles_mm * scale + shift
        self.placed = []
        for name in self.names:
            point = to_pixels.map(QPointF(*name.place_mm))
            if name.style is not Style.DIRECTION and not room.contains(point):
                continue
            if name.style is Style.FAINT and abs(scale[0]) < LEAST_PX_PER_MM:
                continue
            metrics = QFontMetricsF(_font(font, name.style))
            padding = QSizeF(8, 2) if name.style is Style.FLAG else QSizeF(0, -3)
            size = QSizeF(metrics.horizontalAdvance(name.text), metrics.height()) + padding
            free = [box for box in _boxes(name, point, size, room) if self._is_free(box, room)]
            clear = [box for box in free if not _covers(box, obstacles_px)]
            if choices := clear or (free if name.style in (Style.FLAG, Style.DIRECTION) else []):
                self.placed.append((name, choices[0]))

    def _is_free(self, box: QRectF, room: QRectF) -> bool:
        return room.contains(box) and not any(box.intersects(taken) for _, taken in self.placed)


def _font(usual: QFont, style: Style) -> QFont:
    font = QFont(usual)
    font.setBold(style in (Style.FLAG, Style.DIRECTION))
    size_px = QFontMetricsF(usual).ascent()
    font.setPixelSize(round(size_px * (0.8 if style is Style.FAINT else 1.0)))
    return font


def _boxes(name: Name, point: QPointF, size: QSizeF, room: QRectF) -> Iterator[QRectF]:
    """Where a name might stand, the best first. A flag goes outwards, where there is more room."""
    style = name.style
    box = QRectF(QPointF(), size)
    half_width, half_height = size.width() / 2, size.height() / 2
    if style is Style.DIRECTION:
        x = min(max(point.x(), room.left() + half_width + 2), room.right() - half_width - 2)
        y = min(max(point.y(), room.top() + half_height + 2), room.bottom() - half_height - 2)
        point = QPointF(x, y)
    box.moveCenter(point)
    if style in (Style.FAINT, Style.DIRECTION):
        yield box
    gap_px = FLAG_GAP_PX if style is Style.FLAG else GAP_PX
    side = -1 if style is Style.FLAG and name.place_mm[0] < 0 else 1
    for right, down in AROUND[:4] if style is Style.FAINT else AROUND:
        yield box.translated(side * right * (half_width + gap_px), down * (half_height + gap_px))


def _covers(box: QRectF, points_px: Floats) -> bool:
    away_px = np.abs(points_px - (box.center().x(), box.center().y()))
    return bool((away_px < (box.width() / 2 + OBSTACLE_PX, box.height() / 2 + OBSTACLE_PX)).all(axis=1).any())
