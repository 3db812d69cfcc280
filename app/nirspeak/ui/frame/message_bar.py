"""A message across the window, with the buttons that deal with it. It takes the place of error dialogs."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QFrame, QPushButton

from nirspeak.language import tr
from nirspeak.ui.widgets import button, label, row


class MessageBar(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("message")
        self.text = label()
        self.buttons: dict[str, QPushButton] = {}
        self._row = row((self.text, 1))
        self.setLayout(self._row)
        self.hide()

    def say(self, text: str, actions: Mapping[str, Callable[[], object]] | None = None) -> None:
        """The first of several actions is the obvious one."""
        obvious = next(iter(actions)) if actions else None
        actions = actions or {tr("Dismiss"): self.hide}
        for old in self.buttons.values():
            old.hide()
            old.deleteLater()
        self.buttons = {
            name: button(name, name, act, name == obvious != tr("Dismiss")) for name, act in actions.items()
        }
        for each in self.buttons.values():
            self._row.addWidget(each)
        self.text.setText(text)
        self.show()
