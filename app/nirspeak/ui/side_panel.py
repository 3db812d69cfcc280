"""The panel at the side: the device's state, the cues, the operator's notes, and the simulator's controls."""

import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QSlider, QWidget

from nirspeak.devices.sim.participant import Manner
from nirspeak.devices.sim.simulator import Simulator
from nirspeak.model.events import Noted
from nirspeak.system.clock import RunningClock
from nirspeak.ui.controller import FASTEST, Controller
from nirspeak.ui.cue_panel import CuePanel
from nirspeak.ui.device_controls import DeviceControls
from nirspeak.ui.dialogs.forms import FormsDialog
from nirspeak.ui.theme import zoom
from nirspeak.ui.widgets import button, card, choice, column, form, label, make, row

SPEEDS = (1.0, 2.0, 5.0, 10.0, 20.0, FASTEST)
ANSWERS = {"Any, at random": None} | {f"Option {place + 1}": place for place in range(6)}
MANNERS = {
    "Answers": Manner.ANSWERING,
    "Falls asleep": Manner.ASLEEP,
    "Unaware, but reacts": Manner.UNAWARE,
    "Acts at every option": Manner.EAGER,
    "Torn between two": Manner.TORN,
}
WIDTH_PX = 300


def width_px() -> int:
    return round(WIDTH_PX * math.pow(zoom(), 0.8))  # its margins do not shrink


class SidePanel(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.name, self.state = label("", "heading", wrap=False), label()
        self.disconnect_button = button("Disconnect", "End the session. Its recording is kept", controller.end)
        self.notes, self.controls, self.cues = label("", "muted"), DeviceControls(controller), CuePanel(controller)
        self.note = make(QLineEdit, accessibleName="Note", placeholderText="Type a note, then Enter")
        self.note.setToolTip("It is stored with the session, at the present time")
        self.note.returnPressed.connect(lambda: self._add_note(self.note.text()))
        self.yawn_button = button("Yawn", "Note a yawn now", lambda: self._add_note("Yawn"))
        self.forms = FormsDialog(self, controller)
        self.forms_button = button("Forms…", "Suitability, imagery, comfort and ease", self.forms.show)
        self._noted = label("", "muted", wrap=False)
        self.answer = choice("The simulated participant's answer", ANSWERS, "It applies from the next question")
        self.manner = choice("The simulated participant", MANNERS, "It applies from the next question")
        self.manner.activated.connect(self._steer)
        self.strength = make(
            QSlider, Qt.Orientation.Horizontal, accessibleName="Response strength", maximum=200, value=100
        )
        self.strength.setToolTip("From not responding, at the left, to very strong")
        self.speed = choice("Speed", {f"{speed:g} × real time": speed for speed in SPEEDS})
        self.answer.currentIndexChanged.connect(self._steer)
        self.strength.valueChanged.connect(self._steer)
        self.speed.activated.connect(self._set_speed)
        self._controls = form(
            {"Speed": self.speed, "Person": self.manner, "Answer": self.answer, "Response": self.strength}
        )
        self._pretend = card("Simulation and replay", self._controls)
        device = card("", self.name, row((self.state, 1), self.disconnect_button), self.notes, self.controls)
        notes = card("", self.note, row(self.yawn_button, self.forms_button, (self._noted, 1)))
        layout = column(device, card("Cues", self.cues), notes, self._pretend, None)
        layout.setContentsMargins(0, 9, 9, 0)
        self.setLayout(layout)
        controller.connected.connect(self._connected)

    def refresh(self) -> None:
        engine, snapshot, live = self._controller.engine, self._controller.snapshot, self._controller.live
        for part in (self.note, self.yawn_button):
            part.setEnabled(live)
        self.disconnect_button.setEnabled(live and not (snapshot and snapshot.stranded))
        self.notes.setVisible(live and bool(self.notes.text()))
        self.controls.setVisible(live and bool(self.controls.widgets))
        self.controls.setEnabled(self._controller.can_start)
        self._pretend.setVisible(bool(live and engine and engine.device.paced))
        self.cues.refresh()
        count = len(self._controller.transcript.notes)
        self._noted.setText(f"{count} noted" if count and live else "")
        if not (live and engine and snapshot):
            self.name.setText("No device")
            self.state.setText("Not connected")
            return
        self.name.setText(
            self.name.fontMetrics().elidedText(engine.device.name, Qt.TextElideMode.ElideMiddle, width_px() - 60)
        )
        sending = f"Sending, {snapshot.rate_hz:.2f} Hz" if snapshot.rate_hz else "Sending"
        state, battery = (
            "Ended" if snapshot.finished else "Reconnecting…" if snapshot.lost else sending,
            engine.device.battery_percent,
        )
        self.state.setText(f"{state}\nBattery: {'unknown' if battery is None else f'{battery:.0f}%'}")

    def _add_note(self, text: str) -> None:
        if text.strip() and self._controller.command(lambda engine: engine.log(Noted(0, text.strip()))):
            self.note.setText("" if text == self.note.text() else self.note.text())
            self.note.clearFocus()  # in a study, the keys go back to the participant

    def _connected(self) -> None:
        if not (engine := self._controller.engine):
            return
        self.notes.setText(" ".join(engine.device.notes))
        self.controls.offer(engine.device.controls)
        simulator = engine.device if isinstance(engine.device, Simulator) else None
        for control in (self.manner, self.answer, self.strength):
            self._controls.setRowVisible(control, simulator is not None)
        if simulator:
            self.manner.setCurrentIndex(list(MANNERS.values()).index(simulator.participant.manner))
            self.strength.setValue(round(100 * simulator.participant.strength))
            self._steer()
        if self.speed.findData(speed := engine.clock.speed) < 0:
            self.speed.addItem(f"{speed:g} × real time", speed)
        self.speed.setCurrentIndex(self.speed.findData(speed))

    def _steer(self) -> None:
        if (engine := self._controller.engine) and isinstance(engine.device, Simulator):
            engine.device.participant.manner = Manner(self.manner.currentData())
            engine.device.participant.choice = self.answer.currentData()
            engine.device.participant.strength = self.strength.value() / 100

    def _set_speed(self) -> None:
        if (engine := self._controller.engine) and isinstance(engine.clock, RunningClock):
            engine.clock.set_speed(self.speed.currentData())
