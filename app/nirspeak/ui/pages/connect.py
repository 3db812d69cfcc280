"""Step 1: choose the device and how the session will run."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog, QLineEdit, QStackedWidget

from nirspeak.analysis.warm_up import warm_up
from nirspeak.devices.base import Device
from nirspeak.devices.catalogue import KINDS, REPLAY, kind_of
from nirspeak.devices.lsl.column_maps import UnmappedStream
from nirspeak.devices.lsl.markers import MarkerOutlets
from nirspeak.model.progress import Progress
from nirspeak.people.profile import Profile
from nirspeak.protocol.files import remembered_protocol
from nirspeak.storage.open import open_device
from nirspeak.ui.controller import Controller
from nirspeak.ui.dialogs.doctor import DoctorDialog
from nirspeak.ui.pages.base import Page
from nirspeak.ui.pages.device_form import DeviceForm
from nirspeak.ui.pages.method_form import MethodForm
from nirspeak.ui.pages.participant_form import ParticipantForm
from nirspeak.ui.pages.protocol_form import ProtocolForm
from nirspeak.ui.pages.replay_form import ReplayForm
from nirspeak.ui.widgets import button, card, choice, column, holder, label, make, row, scrolled, select

REPLAY_SPEED = 10.0


class ConnectPage(Page):
    """Offers the catalogue's devices and a replay, and begins the session."""

    title = "Connect"
    demo_wanted = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        sources = {kind.title: kind.scheme for kind in KINDS.values()} | {"A recording, replayed": REPLAY}
        self.source = choice("Source of the signal", sources)
        self.replay, self.device = ReplayForm(controller), DeviceForm(controller)
        self._details = QStackedWidget()
        self._details.addWidget(self.device)
        self._details.addWidget(self.replay)
        self.source.currentIndexChanged.connect(self._source_changed)
        self.participant, self.protocols, self.method = (
            ParticipantForm(controller),
            ProtocolForm(controller),
            MethodForm(controller),
        )
        self.participant.chosen.connect(self._suit)
        self._folder = make(
            QLineEdit, readOnly=True, accessibleName="Sessions folder", toolTip="Where sessions are saved"
        )
        self.connect_button = button("Connect", "Connect, and start recording", self._connect, primary=True)
        self.demo_button = button(
            "Watch a demonstration", "A whole short conversation, simulated", self.demo_wanted.emit
        )
        self.doctor = DoctorDialog(self, controller)
        self.doctor_button = button(
            "Check this computer", "Screens, sound, speech, LSL, ports, Bluetooth and disk", self.doctor.check
        )
        self._state = label("", "muted")
        saved = row(
            label("Saved in", wrap=False),
            (self._folder, 1),
            button("Change…", "Choose the folder", self._choose_folder),
        )
        self._device = card("Device", self.source, (self._details, 1), saved)
        cards = card("Participant", self.participant), card("Protocol", self.protocols), card("Answers", self.method)
        self._choices = holder(column(*cards, None))
        self.setLayout(
            column(
                label("Choose where the signal comes from", "title"),
                (scrolled(holder(row((self._device, 1), (self._choices, 1)))), 1),
                row(self.demo_button, self.doctor_button, (self._state, 1), self.connect_button),
            )
        )
        self._show_device(controller.preferences.device, None)

    @property
    def done(self) -> bool:
        return self.controller.live

    def refresh(self) -> None:
        live = self.controller.live
        for part in (self._device, self.connect_button, self.demo_button, self.doctor_button):
            part.setEnabled(not (live or self.controller.jobs.title))
        self._choices.setEnabled(not self.controller.busy)
        self.participant.refresh()
        if self._folder.text() != (folder := str(self.controller.preferences.sessions_folder)):
            self._folder.setText(folder)
        self._state.setText("Connected. Changes here apply from the next calibration." * live)

    def _suit(self, profile: Profile) -> None:
        """Set everything as it was at this participant's last session."""
        if profile.protocol:
            self.protocols.select(remembered_protocol(*profile.protocol))
        if profile.cues:
            self.controller.change_cues(**dict(profile.cues))
        self._show_device(profile.device, profile.montage)

    def _show_device(self, spec: str, montage: Path | None) -> None:
        if kind := kind_of(spec):
            select(self.source, kind.scheme)
            self.device.show_device(spec, montage)

    def _source_changed(self) -> None:
        self._details.setCurrentIndex(self.source.currentData() == REPLAY)
        if self.source.currentData() != REPLAY:
            self.device.show_kind(KINDS[self.source.currentData()])

    def _connect(self) -> None:
        self.controller.attempt(self._replay if self.source.currentData() == REPLAY else self._open_device)

    def _replay(self) -> None:
        device, plan = self.replay.device_and_plan()
        self.controller.begin(device, REPLAY_SPEED if plan else 1.0, plan=plan, settings=self.method.settings)
        self.onward.emit()

    def _open_device(self) -> None:
        """Hardware may take half a minute to answer, so it is waited for on another thread."""
        kind, spec, options = self.device.kind, self.device.spec, self.device.options
        jobs = self.controller.jobs

        def wait_for_it(_: Progress) -> Device | UnmappedStream:
            try:
                kind.vet(spec.partition(":")[2], options)
                warm_up()
                return open_device(spec, options, jobs.cancelled)
            except UnmappedStream as unmapped:
                return unmapped

        if kind.simulated and warm_up.cache_info().currsize:
            self._opened(open_device(spec, options))
        else:
            jobs.watched(
                "Connecting", wait_for_it, lambda opened: self.controller.attempt(lambda: self._opened(opened))
            )

    def _opened(self, opened: Device | UnmappedStream) -> None:
        if isinstance(opened, UnmappedStream):
            self.device.open_dialog(opened.header).accepted.connect(self._connect)
            return
        answers = self.device.answers.isChecked()
        self.controller.remember(device=opened.spec)
        self.controller.begin(
            opened, followers=[MarkerOutlets(answers)] if answers or self.device.markers.isChecked() else []
        )
        self.onward.emit()

    def _choose_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Where sessions are saved", self._folder.text()):
            self.controller.remember(sessions=name)
