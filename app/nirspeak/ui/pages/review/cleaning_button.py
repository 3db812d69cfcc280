"""The choice of cleaning steps."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QPushButton

from nirspeak.language import tr
from nirspeak.model.settings import CLEANING_STEPS


class CleaningButton(QPushButton):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setToolTip(tr("Steps that take movement out of the signal, in this order. The recording is not altered"))
        self.setMenu(menu := QMenu(self))
        self.boxes = {name: menu.addAction(tr(title)) for name, title in CLEANING_STEPS.items()}
        for action in self.boxes.values():
            action.setCheckable(True)
            action.toggled.connect(self._toggled)
        self._toggled()

    @property
    def steps(self) -> tuple[str, ...]:
        return tuple(name for name, action in self.boxes.items() if action.isChecked())

    def _toggled(self) -> None:
        self.setText(tr("Cleaning steps: {count}", count=len(self.steps)) + "   ")
        self.changed.emit()
