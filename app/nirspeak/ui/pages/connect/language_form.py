"""The two choices of language: the participant's, and the operator's."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from nirspeak.language import operator_language, tr
from nirspeak.storage.people.profile import Profile
from nirspeak.ui.controller import Controller
from nirspeak.ui.language import LanguageChoice, unreviewed_note
from nirspeak.ui.widgets import column, label


class LanguageForm(QWidget):
    """Both are locked while a device is connected. `changed` tells of a new language for the participant."""

    changed = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        theirs, yours = tr("The participant's language"), tr("Your language")
        self.participant = LanguageChoice(theirs, controller.preferences.participant_language or "en")
        self.operator = LanguageChoice(yours, operator_language())
        self._note = label(unreviewed_note(), "muted")
        self.participant.chosen.connect(self._choose)
        layout = column(label(theirs, "heading"), self.participant, label(yours, "heading"), self.operator, self._note)
        layout.setContentsMargins(0, 6, 0, 0)
        self.setLayout(layout)

    def suit(self, profile: Profile) -> None:
        """Take up the language of a returning participant, with the voice that they had."""
        if profile.language:
            self.participant.show_code(profile.language)
            cues = profile.cues or self._controller.preferences.cues.in_language(profile.language)
            self._controller.remember(participant_language=profile.language)
            self._controller.change_cues(**dict(cues))
            self.changed.emit()

    def refresh(self) -> None:
        """The note is shown beside any translation."""
        self.setEnabled(not self._controller.live)
        self._note.setVisible({self.participant.code, self.operator.code} != {"en"})

    def _choose(self, code: str) -> None:
        controller = self._controller
        controller.remember(participant_language=code)
        controller.change_cues(**dict(controller.preferences.cues.in_language(code)))
        if profile := controller.profile:
            controller.attempt(lambda: profile.speak(code))
        self.changed.emit()
