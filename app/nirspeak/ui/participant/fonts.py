"""Refusing a cue that the participant would see as empty boxes."""

from collections.abc import Sequence

from PySide6.QtGui import QFont, QTextLayout

from nirspeak.language import tr
from nirspeak.model.cue import Cue
from nirspeak.model.errors import InputError


def require_fonts(cues: Sequence[Cue]) -> None:
    """Some font on this computer must have each of their letters. Any thread may ask."""
    for text in dict.fromkeys(text for cue in cues for text in (cue.text, cue.hint, *cue.options)):
        letters = "".join(letter for letter in text if letter.isalpha() and not letter.isascii())
        if letters and not _can_draw(letters):
            raise InputError(
                tr("This computer has no font for “{text}”. Install one for that script, or untick Sight.", text=text)
            )


def _can_draw(letters: str) -> bool:
    layout = QTextLayout(letters, QFont())
    layout.beginLayout()
    layout.createLine()
    layout.endLayout()
    return all(0 not in run.glyphIndexes() for run in layout.glyphRuns())  # glyph 0 is the empty box
