"""The participant's keys during a study, whichever of the windows has the keyboard."""

import string

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QLineEdit, QWidget

from nirspeak.conversation.status import Phase
from nirspeak.protocol.activities import BACKSPACE, ENTER, SPACE
from nirspeak.ui.controller import Controller

KEYS = {key: key for key in string.ascii_lowercase + string.digits + ";"}
KEYS |= {"Space": SPACE, "Return": ENTER, "Enter": ENTER, "Backspace": BACKSPACE}


class StudyKeys(QObject):
    """While the operator is typing a note, the keys are the operator's."""

    def __init__(self, window: QWidget, controller: Controller) -> None:
        super().__init__(window)
        self._controller, self._shortcuts, self._on = controller, [], False
        for sequence, key in KEYS.items():
            shortcut = QShortcut(QKeySequence(sequence), window, context=Qt.ShortcutContext.ApplicationShortcut)
            shortcut.setAutoRepeat(False)
            shortcut.setEnabled(False)
            shortcut.activated.connect(lambda key=key: controller.press(key))
            self._shortcuts.append(shortcut)

    def refresh(self) -> None:
        snapshot, typing = self._controller.snapshot, isinstance(QApplication.focusWidget(), QLineEdit)
        on = bool(self._controller.cueing and snapshot and snapshot.run.phase is Phase.STUDYING and not typing)
        if on != self._on:
            self._on = on
            for shortcut in self._shortcuts:
                shortcut.setEnabled(on)
