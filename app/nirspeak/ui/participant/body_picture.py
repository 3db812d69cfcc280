"""A plain figure of a body, from the front and from behind, with some parts lit. Any thread may draw it."""

from collections.abc import Collection

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QTransform

WIDTH, HEIGHT, BEHIND = 130, 122, 70  # of the drawing, and how far the second figure stands to the right
FACE = (QPointF(26.5, 9), QPointF(33.5, 9))  # the eyes tell front from back


def _figure(x: float, trunk: dict[str, tuple[float, float]], sides: tuple[str, str]) -> list[tuple[str, QRectF]]:
    """`trunk` gives each part's top and height, and `sides` the side that is at the viewer's left, then right."""
    shapes = [("head", QRectF(x + 21, 0, 18, 20)), ("neck", QRectF(x + 25, 20.5, 10, 6))]
    shapes += [(part, QRectF(x + 15, top, 30, height)) for part, (top, height) in trunk.items()]
    for side, arm_x, leg_x in zip(sides, (3, 46), (15, 31), strict=True):
        shapes.append((f"{side}-arm", QRectF(x + arm_x, 28, 11, 44)))
        shapes.append((f"{side}-leg", QRectF(x + leg_x, 71, 14, 51)))
    return shapes


SHAPES = [
    *_figure(0, {"chest": (27, 21), "belly": (49, 21)}, ("right", "left")),
    *_figure(BEHIND, {"back": (27, 43)}, ("left", "right")),
]


def draw_body(painter: QPainter, box: QRectF, lit: Collection[str], colour: QColor, plain: QColor) -> None:
    """Draw both figures as large as fits the box, with the `lit` parts in `colour`."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setTransform(_fitting(box), combine=True)
    painter.setPen(Qt.PenStyle.NoPen)
    for part, shape in SHAPES:
        radius = 9 if part == "head" else 4
        painter.setBrush(colour if part in lit else plain)
        painter.drawRoundedRect(shape, radius, radius)
    painter.setBrush(QColor("black"))
    for eye in FACE:
        painter.drawEllipse(eye, 1.3, 1.3)
    painter.restore()


def part_at(box: QRectF, point: QPointF) -> str | None:
    """The part under this point, of a body that was drawn in the box."""
    within = _fitting(box).inverted()[0].map(point)
    return next((part for part, shape in SHAPES if shape.contains(within)), None)


def _fitting(box: QRectF) -> QTransform:
    scale = min(box.width() / WIDTH, box.height() / HEIGHT)
    corner = box.center() - QPointF(WIDTH, HEIGHT) * scale / 2
    return QTransform(scale, 0, 0, scale, corner.x(), corner.y())
