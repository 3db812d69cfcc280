"""What dialogs share."""

from collections.abc import Callable

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QPushButton, QWidget

from nirspeak.model.errors import InputError
from nirspeak.ui.widgets import Part, column, label, restyle, row


class Dialog(QDialog):
    """Bad input shows in the dialog itself, beside its buttons."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.message = label()

    def lay_out(self, *parts: Part, buttons: tuple[QPushButton, ...]) -> None:
        self.setLayout(column(*parts, row((self.message, 1), *buttons)))
        for each in self.findChildren(QPushButton):
            each.setAutoDefault(False)  # Enter in a field must not press some other button

    def attempt(self, action: Callable[[], object], done: str = "") -> bool:
        try:
            action()
        except InputError as error:
            self.say(str(error), "warning")
            return False
        self.say(done)
        return True

    def say(self, text: str, style: str = "muted") -> None:
        self.message.setText(text)
        restyle(self.message, style)

    def showEvent(self, event: QShowEvent) -> None:
        self.resize(self.size().boundedTo(self.screen().availableSize() * 0.9))
        super().showEvent(event)
