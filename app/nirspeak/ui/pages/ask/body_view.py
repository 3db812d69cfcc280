"""The picture of a body in the window, and the dialog that makes a question about pain from it."""

from collections.abc import Collection

from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from nirspeak.language import operator_language, said, tr
from nirspeak.model.errors import InputError
from nirspeak.model.question import MOST_OPTIONS
from nirspeak.protocol.body import PARTS
from nirspeak.ui.dialog import Dialog
from nirspeak.ui.participant.body_picture import draw_body, part_at
from nirspeak.ui.widgets import button, column, label, make, row

MOST_PARTS = MOST_OPTIONS - 1  # "None of these" takes a place


class BodyView(QWidget):
    """Both sides of a body, with some parts lit. `clicked` names a part."""

    clicked = Signal(str)

    def __init__(self, side_px: int) -> None:
        super().__init__()
        self.setAccessibleName(tr("A body, from the front and from behind"))
        self.setMinimumSize(side_px, side_px)
        self.lit: frozenset[str] = frozenset()

    def light(self, parts: Collection[str]) -> None:
        """Light these parts, and no others."""
        if self.lit != set(parts):
            self.lit = frozenset(parts)
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        palette = self.palette()
        with QPainter(self) as painter:
            draw_body(painter, QRectF(self.rect()), self.lit, palette.highlight().color(), palette.mid().color())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if part := part_at(QRectF(self.rect()), event.position()):
            self.clicked.emit(part)


class BodyDialog(Dialog):
    """Lets the operator choose which parts to offer. It blocks nothing, so Pause and Stop stay in reach."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, tr("Where does it hurt?"))
        self.body = BodyView(320)
        names = {part: said(operator_language(), name) for part, name in PARTS.items()}
        self.boxes = {part: make(QCheckBox, name, toolTip=tr("Offer this part")) for part, name in names.items()}
        for box in self.boxes.values():
            box.toggled.connect(lambda: self.body.light(self.parts))
        self.body.clicked.connect(lambda part: self.boxes[part].toggle())
        self.use_button = button(tr("Use these"), tr("Fill in the question"), self._use, primary=True)
        cancel = button(tr("Cancel"), tr("Leave the question as it is"), self.reject)
        how = label(tr("Click the parts to offer. With none, the question offers four broad regions."))
        self.lay_out(
            how, (row((self.body, 1), column(*self.boxes.values(), None)), 1), buttons=(cancel, self.use_button)
        )

    @property
    def parts(self) -> list[str]:
        """Those that are ticked."""
        return [part for part, box in self.boxes.items() if box.isChecked()]

    def _use(self) -> None:
        def check() -> None:
            if len(self.parts) > MOST_PARTS:
                raise InputError(tr("Choose at most {count} parts, and ask about the others next.", count=MOST_PARTS))

        if self.attempt(check):
            self.accept()
