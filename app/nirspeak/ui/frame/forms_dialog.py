"""Filling in a form, which is stored with the session."""

from PySide6.QtWidgets import QComboBox, QLineEdit, QTabWidget, QWidget

from nirspeak.model.errors import InputError
from nirspeak.protocol.forms import filled, form_line, shipped_forms
from nirspeak.ui.controller import Controller
from nirspeak.ui.dialog import Dialog
from nirspeak.ui.widgets import button, choice, column, form, label, make, page


class FormsDialog(Dialog):
    def __init__(self, parent: QWidget, controller: Controller) -> None:
        super().__init__(parent, "Forms")
        self._controller, self.tabs = controller, QTabWidget()
        self.answers: dict[str, dict[str, QComboBox]] = {}
        self.about = make(QLineEdit, accessibleName="Task or sense", toolTip="The task or sense that was rated")
        for name, each in shipped_forms().items():
            self.answers[name] = {key: choice(item.text, item.scores) for key, item in each.items.items()}
            fields: dict[str, QWidget] = {each.items[key].text: box for key, box in self.answers[name].items()}
            fields |= {"Which task or sense?": self.about} if name == "ease" else {}
            self.tabs.addTab(page(column(label(each.about, "muted"), form(fields), None)), each.title)
            self._clear(name)
        self.store_button = button("Store", "Keep this form with the session", self._store, primary=True)
        self.lay_out((self.tabs, 1), buttons=(button("Close", "Close this", self.reject), self.store_button))
        self.resize(720, 460)

    def _clear(self, name: str) -> None:
        for box in self.answers[name].values():
            box.setPlaceholderText("Choose")
            box.setCurrentIndex(-1)

    def _store(self) -> None:
        name, engine = list(self.answers)[self.tabs.currentIndex()], self._controller.engine

        def store() -> None:
            if not (engine and self._controller.live):
                raise InputError("Forms are stored with a session. Connect first; your choices stay here.")
            scores = {key: box.currentData() for key, box in self.answers[name].items()}
            engine.log(filled(name, scores, self.about.text().strip() * (name == "ease")))

        if self.attempt(store) and engine:
            self.say(f"Stored. {form_line(engine.transcript.forms[-1])}")
            self._clear(name)
