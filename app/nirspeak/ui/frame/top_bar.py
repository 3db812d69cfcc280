"""The five steps, the Monitor, and Pause, Repeat and Stop."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QButtonGroup, QPushButton, QWidget

from nirspeak.language import tr
from nirspeak.live.engine import Engine
from nirspeak.ui.controller import Controller
from nirspeak.ui.pages.base import Page
from nirspeak.ui.widgets import button, make, row

STEPS = 5  # the pages after them are outside the sequence


class TopBar(QWidget):
    """A button's key works even while the button is not shown."""

    def __init__(self, controller: Controller, pages: Sequence[Page]) -> None:
        super().__init__()
        self._controller, self._pages = controller, pages
        self.steps = QButtonGroup(self)
        for place, page in enumerate(pages):
            step = make(QPushButton, objectName="step", checkable=True, toolTip=f"{tr(page.title)} (Ctrl+{place + 1})")
            QShortcut(QKeySequence(f"Ctrl+{place + 1}"), self).activated.connect(step.click)
            self.steps.addButton(step, place)
        self.pause_button = button(tr("Pause"), tr("The round in hand starts again when you resume"), self._pause)
        self.repeat_button = button(
            tr("Repeat round (F7)"),
            tr("Throw away this round and run it again"),
            lambda: controller.act(Engine.repeat),
        )
        self.stop_button = button(
            tr("Stop (Esc)"), tr("End the calibration or question. Recording goes on"), controller.stop
        )
        QShortcut(QKeySequence("Esc"), self).activated.connect(self.stop_button.click)  # a dialog's Esc is its own
        for key, target in (("F6", self.pause_button), ("F7", self.repeat_button)):
            QShortcut(QKeySequence(key), self, context=Qt.ShortcutContext.ApplicationShortcut).activated.connect(
                target.click
            )
        controller.for_researchers(self.repeat_button)
        layout = row(*self.steps.buttons(), None, self.pause_button, self.repeat_button, self.stop_button)
        layout.setContentsMargins(9, 6, 9, 0)
        self.setLayout(layout)

    def refresh(self) -> None:
        controller = self._controller
        for place, page in enumerate(self._pages):
            self.steps.button(place).setText(f"{'✓' if page.done else place + 1}  " * (place < STEPS) + tr(page.title))
        self.pause_button.setText(tr("Resume (F6)") if self._paused else tr("Pause (F6)"))
        self.pause_button.setEnabled(controller.busy)
        self.stop_button.setEnabled(controller.busy or controller.jobs.waiting)
        self.repeat_button.setEnabled(controller.busy and not controller.scripted)

    @property
    def _paused(self) -> bool:
        return bool(self._controller.snapshot and self._controller.snapshot.run.paused)

    def _pause(self) -> None:
        self._controller.act(lambda engine: engine.pause(not self._paused))
