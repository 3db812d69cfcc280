"""Step 1: choose the device and how the session will run."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog, QLineEdit, QStackedWidget

from nirspeak.devices.base import Device
from nirspeak.devices.lsl.column_maps import UnmappedStream
from nirspeak.devices.lsl.markers import MarkerOutlets
from nirspeak.devices.sim.catalogue import SIMULATED
from nirspeak.protocol.files import load_protocol
from nirspeak.protocol.spec import DEFAULT_PROTOCOL, Protocol, shipped_protocols
from nirspeak.session.open import open_device
from nirspeak.ui.controller import Controller
from nirspeak.ui.pages.base import Page
from nirspeak.ui.pages.device_form import DeviceForm
from nirspeak.ui.pages.method_form import MethodForm
from nirspeak.ui.pages.replay_form import ReplayForm
from nirspeak.ui.widgets import button, card, choice, column, form, holder, label, make, row

REPLAY = "replay"
SOURCES = {
    "A simulated participant": "sim",
    "A device's own software, over LSL": "lsl",
    "ninjaNIRS, by USB cable": "ninjanirs",
    "Mendi, by Bluetooth": "mendi",
    "A home-built Bluetooth patch": "ble",
    "A recording, replayed": REPLAY,
}
REPLAY_SPEED = 10.0


class ConnectPage(Page):
    title = "Connect"
    demo_wanted = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self.source = choice("Source of the signal", SOURCES)
        self.replay = ReplayForm(controller)
        self.device = DeviceForm(controller)
        self._connecting = False
        self._details = QStackedWidget()
        self._details.addWidget(self.device)
        self._details.addWidget(self.replay)
        self.source.currentIndexChanged.connect(self._source_changed)

        self.protocols = choice(
            "Protocol", {p.title: p for p in map(load_protocol, shipped_protocols())}, "The timing of cues"
        )
        self._description = label(load_protocol(DEFAULT_PROTOCOL).description, "muted")
        self.protocols.currentIndexChanged.connect(lambda: self._description.setText(self.protocol.description))
        self.method = MethodForm()
        self._folder = make(
            QLineEdit, str(controller.preferences.sessions_folder), readOnly=True, accessibleName="Sessions folder"
        )
        self.connect_button = button("Connect", "Connect, and start recording", self._connect, primary=True)
        self.demo_button = button(
            "Watch a demonstration", "A whole short conversation, simulated", self.demo_wanted.emit
        )
        self._state = label("", "muted")
        own_file = button("Open…", "Use a protocol file of your own", self._open_protocol)
        self._choices = holder(
            column(
                card("Protocol", row((self.protocols, 1), own_file), self._description),
                card("Answers", self.method),
                card(
                    "Recording",
                    form(
                        {
                            "Saved in": row(
                                (self._folder, 1), button("Change…", "Choose the folder", self._choose_folder)
                            )
                        }
                    ),
                ),
                None,
            )
        )
        self._device = card("Device", self.source, (self._details, 1))
        self.setLayout(
            column(
                label("Choose where the signal comes from", "title"),
                (row((self._device, 1), (self._choices, 1)), 1),
                row(self.demo_button, (self._state, 1), self.connect_button),
            )
        )

    @property
    def done(self) -> bool:
        return self.controller.live

    @property
    def protocol(self) -> Protocol:
        protocol: Protocol = self.protocols.currentData()
        return protocol

    def select_protocol(self, protocol: Protocol) -> None:
        known = [self.protocols.itemData(k).toml for k in range(self.protocols.count())]
        if protocol.toml not in known:
            self.protocols.addItem(protocol.title, protocol)
        self.protocols.setCurrentIndex([*known, protocol.toml].index(protocol.toml))

    def refresh(self) -> None:
        live = self.controller.live
        for part in (self._device, self.connect_button, self.demo_button):
            part.setEnabled(not (live or self._connecting))
        self._choices.setEnabled(not self.controller.busy)
        waiting = "Connecting. A Bluetooth device may take half a minute…" if self._connecting else ""
        self._state.setText("Connected. Changes here apply from the next calibration." if live else waiting)

    def _source_changed(self) -> None:
        self._details.setCurrentIndex(self.source.currentData() == REPLAY)
        if self.source.currentData() != REPLAY:
            self.device.show_scheme(self.source.currentData())

    def _connect(self) -> None:
        self.controller.attempt(self._replay if self.source.currentData() == REPLAY else self._open_device)

    def _replay(self) -> None:
        device, plan = self.replay.device_and_plan()
        self.controller.begin(device, REPLAY_SPEED if plan else 1.0, plan=plan, settings=self.method.settings)
        self.onward.emit()

    def _open_device(self) -> None:
        """Hardware may take half a minute to answer, so it is waited for on another thread."""
        spec, options, jobs = self.device.spec, self.device.options, self.controller.jobs

        def wait_for_it() -> Device | UnmappedStream:
            try:
                return open_device(spec, options, jobs.closing)
            except UnmappedStream as unmapped:
                return unmapped

        if spec in SIMULATED:
            self._opened(open_device(spec, options))
        else:
            self._connecting = True
            jobs.start(
                wait_for_it, lambda opened: self.controller.attempt(lambda: self._opened(opened)), self._stop_waiting
            )

    def _opened(self, opened: Device | UnmappedStream) -> None:
        if isinstance(opened, UnmappedStream):
            self.device.open_dialog(opened.name, opened.columns).accepted.connect(self._connect)
            return
        answers = self.device.answers.isChecked()
        self.controller.begin(
            opened, followers=[MarkerOutlets(answers)] if answers or self.device.markers.isChecked() else []
        )
        self.onward.emit()

    def _stop_waiting(self) -> None:
        self._connecting = False
        self.refresh()

    def _open_protocol(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "Open a protocol", "", "Protocols (*.toml)")[0]:
            self.controller.attempt(lambda: self.select_protocol(load_protocol(name)))

    def _choose_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Where sessions are saved", self._folder.text()):
            self.controller.remember(sessions=name)
            self._folder.setText(str(Path(name)))
