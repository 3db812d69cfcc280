"""A widget that shows one cue."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from nirspeak.model.cue import IDLE, Cue
from nirspeak.ui.cue_picture import digit_at, picture


class CueView(QWidget):
    pressed = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("What the participant sees")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.cue = IDLE
        self._pictures: dict[tuple[Cue, QSize], QImage] = {}

    def sizeHint(self) -> QSize:
        return QSize(256, 144)

    def draw_ahead(self, cue: Cue) -> QImage:
        """So that showing it later is one copy of pixels."""
        size = self.size() * self.devicePixelRatioF()
        if (cue, size) not in self._pictures:
            kept = {key: image for key, image in self._pictures.items() if key == (self.cue, size)}
            self._pictures = kept | {(cue, size): picture(cue, size.width(), size.height())}
        return self._pictures[cue, size]

    def show_cue(self, cue: Cue) -> None:
        """Paints before it returns."""
        if cue != self.cue:
            self.cue = cue
            self.repaint()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.drawImage(self.rect(), self.draw_ahead(self.cue))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if digit := digit_at(self.cue, event.position().x() / self.width(), event.position().y() / self.height()):
            self.pressed.emit(digit)
