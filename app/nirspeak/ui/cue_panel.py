"""The side panel's card for cues: what is being shown, through which senses, and on which monitor."""

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QCheckBox, QWidget

from nirspeak.model.cue import IDLE, Sense
from nirspeak.ui.controller import Controller
from nirspeak.ui.dialogs.cues import CuesDialog
from nirspeak.ui.participant import OWN_WINDOW, PREVIEW_ONLY
from nirspeak.ui.widgets import button, choice, column, make, row


class CuePanel(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.dialog: CuesDialog | None = None
        self.senses = {
            sense: make(QCheckBox, sense.capitalize(), toolTip=f"Give the cues by {sense}") for sense in Sense
        }
        for box in self.senses.values():
            box.clicked.connect(self._senses_changed)
        self.monitor = choice("Where the participant looks")
        self.monitor.activated.connect(lambda: controller.place_screen(self.monitor.currentData(), remember=True))
        self.setup_button = button("Set up…", "Voice, volume, motors and triggers, each with a test", self._set_up)
        controller.outputs.screens.preview.setFixedHeight(112)
        layout = column(
            controller.outputs.screens.preview, row(*self.senses.values()), row((self.monitor, 1), self.setup_button)
        )
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        controller.outputs.not_heard.connect(controller.problem)
        controller.connected.connect(self.list_monitors)
        if isinstance(application := QGuiApplication.instance(), QGuiApplication):
            application.screenAdded.connect(self.list_monitors)
            application.screenRemoved.connect(self.list_monitors)

    def list_monitors(self) -> None:
        """Any monitor but the operator's own. In a session, a lost monitor stays chosen until the operator says."""
        controller, place = self._controller, self._controller.outputs.place
        names = [screen.name() for screen in QGuiApplication.screens() if screen is not self.screen()]
        lost = controller.busy and place not in (*names, PREVIEW_ONLY, OWN_WINDOW)
        self.monitor.clear()
        for name in names:
            self.monitor.addItem(f"On {name}", name)
        self.monitor.addItem("Preview only", PREVIEW_ONLY)
        self.monitor.addItem("Own window", OWN_WINDOW)
        self.monitor.setPlaceholderText("Monitor lost")
        wanted = place if controller.busy else controller.preferences.screen
        self.monitor.setCurrentIndex(-1 if lost else max(self.monitor.findData(wanted), 0))
        controller.place_screen(place if lost else self.monitor.currentData())

    def refresh(self) -> None:
        controller, outputs = self._controller, self._controller.outputs
        for sense, box in self.senses.items():
            box.setChecked(sense in outputs.settings.senses)
        for part in (*self.senses.values(), self.monitor, self.setup_button, *filter(None, [self.dialog])):
            part.setEnabled(not controller.cueing)
        cue = controller.snapshot.run.cue if controller.live and controller.snapshot else IDLE
        outputs.screens.preview.show_cue(outputs.testing or cue)

    def _senses_changed(self) -> None:
        self._controller.change_cues(senses=tuple(sense for sense, box in self.senses.items() if box.isChecked()))

    def _set_up(self) -> None:
        if self.dialog:
            self.dialog.deleteLater()
        self.dialog = CuesDialog(self, self._controller)
        self.dialog.show()
