"""A cue, drawn plain, large and calm at any size. Any thread may draw one. It is never given evidence."""

from pathlib import Path

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QImage, QPainter

from nirspeak.model.cue import Cue, CueKind

BACKGROUND, BRIGHT, DIM, ACTIVE = "#0B0E12", "#F2F4F7", "#8A95A3", "#FFD166"
CENTRED = int(Qt.AlignmentFlag.AlignCenter)
BY_WORD, ANYWHERE = CENTRED | int(Qt.TextFlag.TextWordWrap), CENTRED | int(Qt.TextFlag.TextWrapAnywhere)
LEGEND = QRectF(0.05, 0.04, 0.9, 0.32)


def fitted(text: str, box: QRectF, largest_px: float) -> tuple[QFont, int]:
    """The largest size at which the text fits the box, and how to wrap it. A word is broken only to stay legible."""

    def largest(flags: int) -> QFont:
        font, size_px = QFont(), max(largest_px, 1.0)
        while True:
            font.setPixelSize(max(1, int(size_px)))
            needed = QFontMetricsF(font).boundingRect(box, flags, text)
            if size_px <= 1 or (needed.width() <= box.width() and needed.height() <= box.height()):
                return font
            size_px *= 0.9

    whole = largest(BY_WORD)
    broken = largest(ANYWHERE) if whole.pixelSize() < largest_px / 3 else whole
    return (broken, ANYWHERE) if broken.pixelSize() > 1.5 * whole.pixelSize() else (whole, BY_WORD)


def picture(cue: Cue, width: int, height: int) -> QImage:
    image = QImage(max(width, 1), max(height, 1), QImage.Format.Format_RGB32)
    image.fill(QColor(BACKGROUND))
    with QPainter(image) as painter:
        for text, shares, size, colour in _parts(cue):
            box = QRectF(shares.x() * width, shares.y() * height, shares.width() * width, shares.height() * height)
            font, flags = fitted(text, box, size * height)
            painter.setFont(font)
            painter.setPen(QColor(colour))
            painter.drawText(box, flags, text)
    return image


def save_picture(cue: Cue, width: int, height: int, path: Path) -> None:
    picture(cue, width, height).save(str(path))


def digit_at(cue: Cue, x: float, y: float) -> str | None:
    """The digit of the key's column at this share of the width and height."""
    if cue.legend and LEGEND.contains(x, y):
        return str(min(int((x - LEGEND.x()) / LEGEND.width() * len(cue.legend)) + 1, len(cue.legend)))
    return None


def _parts(cue: Cue) -> list[tuple[str, QRectF, float, str]]:
    """Each text with its box and its largest size, as shares of the picture, and its colour."""
    colour = ACTIVE if cue.active else BRIGHT if cue.kind is CueKind.QUESTION else DIM
    middle = QRectF(0.06, 0.38 if cue.legend else 0.22, 0.88, 0.28 if cue.legend else 0.36)
    parts = [
        (cue.text if cue.prompt and not cue.legend else cue.question, QRectF(0.06, 0.04, 0.88, 0.16), 0.06, DIM),
        (cue.prompt or cue.text or "+", middle, 0.11 if cue.kind is CueKind.QUESTION else 0.22, colour),
        (cue.hint, QRectF(0.1, 0.68, 0.8, 0.14 if cue.options else 0.26), 0.1 if cue.hint[:1] == "→" else 0.045, DIM),
    ]
    parts.append((cue.coming and f"Next: {cue.coming}", QRectF(0.1, 0.58, 0.8, 0.09), 0.06, BRIGHT))
    offered = {option for option, _ in cue.offers}
    for place, option in enumerate(cue.options):
        width, lit = (
            0.92 / len(cue.options),
            option in offered or (cue.kind is CueKind.QUESTION and cue.told in (None, option)),
        )
        parts.append((option, QRectF(0.05 + place * width, 0.82, width - 0.02, 0.16), 0.06, colour if lit else DIM))
    for place, symbol in enumerate(cue.legend):
        width, half = LEGEND.width() / len(cue.legend), LEGEND.height() / 2
        top = QRectF(LEGEND.x() + place * width, LEGEND.y(), width, half)
        parts += [(symbol, top, 0.11, BRIGHT), (str(place + 1), top.translated(0, half), 0.11, BRIGHT)]
    return [part for part in parts if part[0]]
