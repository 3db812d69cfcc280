"""Choosing one device of a kind, and its settings."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QFileDialog, QLineEdit, QWidget

from nirspeak.devices.catalogue import KINDS
from nirspeak.devices.kind import DeviceKind
from nirspeak.devices.lsl import library
from nirspeak.devices.lsl.link import header_of
from nirspeak.formats.streams.columns import Header
from nirspeak.language import tr
from nirspeak.model.errors import InputError
from nirspeak.model.options import DeviceOptions
from nirspeak.ui.controller import Controller
from nirspeak.ui.pages.connect.column_dialog import MONTAGE_FILTER, ColumnDialog
from nirspeak.ui.widgets import button, choice, column, form, holder, label, make, row, select


class DeviceForm(QWidget):
    """Shows what an entry of the device catalogue asks for."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.kind = next(iter(KINDS.values()))
        self._several_in_reach = False
        self.settings: dict[str, QDoubleSpinBox] = {}
        self.dialog: ColumnDialog | None = None
        self.which, self.about, self.found = choice(tr("Which one")), label("", "muted"), label()
        self.search_button = button(tr("Search again"), tr("Look for devices"), self.search)
        self.map_button = button(tr("Map columns…"), tr("Say what each column of the stream is"), self._map)
        self.montage = make(
            QLineEdit,
            accessibleName=tr("Montage file"),
            placeholderText=tr("Montage file (optional)"),
            clearButtonEnabled=True,
        )
        self._montage_row = holder(
            row((self.montage, 1), button(tr("Browse…"), tr("Choose the cap's geometry"), self._browse))
        )
        self.local = make(
            QCheckBox,
            tr("Keep LSL on this computer"),
            toolTip=tr("Neither look for streams on the network nor announce any"),
            checked=controller.preferences.lsl_local,
        )
        self.markers, self.answers = (
            make(
                QCheckBox, tr("Publish cue markers over LSL"), toolTip=tr("So that other programs can record the cues")
            ),
            make(
                QCheckBox,
                tr("Publish the answers over LSL too"),
                toolTip=tr("Anyone on the network can then read them"),
            ),
        )
        self.local.toggled.connect(self._local_changed)
        self.which.activated.connect(self._show_settings)
        self._settings_holder = holder(column())
        network = holder(column(self.local, self.markers, self.answers))
        controller.for_researchers(network)
        top = row((self.which, 1), self.search_button, self.map_button)
        self._layout = column(
            top,
            self.found,
            self.about,
            self._montage_row,
            self._settings_holder,
            network,
            None,
        )
        self._layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(self._layout)
        if controller.preferences.lsl_local:
            library.keep_local()
        self.show_kind(self.kind)

    @property
    def spec(self) -> str:
        """The chosen device. It refuses an empty choice, unless any will do and there is no second."""
        if not self._which and self._several_in_reach:
            raise InputError(tr("Several are in reach, and one may be somebody else's. Choose yours from the list."))
        if not self._which and not self.kind.any_will_do:
            raise InputError(tr("“{field}” is empty. Search again, or type it.", field=tr(self.kind.which)))
        return self.kind.spec(self._which)

    @property
    def options(self) -> DeviceOptions:
        """The montage and the settings, as they are shown."""
        montage = Path(self.montage.text().strip()) if self.montage.text().strip() else None
        return DeviceOptions(montage=montage, settings={name: box.value() for name, box in self.settings.items()})

    def show_kind(self, kind: DeviceKind) -> None:
        """Show the fields of this kind, and begin to look for its devices."""
        self.kind = kind
        self._several_in_reach = False
        self.which.clear()
        self.which.setEditable(not kind.simulated)
        if editor := self.which.lineEdit():
            editor.setPlaceholderText(tr("Any") if kind.any_will_do else tr(kind.which))
        for which, title in kind.choices().items():
            self.which.addItem(tr(title), kind.spec(which))
        self.about.setText(kind.about)
        self.found.hide()
        self.search_button.setVisible(kind.find is not None)
        self.map_button.setVisible(kind.over_lsl)
        self.montage.clear()
        self._montage_row.setVisible(kind.takes_montage)
        self.markers.setChecked(kind.over_lsl)
        self._show_settings()
        self.search()

    def show_device(self, spec: str, montage: Path | None) -> None:
        """Choose one device of the kind that is shown."""
        if self.kind.simulated:
            select(self.which, spec)
        else:
            self.which.setCurrentText(spec.partition(":")[2])
        self.montage.setText(str(montage or ""))
        self._show_settings()

    def search(self) -> None:
        """Look for devices of this kind, on another thread."""
        if self.kind.find:
            self.found.setText(tr("Searching…"))
            self.found.show()
            self._controller.jobs.start(partial(look_for, self.kind), partial(self._show_found, self.kind))

    @property
    def _which(self) -> str:
        if self.kind.simulated:
            return str(self.which.currentData()).partition(":")[2]
        return self.which.currentText().strip()

    def _show_found(self, kind: DeviceKind, found: tuple[list[str], str]) -> None:
        """Of several, none is chosen for the operator: one may be the next bed's."""
        if kind is not self.kind:
            return
        names, outcome = found
        self._several_in_reach = len(names) > 1
        typed = self.which.currentText()
        self.which.clear()
        self.which.addItems(list(dict.fromkeys([*names, *kind.choices()])))
        self.which.setCurrentText(typed or (names[0] if len(names) == 1 else ""))
        self.found.setText(outcome)
        self._show_settings()

    def open_dialog(self, header: Header) -> ColumnDialog:
        """Let the operator say what a stream's columns are."""
        self.dialog = ColumnDialog(self, header)
        self.dialog.open()
        return self.dialog

    def _map(self) -> None:
        self._controller.jobs.start(partial(header_of, self._which, self.options), self.open_dialog)

    def _show_settings(self) -> None:
        try:
            known = self.kind.settings(self._which)
        except InputError:
            known = ()  # connecting will say what is wrong with the profile
        if [setting.name for setting in known] == list(self.settings):
            return
        self.settings = {
            s.name: make(
                QDoubleSpinBox,
                accessibleName=tr(s.label),
                toolTip=tr(s.about),
                decimals=2 * (s.name == "log_base"),
                minimum=s.low,
                maximum=s.high,
                value=s.default,
            )
            for s in known
        }
        fresh = holder(form({tr(s.label): self.settings[s.name] for s in known}))
        self._layout.replaceWidget(self._settings_holder, fresh)
        self._settings_holder.hide()
        self._settings_holder.deleteLater()
        self._settings_holder = fresh

    def _browse(self) -> None:
        if name := QFileDialog.getOpenFileName(self, tr("Open a montage"), "", MONTAGE_FILTER)[0]:
            self.montage.setText(name)

    def _local_changed(self, local: bool) -> None:
        self._controller.remember(lsl_local=local)
        if local and not library.in_use():
            library.keep_local()
        else:
            self._controller.problem.emit(tr("LSL reads this choice only once. Close nirspeak and start it again."))


def look_for(kind: DeviceKind) -> tuple[list[str], str]:
    """Those in reach, and a line that says how the search went."""
    try:
        names = kind.find() if kind.find else []
    except InputError as error:
        return [], str(error)
    if len(names) > 1:
        return names, tr("{count} found. Choose yours.", count=len(names))
    return names, tr("1 found.") if names else tr("None found. Check the device, and search again.")
