"""Choosing the protocol: a shipped one, one of the operator's own, or a changed copy."""

import contextlib

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from nirspeak.language import ENGLISH, tr
from nirspeak.model.errors import InputError
from nirspeak.protocol.files import load_protocol, own_folder
from nirspeak.protocol.spec import Protocol, shipped_protocols
from nirspeak.protocol.translation import in_language, shown_description, shown_title
from nirspeak.ui.controller import Controller
from nirspeak.ui.pages.connect.protocol_editor import ProtocolEditor
from nirspeak.ui.widgets import button, choice, column, label, row


class ProtocolForm(QWidget):
    """It holds protocols as they were written. The Connect page puts them into the participant's language."""

    changed = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.editor: ProtocolEditor | None = None
        self.box, self._description = (
            choice(tr("Protocol"), tip=tr("The tasks, and the timing of cues")),
            label("", "muted"),
        )
        self.box.setMaxVisibleItems(20)
        for protocol in sorted(
            map(load_protocol, shipped_protocols()), key=lambda each: (each.question is None, bool(each.phases))
        ):
            self.box.addItem(shown_title(protocol), protocol)
        for path in sorted(own_folder().glob("*.toml")):
            with contextlib.suppress(InputError):  # opening it says what is wrong
                self._add(load_protocol(str(path)))
        names = [self.box.itemData(k).name for k in range(self.box.count())]
        self.box.setCurrentIndex(names.index(last) if (last := controller.preferences.protocol) in names else 0)
        self._description.setText(shown_description(self.protocol))
        self.box.currentIndexChanged.connect(self._chosen)
        self.edit_button = button(
            tr("Preview and edit…"), tr("See its timeline, change it and save a copy"), self._edit
        )
        self.open_button = button(tr("Open…"), tr("Use a protocol file of your own"), self._open)
        layout = column(self.box, self._description, row(self.edit_button, self.open_button, None))
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    @property
    def protocol(self) -> Protocol:
        protocol: Protocol = self.box.currentData()
        return protocol

    def select(self, protocol: Protocol) -> None:
        """It is listed as it was written, so that a translation is not a second entry."""
        self.box.setCurrentIndex(self._add(in_language(protocol, ENGLISH)))

    def _add(self, protocol: Protocol) -> int:
        known = [(each.name, each.toml) for each in map(self.box.itemData, range(self.box.count()))]
        if (protocol.name, protocol.toml) not in known:
            self.box.addItem(shown_title(protocol), protocol)
        return [*known, (protocol.name, protocol.toml)].index((protocol.name, protocol.toml))

    def _chosen(self) -> None:
        protocol = self.protocol
        self._description.setText(shown_description(protocol))
        self._controller.remember(protocol=protocol.name)
        if protocol.senses:
            self._controller.change_cues(senses=protocol.senses, counterbalance=protocol.counterbalance)
        elif protocol.counterbalance:
            self._controller.change_cues(counterbalance=True)
        self.changed.emit()

    def _edit(self) -> None:
        self.editor = ProtocolEditor(self, self.protocol)
        self.editor.chosen.connect(self.select)
        self.editor.open()

    def _open(self) -> None:
        if name := QFileDialog.getOpenFileName(self, tr("Open a protocol"), "", tr("Protocols") + " (*.toml)")[0]:
            self._controller.attempt(lambda: self.select(load_protocol(name)))
