"""A cue, drawn plain, large and calm at any size. It is never given evidence or answers."""

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from nirspeak.model.cue import IDLE, Cue, CueKind

BACKGROUND, BRIGHT, DIM, ACTIVE = "#0B0E12", "#F2F4F7", "#8A95A3", "#FFD166"
FLAGS = int(Qt.AlignmentFlag.AlignCenter) | int(Qt.TextFlag.TextWordWrap)


def fitted_font(base: QFont, text: str, box: QRectF, largest_px: float) -> QFont:
    """The largest size at which the text fits the box."""
    font, size_px = QFont(base), max(largest_px, 1.0)
    while True:
        font.setPixelSize(max(1, int(size_px)))
        needed = QFontMetricsF(font).boundingRect(box, FLAGS, text)
        if size_px <= 1 or (needed.width() <= box.width() and needed.height() <= box.height()):
            return font
        size_px *= 0.9


class CueView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("What the participant sees")
        self.cue = IDLE

    def sizeHint(self) -> QSize:
        return QSize(256, 144)

    def show_cue(self, cue: Cue) -> None:
        """Paints before it returns."""
        self.cue = cue
        self.repaint()

    def paintEvent(self, event: QPaintEvent) -> None:
        cue = self.cue
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(BACKGROUND))
            colour = {CueKind.TASK: ACTIVE, CueKind.OPTION: ACTIVE, CueKind.QUESTION: BRIGHT}.get(cue.kind, DIM)
            self._write(painter, cue.question, QRectF(0.06, 0.04, 0.88, 0.16), 0.06, DIM)
            size = 0.11 if cue.kind is CueKind.QUESTION else 0.22
            self._write(painter, cue.text or "+", QRectF(0.06, 0.22, 0.88, 0.42), size, colour)
            self._write(painter, cue.hint, QRectF(0.1, 0.65, 0.8, 0.15), 0.045, DIM)
            offered = {option for option, _ in cue.offers}
            for place, option in enumerate(cue.options):
                width = 0.92 / len(cue.options)
                lit = BRIGHT if cue.kind is CueKind.QUESTION else ACTIVE if option in offered else DIM
                self._write(painter, option, QRectF(0.05 + place * width, 0.82, width - 0.02, 0.14), 0.06, lit)

    def _write(self, painter: QPainter, text: str, shares: QRectF, size: float, colour: str) -> None:
        """`shares` and `size` are shares of the view."""
        width, height = self.width(), self.height()
        box = QRectF(shares.x() * width, shares.y() * height, shares.width() * width, shares.height() * height)
        painter.setFont(fitted_font(self.font(), text, box, size * height))
        painter.setPen(QColor(colour))
        painter.drawText(box, FLAGS, text)
