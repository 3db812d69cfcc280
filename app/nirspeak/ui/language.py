"""Choosing a language in the window, and putting the operator's to use."""

import os
from typing import TYPE_CHECKING

from PySide6.QtCore import QCoreApplication, QLibraryInfo, QLocale, QTranslator, Signal
from PySide6.QtWidgets import QComboBox

from nirspeak.language import ENGLISH, languages, operator_language, set_operator_language, tr
from nirspeak.language.operator import VARIABLE

if TYPE_CHECKING:
    from nirspeak.ui.window import MainWindow


class LanguageChoice(QComboBox):
    """Each language under its own name, so that it can be found from any other."""

    chosen = Signal(str)

    def __init__(self, name: str, code: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setToolTip(unreviewed_note())
        for each, title in languages().items():
            self.addItem(title, each)
        self.show_code(code)
        self.activated.connect(lambda: self.chosen.emit(self.code))

    @property
    def code(self) -> str:
        """The language that is shown."""
        return str(self.currentData())

    def show_code(self, code: str) -> None:
        """Show this language, or English if it is not shipped. It does not count as a choice."""
        self.setCurrentIndex(max(self.findData(code), 0))


def unreviewed_note() -> str:
    """What must be said wherever a translation is chosen."""
    return tr("Translations are model-made, and no speaker of the language has reviewed them.")


def starting_language(preferred: str) -> str:
    """The operator's choice, or else the environment's or the computer's, if that is shipped."""
    spoken = [tag.partition("-")[0] for tag in QLocale.system().uiLanguages()]
    return next((code for code in (preferred, os.environ.get(VARIABLE), *spoken) if code in languages()), ENGLISH)


def use_language(code: str) -> None:
    """For every text that is made from now on, those of Qt's own buttons and dialogs too."""
    set_operator_language(code)
    if not (application := QCoreApplication.instance()):
        return
    for earlier in application.findChildren(QTranslator):
        application.removeTranslator(earlier)
        earlier.setParent(None)
    if code != ENGLISH:
        translator = QTranslator(application)
        if translator.load(f"qtbase_{code}", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)):
            application.installTranslator(translator)


def change_language(window: "MainWindow", code: str) -> None:
    """Remember the operator's language, and close the window, which `run_window` then opens again in it.

    A session is never ended for this. While one is open, the language waits for the next start.
    """
    window.controller.remember(language=code)
    if code != operator_language() and not window.controller.live and window.close():
        use_language(code)
