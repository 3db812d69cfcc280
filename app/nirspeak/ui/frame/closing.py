"""Asking before the window closes on something unfinished."""

from PySide6.QtWidgets import QMessageBox, QWidget

from nirspeak.language import tr
from nirspeak.ui.controller import Controller


def may_close(window: QWidget, controller: Controller) -> bool:
    """True at once if nothing would be lost. Otherwise the operator decides."""
    if not (loss := _what_would_end(controller)):
        return True
    buttons, text = QMessageBox.StandardButton, f"{loss} {tr('Close all the same?')}"
    return QMessageBox.question(window, tr("Close nirspeak"), text, buttons.Yes | buttons.No, buttons.No) == buttons.Yes


def _what_would_end(controller: Controller) -> str:
    if controller.live and controller.snapshot and controller.snapshot.stranded:
        return tr("The latest samples are not on any disk yet, and would be lost.")
    if controller.busy and not controller.queue:
        return tr("Cues are still running. The recording so far is kept.")
    if controller.jobs.title == tr("Exporting"):
        return tr("The export is not finished, and would be cancelled.")
    return ""
