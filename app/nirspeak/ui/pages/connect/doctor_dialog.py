"""What `nirspeak doctor` finds, in the window."""

import json
import subprocess

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from nirspeak.language import tr
from nirspeak.system.process import run_self
from nirspeak.ui.controller import Controller
from nirspeak.ui.dialog import Dialog
from nirspeak.ui.widgets import button, make


class DoctorDialog(Dialog):
    def __init__(self, parent: QWidget, controller: Controller) -> None:
        super().__init__(parent, tr("Check this computer"))
        self._controller = controller
        self.findings = make(QPlainTextEdit, accessibleName=tr("Findings"), readOnly=True, tabChangesFocus=True)
        self.lay_out((self.findings, 1), buttons=(button(tr("Close"), tr("Close this"), self.accept, primary=True),))
        self.resize(680, 440)

    def check(self) -> None:
        def show(done: subprocess.CompletedProcess[str]) -> None:
            found = json.loads(done.stdout)
            self.findings.setPlainText(
                "\n\n".join(f"{'✓' if each['ok'] else '✗'} {tr(each['part'])}: {each['text']}" for each in found)
            )

        self.findings.setPlainText(tr("Checking…"))
        self.open()
        self._controller.jobs.start(lambda: run_self("doctor", "--json", check=True), show)
