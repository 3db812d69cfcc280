"""What a simulated participant wants to say."""

from PySide6.QtWidgets import QLineEdit, QWidget

from nirspeak.conversation.spelling.language import alphabet_of
from nirspeak.devices.sim.participant import Participant
from nirspeak.devices.sim.simulator import Simulator
from nirspeak.language import tr
from nirspeak.ui.controller import Controller
from nirspeak.ui.widgets import button, label, make, row


class SimulationControls(QWidget):
    """It shows only with a simulated device."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.message = make(QLineEdit, accessibleName=tr("The simulated participant's message"))
        self.message.setPlaceholderText(tr("The simulated participant's message"))
        self.message.editingFinished.connect(lambda: controller.attempt(self._mean))
        self.call_button = button(tr("Make them call"), tr("The simulated participant calls on stand-by"), self._call)
        layout = row(label(tr("Simulation:"), "muted", wrap=False), (self.message, 1), self.call_button)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        controller.connected.connect(self.message.clear)

    def refresh(self) -> None:
        self.setVisible(self._participant is not None)

    @property
    def _participant(self) -> Participant | None:
        engine = self._controller.engine if self._controller.live else None
        return engine.device.participant if engine and isinstance(engine.device, Simulator) else None

    def _mean(self) -> None:
        if (participant := self._participant) and (message := self.message.text()):
            participant.message = alphabet_of(self._controller.language).message(message) or participant.message

    def _call(self) -> None:
        if participant := self._participant:
            participant.calling = True
