"""Choosing one device of a kind, and its settings."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QFileDialog, QLineEdit, QWidget

from nirspeak.devices.ble.profile import shipped_profiles
from nirspeak.devices.catalogue import settings_of
from nirspeak.devices.lsl import library
from nirspeak.devices.lsl.discovery import optical_streams, resolve
from nirspeak.devices.serial_ports import port_names
from nirspeak.devices.sim.catalogue import SIMULATED
from nirspeak.model.errors import InputError
from nirspeak.model.options import DeviceOptions
from nirspeak.ui.controller import Controller
from nirspeak.ui.pages.column_dialog import MONTAGE_FILTER, ColumnDialog
from nirspeak.ui.widgets import button, choice, column, form, holder, label, make, row, select

EMULATED = "This driver has met only an emulator, never the device itself."
ABOUT = {
    "sim": "A computer model stands in for the cap and the person, so you can practise every step.",
    "lsl": "Start streaming in the device's own software (Aurora, NIRStar, OxySoft, LUMO or another). " + EMULATED,
    "ninjanirs": "Choose the port of its USB cable. " + EMULATED,
    "mendi": "Switch it on and close its own app. Give an address only if several are near. " + EMULATED,
    "ble": "Choose a profile, or type the path of your own. " + EMULATED,
}
FINDERS: dict[str, Callable[[], list[str]]] = {
    "lsl": optical_streams,
    "ninjanirs": port_names,
    "ble": lambda: list(shipped_profiles()),
}
HINTS = {"lsl": "Stream name", "ninjanirs": "Port", "mendi": "Any address", "ble": "Profile"}


class DeviceForm(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller, self._scheme = controller, "sim"
        self.settings: dict[str, QDoubleSpinBox] = {}
        self.dialog: ColumnDialog | None = None
        self.which, self.about, self.found = choice("Which one"), label("", "muted"), label()
        self.search_button = button("Search again", "Look for devices", self.search)
        self.map_button = button("Map columns…", "Say what each column of the stream is", self._map)
        self.montage = make(
            QLineEdit, accessibleName="Montage file", placeholderText="Montage file (optional)", clearButtonEnabled=True
        )
        self._montage_row = holder(row((self.montage, 1), button("Browse…", "Choose the cap's geometry", self._browse)))
        self.local = make(
            QCheckBox,
            "Keep LSL on this computer",
            toolTip="Neither look for streams on the network nor announce any",
            checked=controller.preferences.lsl_local,
        )
        self.markers, self.answers = (
            make(QCheckBox, "Publish cue markers over LSL", toolTip="So that other programs can record the cues"),
            make(QCheckBox, "Publish the answers over LSL too", toolTip="Anyone on the network can then read them"),
        )
        self.local.toggled.connect(self._local_changed)
        self.which.activated.connect(self._show_settings)
        self._settings_holder = holder(column())
        top = row((self.which, 1), self.search_button, self.map_button)
        self._layout = column(
            top,
            self.found,
            self.about,
            self._montage_row,
            self._settings_holder,
            self.local,
            self.markers,
            self.answers,
            None,
        )
        self._layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(self._layout)
        if controller.preferences.lsl_local:
            library.keep_local()
        self.show_scheme("sim")

    @property
    def spec(self) -> str:
        if self._scheme == "sim":
            return str(self.which.currentData())
        if not (which := self.which.currentText().strip()) and self._scheme != "mendi":
            raise InputError(f"No {HINTS[self._scheme].lower()} is chosen. Search again, or type it.")
        return f"{self._scheme}:{which}"

    @property
    def options(self) -> DeviceOptions:
        montage = Path(self.montage.text().strip()) if self.montage.text().strip() else None
        return DeviceOptions(montage=montage, settings={name: box.value() for name, box in self.settings.items()})

    def show_scheme(self, scheme: str) -> None:
        self._scheme = scheme
        self.which.clear()
        self.which.setEditable(scheme != "sim")
        if editor := self.which.lineEdit():
            editor.setPlaceholderText(HINTS[scheme])
        for name, simulated in SIMULATED.items() if scheme == "sim" else ():
            if simulated.title:
                self.which.addItem(simulated.title, name)
        self.about.setText(ABOUT[scheme])
        self.found.hide()
        self.search_button.setVisible(scheme in ("lsl", "ninjanirs"))
        self.map_button.setVisible(scheme == "lsl")
        self.montage.clear()
        self._montage_row.setVisible(scheme in ("sim", "ninjanirs"))
        self.markers.setChecked(scheme == "lsl")
        self._show_settings()
        self.search()

    def show_device(self, spec: str, montage: Path | None) -> None:
        select(self.which, spec) if self._scheme == "sim" else self.which.setCurrentText(spec.partition(":")[2])
        self.montage.setText(str(montage or ""))
        self._show_settings()

    def search(self) -> None:
        def show(names: list[str], scheme: str = self._scheme) -> None:
            if scheme == self._scheme:
                typed = self.which.currentText()
                self.which.clear()
                self.which.addItems(names)
                self.which.setCurrentText(typed or next(iter(names), ""))
                self.found.setText(
                    f"{len(names)} found." if names else "None found. Check the device, and search again."
                )
                self._show_settings()

        if finder := FINDERS.get(self._scheme):
            self.found.setText("Searching…")
            self.found.show()
            self._controller.jobs.start(finder, show)

    def open_dialog(self, name: str, columns: int) -> ColumnDialog:
        self.dialog = ColumnDialog(self, name, columns)
        self.dialog.open()
        return self.dialog

    def _map(self) -> None:
        name = self.which.currentText().strip()
        self._controller.jobs.start(
            lambda: resolve(name)[0].channel_count(), lambda columns: self.open_dialog(name, columns)
        )

    def _show_settings(self) -> None:
        try:
            known = settings_of(
                self.which.currentData() if self._scheme == "sim" else f"{self._scheme}:{self.which.currentText()}"
            )
        except InputError:
            known = ()  # connecting will say what is wrong with the profile
        if [setting.name for setting in known] == list(self.settings):
            return
        self.settings = {
            s.name: make(
                QDoubleSpinBox,
                accessibleName=s.label,
                toolTip=s.about,
                decimals=2 * (s.name == "log_base"),
                minimum=s.low,
                maximum=s.high,
                value=s.default,
            )
            for s in known
        }
        fresh = holder(form({s.label: self.settings[s.name] for s in known}))
        self._layout.replaceWidget(self._settings_holder, fresh)
        self._settings_holder.deleteLater()
        self._settings_holder = fresh

    def _browse(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "Open a montage", "", MONTAGE_FILTER)[0]:
            self.montage.setText(name)

    def _local_changed(self, local: bool) -> None:
        self._controller.remember(lsl_local=local)
        if local and not library.in_use():
            library.keep_local()
        else:
            self._controller.problem.emit("LSL reads this choice only once. Close nirspeak and start it again.")
