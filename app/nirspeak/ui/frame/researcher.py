"""The one switch that shows the researcher's part of the window."""

from PySide6.QtWidgets import QCheckBox

from nirspeak.language import tr
from nirspeak.ui.controller import Controller


class ResearcherSwitch(QCheckBox):
    """It is remembered. It changes only what is shown, and never how a session runs."""

    def __init__(self, controller: Controller) -> None:
        super().__init__(tr("Researcher's view"))
        self.setToolTip(tr("Show protocols, decoders, device settings, plots and statistics too"))
        self.setChecked(controller.researcher)
        self.toggled.connect(controller.show_research)
