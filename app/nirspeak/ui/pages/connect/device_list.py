"""The devices that are in reach, of every kind, to be chosen with one click."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from nirspeak.devices.catalogue import KINDS, kind_of
from nirspeak.devices.kind import DeviceKind
from nirspeak.language import tr
from nirspeak.ui.controller import Controller
from nirspeak.ui.pages.connect.device_form import look_for
from nirspeak.ui.widgets import button, column, label, make, row

SPEC = Qt.ItemDataRole.UserRole
SIMULATOR, BY_HAND = "sim", ""


class DeviceList(QWidget):
    """A lone device is chosen by itself. Of several none is, since one may be the next bed's.

    `picked` gives a device's spec and its montage, if one was used with it before.
    """

    picked = Signal(str, object)
    changed = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self._montages: dict[str, Path | None] = {}
        self._found: list[str] = []
        self._searching = 0  # how many kinds have not answered yet
        self.list = make(QListWidget, objectName="choices", accessibleName=tr("Devices"), wordWrap=True)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # addresses differ at their ends
        self.state, self.about = label("", "muted"), label()
        self.search_button = button(tr("Search again"), tr("Look for devices"), self.search)
        self._add(BY_HAND, tr("Another device, or a recording…"))
        self._add(SIMULATOR, tr("A simulated participant, to practise on"))
        self.list.itemSelectionChanged.connect(self._picked)
        layout = column((self.list, 1), self.about, self.state, row(self.search_button, None))
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    @property
    def spec(self) -> str | None:
        """None while nothing is chosen, and `BY_HAND` if the operator fills in the form."""
        return str(self.list.selectedItems()[0].data(SPEC)) if self.list.selectedItems() else None

    def choose(self, spec: str, montage: Path | None = None) -> None:
        """Choose a device, whether or not it has been found."""
        if spec != BY_HAND and not kind_of(spec):
            return
        self._montages[spec] = montage
        self.list.setCurrentItem(self._item(spec))
        self._picked()

    def search(self) -> None:
        """Look for every kind at once, on other threads."""
        if self._searching:
            return
        kinds = [kind for kind in KINDS.values() if kind.find and kind.recognised]
        self._found = []
        self._searching = len(kinds)
        self.state.setText(tr("Searching…"))
        for kind in kinds:
            self._controller.jobs.start(partial(look_for, kind), partial(self._show_found, kind))

    def _show_found(self, kind: DeviceKind, found: tuple[list[str], str]) -> None:
        for spec in map(kind.spec, found[0]):
            self._found.append(spec)
            self._item(spec)
        self._searching -= 1
        if self._searching:
            return
        if not self._found:
            self.state.setText(tr("None found. Switch the device on, or start its own software, and search again."))
        elif len(self._found) > 1:
            self.state.setText(tr("{count} found. Choose yours.", count=len(self._found)))
        else:
            self.state.setText(tr("1 found."))
            if self.spec is None and not self._controller.live:
                self.choose(self._found[0])

    def _item(self, spec: str) -> QListWidgetItem:
        """It is added if it is not listed yet."""
        items = (self.list.item(place) for place in range(self.list.count()))
        return next((item for item in items if item.data(SPEC) == spec), None) or self._add(spec, _title(spec))

    def _add(self, spec: str, title: str) -> QListWidgetItem:
        item = QListWidgetItem(title)
        item.setData(SPEC, spec)
        self.list.insertItem(0, item)
        return item

    def _picked(self) -> None:
        kind = kind_of(self.spec or BY_HAND)
        self.about.setText(kind.about if kind else "")
        if spec := self.spec:
            self.picked.emit(spec, self._montages.get(spec))
        self.changed.emit()


def _title(spec: str) -> str:
    scheme, _, which = spec.partition(":")
    kind = KINDS[scheme]
    return f"{tr(kind.title)}\n{which}" if which else tr(kind.title)
