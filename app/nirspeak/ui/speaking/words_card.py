"""The names, messages and unfinished text that are kept for a participant: to see, add, delete and offer again."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QListWidget, QWidget

from nirspeak.language import tr
from nirspeak.model.errors import InputError
from nirspeak.people.profile import Sayings
from nirspeak.ui.controller import Controller
from nirspeak.ui.speaking.keeper import Keeper
from nirspeak.ui.widgets import button, card, column, label, make, row

LONGEST_NAME = 60


class WordsCard(QWidget):
    """Two lists, with the buttons that act on the chosen line."""

    def __init__(self, controller: Controller, keeper: Keeper) -> None:
        super().__init__()
        self._controller, self._keeper = controller, keeper
        self.messages = _list(tr("Saved messages"))
        self.names = _list(tr("Names and words"))
        self.offer_button = button(tr("Offer again"), tr("Read it back as one yes/no question"), self._offer)
        self.forget_button = button(
            tr("Delete"), tr("Its words are no longer learnt. Recorded sessions keep it"), self._forget_message
        )
        self.name = make(QLineEdit, accessibleName=tr("A name or word"), maxLength=LONGEST_NAME)
        self.name.setPlaceholderText(tr("Type a name, then Enter"))
        self.name.returnPressed.connect(lambda: controller.attempt(self._add_name))
        self.remove_button = button(tr("Delete"), tr("Take this name off the list"), self._remove_name)
        self._note = label(tr("No participant is chosen, so these last only for this session."), "muted")
        layout = column(
            (card(tr("Saved messages"), self.messages, row(self.offer_button, self.forget_button, None)), 1),
            (card(tr("Names and words"), self.names, row((self.name, 1), self.remove_button)), 1),
            self._note,
        )
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        for each in (self.messages, self.names):
            each.itemSelectionChanged.connect(self._enable)

    def refresh(self) -> None:
        """Messages are listed newest first, and each once."""
        _fill(self.messages, list(dict.fromkeys(reversed(self._keeper.sayings.messages))))
        _fill(self.names, self._keeper.names)
        self._note.setVisible(not self._controller.profile)
        self._enable()

    def _enable(self) -> None:
        controller = self._controller
        self.name.setEnabled(controller.live or controller.profile is not None)
        self.remove_button.setEnabled(bool(_chosen(self.names)))
        self.forget_button.setEnabled(bool(_chosen(self.messages)))
        ready = controller.can_start and controller.transcript.verdict is not None
        self.offer_button.setEnabled(ready and bool(_chosen(self.messages)))

    def _add_name(self) -> None:
        name, keeper = " ".join(self.name.text().split()), self._keeper
        if not keeper.alphabet.words(name):
            raise InputError(tr("Type a name or a word first."))
        keeper.change(sorted({*keeper.names, name}, key=str.casefold), keeper.sayings)
        self.name.clear()

    def _remove_name(self) -> None:
        keeper = self._keeper
        keeper.change([name for name in keeper.names if name != _chosen(self.names)], keeper.sayings)

    def _forget_message(self) -> None:
        keeper = self._keeper
        kept = [message for message in keeper.sayings.messages if message != _chosen(self.messages)]
        keeper.change(keeper.names, Sayings(messages=kept, draft=keeper.sayings.draft))

    def _offer(self) -> None:
        message = _chosen(self.messages)
        self._controller.command(lambda engine: engine.conductor.offer(message))


def _list(name: str) -> QListWidget:
    made = make(QListWidget, objectName="choices", accessibleName=name, wordWrap=True)
    made.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return made


def _chosen(listed: QListWidget) -> str:
    return next((item.text() for item in listed.selectedItems()), "")


def _fill(listed: QListWidget, texts: list[str]) -> None:
    if texts != [listed.item(place).text() for place in range(listed.count())]:
        listed.clear()
        listed.addItems(texts)
