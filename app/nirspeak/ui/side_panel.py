"""The panel at the side: the device's state, the participant's screen, and the simulator's controls."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QScreen
from PySide6.QtWidgets import QSlider, QWidget

from nirspeak.devices.sim.simulator import Simulator
from nirspeak.model.clock import RunningClock
from nirspeak.ui.controller import FASTEST, Controller
from nirspeak.ui.device_controls import DeviceControls
from nirspeak.ui.widgets import button, card, choice, column, form, label, make

PREVIEW_ONLY, OWN_WINDOW = "preview", "window"
SPEEDS = (1.0, 2.0, 5.0, 10.0, 20.0, FASTEST)
ANSWERS = {"Any, at random": None} | {f"Option {place + 1}": place for place in range(6)}
WIDTH_PX = 284


class SidePanel(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.setFixedWidth(WIDTH_PX)
        self.name, self.state, self.rate, self.battery = label(), label(), label(), label()
        self.disconnect_button = button("Disconnect", "End the session. Its recording is kept", controller.end)
        self.notes, self.controls = label("", "muted"), DeviceControls(controller)
        self.monitor = choice("Where the participant looks")
        self.monitor.activated.connect(self._monitor_chosen)
        controller.screens.preview.setFixedHeight(136)
        self.answer = choice("The simulated participant's answer", ANSWERS, "It applies from the next question")
        self.strength = make(
            QSlider, Qt.Orientation.Horizontal, accessibleName="Response strength", maximum=200, value=100
        )
        self.strength.setToolTip("From not responding, at the left, to twice the usual")
        self.speed = choice("Speed", {f"{speed:g} × real time": speed for speed in SPEEDS})
        self.answer.currentIndexChanged.connect(self._steer)
        self.strength.valueChanged.connect(self._steer)
        self.speed.activated.connect(self._set_speed)
        self._controls = form({"Speed": self.speed, "Answer": self.answer, "Response": self.strength})
        self._pretend = card("Simulation and replay", self._controls)
        details = form({"State": self.state, "Rate": self.rate, "Battery": self.battery})
        details.setVerticalSpacing(2)
        device = card("Device", self.name, details, self.notes, self.controls, self.disconnect_button)
        layout = column(
            device, card("Participant's screen", controller.screens.preview, self.monitor), self._pretend, None
        )
        layout.setContentsMargins(0, 9, 9, 0)
        self.setLayout(layout)
        controller.connected.connect(self._connected)
        application = QGuiApplication.instance()
        if isinstance(application, QGuiApplication):
            application.screenAdded.connect(self.list_monitors)
            application.screenRemoved.connect(self._monitor_lost)

    def list_monitors(self) -> None:
        """Any monitor but the operator's own. The one used last time is picked, else the first."""
        others = [screen for screen in QGuiApplication.screens() if screen is not self.screen()]
        self.monitor.clear()
        for screen in others:
            self.monitor.addItem(f"Full screen on {screen.name()}", screen.name())
        self.monitor.addItem("This preview only", PREVIEW_ONLY)
        self.monitor.addItem("A window of its own", OWN_WINDOW)
        self.monitor.setCurrentIndex(max(self.monitor.findData(self._controller.preferences.screen), 0))

    def refresh(self) -> None:
        engine, snapshot, live = self._controller.engine, self._controller.snapshot, self._controller.live
        self.disconnect_button.setEnabled(live)
        self.notes.setVisible(live and bool(self.notes.text()))
        self.controls.setVisible(live and bool(self.controls.widgets))
        self.controls.setEnabled(self._controller.can_start)
        self._pretend.setVisible(bool(live and engine and engine.device.paced))
        if not (live and engine and snapshot):
            for part, text in (
                (self.name, "None"),
                (self.state, "Not connected"),
                (self.rate, "–"),
                (self.battery, "–"),
            ):
                part.setText(text)
            return
        battery = engine.device.battery_percent
        self.name.setText(
            self.name.fontMetrics().elidedText(engine.device.name, Qt.TextElideMode.ElideMiddle, WIDTH_PX - 40)
        )
        self.state.setText("Ended" if snapshot.finished else "Reconnecting…" if snapshot.lost else "Sending")
        self.rate.setText(f"{snapshot.rate_hz:.2f} Hz" if snapshot.rate_hz and not snapshot.lost else "–")
        self.battery.setText("Not reported" if battery is None else f"{battery:.0f}%")

    def _connected(self) -> None:
        if not (engine := self._controller.engine):
            return
        self.notes.setText(" ".join(engine.device.notes))
        self.controls.offer(engine.device.controls)
        simulator = engine.device if isinstance(engine.device, Simulator) else None
        for control in (self.answer, self.strength):
            self._controls.setRowVisible(control, simulator is not None)
        if simulator:
            self.strength.setValue(round(100 * simulator.participant.strength))
            self._steer()
        speed = engine.clock.speed if isinstance(engine.clock, RunningClock) else 1.0
        if self.speed.findData(speed) < 0:
            self.speed.addItem(f"{speed:g} × real time", speed)
        self.speed.setCurrentIndex(self.speed.findData(speed))
        self.list_monitors()
        self._place_window()

    def _steer(self) -> None:
        if (engine := self._controller.engine) and isinstance(engine.device, Simulator):
            engine.device.participant.choice = self.answer.currentData()
            engine.device.participant.strength = self.strength.value() / 100

    def _set_speed(self) -> None:
        if (engine := self._controller.engine) and isinstance(engine.clock, RunningClock):
            engine.clock.set_speed(self.speed.currentData())

    def _monitor_chosen(self) -> None:
        self._controller.remember(screen=self.monitor.currentData())
        self._place_window()

    def _place_window(self) -> None:
        screens, wanted = self._controller.screens, self.monitor.currentData()
        if monitor := next((screen for screen in QGuiApplication.screens() if screen.name() == wanted), None):
            screens.fill(monitor)
        elif wanted == OWN_WINDOW:
            screens.show_as_window()
        else:
            screens.close()

    def _monitor_lost(self, screen: QScreen) -> None:
        if screen is self._controller.screens.monitor:
            self._controller.screens.close()
            if self._controller.busy:
                self._controller.command(lambda engine: engine.pause(True))
            self._controller.problem.emit(
                "The participant's monitor is gone. Plug it in, choose it at the right, then resume."
            )
        self.list_monitors()
        self.monitor.setCurrentIndex(
            self.monitor.currentIndex()
            if self._controller.screens.window.isVisible()
            else self.monitor.findData(PREVIEW_ONLY)
        )
