"""The panel at the side: the device's state, the cues, the operator's notes, and the simulator's controls."""

import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QSlider, QWidget

from nirspeak.devices.sim.participant import Manner
from nirspeak.devices.sim.simulator import Simulator
from nirspeak.language import later, tr
from nirspeak.live.snapshot import Snapshot
from nirspeak.model.events import Noted
from nirspeak.model.question import MOST_OPTIONS
from nirspeak.system.clock import RunningClock
from nirspeak.ui.controller import FASTEST, Controller
from nirspeak.ui.frame.device_controls import DeviceControls
from nirspeak.ui.frame.forms_dialog import FormsDialog
from nirspeak.ui.senses.panel import CuePanel
from nirspeak.ui.theme import zoom
from nirspeak.ui.widgets import button, card, choice, column, form, holder, label, make, row

SPEEDS = (1.0, 2.0, 5.0, 10.0, 20.0, FASTEST)
MANNERS = {
    later("Answers normally"): Manner.ANSWERING,
    later("Falls asleep"): Manner.ASLEEP,
    later("Unaware, but reacts"): Manner.UNAWARE,
    later("Acts at every option"): Manner.EAGER,
    later("Torn between two"): Manner.TORN,
    later("Lost in thought"): Manner.WANDERING,
    later("Sleeps, with slow waves"): Manner.WAVES,
    later("Moved by one word"): Manner.STIRRED,
    later("Answers, but the cap slides"): Manner.MOVED,
}
WIDTH_PX = 300


def width_px() -> int:
    return round(WIDTH_PX * math.pow(zoom(), 0.8))  # its margins do not shrink


def _speed_name(speed: float) -> str:
    return tr("{speed:g} × real time", speed=speed)


class SidePanel(QWidget):
    """It stays in view on every page."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.name, self.state = label("", "heading", wrap=False), label()
        self.disconnect_button = button(tr("Disconnect"), tr("End the session. Its recording is kept"), controller.end)
        self.notes, self.controls, self.cues = label("", "muted"), DeviceControls(controller), CuePanel(controller)
        self.note = make(QLineEdit, accessibleName=tr("Note"), placeholderText=tr("Type a note, then Enter"))
        self.note.setToolTip(tr("It is stored with the session, at the present time"))
        self.note.returnPressed.connect(lambda: self._add_note(self.note.text()))
        self.yawn_button = button(tr("Yawn"), tr("Note a yawn now"), lambda: self._add_note("Yawn"))
        self.forms = FormsDialog(self, controller)
        self.forms_button = button(tr("Forms…"), tr("Suitability, imagery, comfort and ease"), self.forms.show)
        self._noted = label("", "muted", wrap=False)
        answers: dict[str, int | None] = {tr("Any, at random"): None}
        answers |= {tr("Option {number}", number=place + 1): place for place in range(MOST_OPTIONS)}
        manners = {tr(name): manner for name, manner in MANNERS.items()}
        self.answer = choice(tr("The simulated participant's answer"), answers, tr("It applies from the next question"))
        self.manner = choice(tr("The simulated participant"), manners, tr("It applies from the next question"))
        self.manner.activated.connect(self._steer)
        self.strength = make(
            QSlider, Qt.Orientation.Horizontal, accessibleName=tr("Response strength"), maximum=200, value=100
        )
        self.strength.setToolTip(tr("From not responding, at the left, to very strong"))
        self.speed = choice(tr("Speed"), {_speed_name(speed): speed for speed in SPEEDS})
        self.answer.currentIndexChanged.connect(self._steer)
        self.strength.valueChanged.connect(self._steer)
        self.speed.activated.connect(self._set_speed)
        self._controls = form(
            {
                tr("Speed"): self.speed,
                tr("Person"): self.manner,
                tr("Answer"): self.answer,
                tr("Response"): self.strength,
            }
        )
        self._pretend = card(tr("Simulation and replay"), self._controls)
        details = holder(column(self.notes, self.controls))
        for_studies = holder(row(self.yawn_button, self.forms_button))
        controller.for_researchers(details, for_studies)
        device = card("", self.name, row((self.state, 1), self.disconnect_button), details)
        notes = card("", row((self.note, 1), self._noted), for_studies)
        layout = column(device, card(tr("What the participant gets"), self.cues), notes, self._pretend, None)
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
        simulated = bool(engine and isinstance(engine.device, Simulator))
        self._controls.setRowVisible(self.strength, simulated and self._controller.researcher)
        self.cues.refresh()
        count = len(self._controller.transcript.notes)
        self._noted.setText(tr("{count} noted", count=count) if count and live else "")
        if not (live and engine and snapshot):
            self.name.setText(tr("No device"))
            self.state.setText(tr("Not connected"))
            return
        self.name.setText(
            self.name.fontMetrics().elidedText(tr(engine.device.name), Qt.TextElideMode.ElideMiddle, width_px() - 60)
        )
        lines = [self._sending(snapshot)]
        if (battery := engine.device.battery_percent) is not None:
            lines.append(tr("Battery: {percent:.0f}%", percent=battery))
        self.state.setText("\n".join(lines))

    def _sending(self, snapshot: Snapshot) -> str:
        if snapshot.finished:
            return tr("Ended")
        if snapshot.lost:
            return tr("Reconnecting…")
        if snapshot.rate_hz and self._controller.researcher:
            return tr("Sending, {rate:.2f} Hz", rate=snapshot.rate_hz)
        return tr("Sending")

    def _add_note(self, text: str) -> None:
        if text.strip() and self._controller.act(lambda engine: engine.log(Noted(text.strip()))):
            self.note.setText("" if text == self.note.text() else self.note.text())
            self.note.clearFocus()  # in a study, the keys go back to the participant

    def _connected(self) -> None:
        if not (engine := self._controller.engine):
            return
        self.notes.setText(" ".join(engine.device.notes))
        self.controls.offer(engine.device.controls)
        simulator = engine.device if isinstance(engine.device, Simulator) else None
        for control in (self.manner, self.answer):
            self._controls.setRowVisible(control, simulator is not None)
        if simulator:
            self.manner.setCurrentIndex(list(MANNERS.values()).index(simulator.participant.manner))
            self.strength.setValue(round(100 * simulator.participant.strength))
            self._steer()
        if self.speed.findData(speed := engine.clock.speed) < 0:
            self.speed.addItem(_speed_name(speed), speed)
        self.speed.setCurrentIndex(self.speed.findData(speed))

    def _steer(self) -> None:
        if (engine := self._controller.engine) and isinstance(engine.device, Simulator):
            engine.device.participant.manner = Manner(self.manner.currentData())
            engine.device.participant.choice = self.answer.currentData()
            engine.device.participant.strength = self.strength.value() / 100

    def _set_speed(self) -> None:
        if (engine := self._controller.engine) and isinstance(engine.clock, RunningClock):
            engine.clock.set_speed(self.speed.currentData())
