"""The operator's lasting choices, as the window holds them."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from nirspeak.model.errors import InputError
from nirspeak.model.progress import Cancelled
from nirspeak.storage.people.preferences import Preferences


class BaseController(QObject):
    """The part of the controller that needs no session: the preferences, and the researcher's view."""

    changed = Signal()
    problem = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.preferences = Preferences.load()
        self._research: list[QWidget] = []

    @property
    def researcher(self) -> bool:
        """Whether the researcher's part of the window is shown."""
        return self.preferences.researcher

    def for_researchers(self, *widgets: QWidget) -> None:
        """Show these only in the researcher's view. Nothing else may show or hide them."""
        self._research += widgets
        if not self.researcher:
            for widget in widgets:
                widget.hide()

    def show_research(self, shown: bool) -> None:
        """Switch the researcher's view on or off."""
        self.remember(researcher=shown)
        for widget in self._research:
            widget.setVisible(shown)
        self.changed.emit()

    def remember(self, **changes: object) -> None:
        """Change these preferences, as `Preferences.store` does. They hold for now even if they cannot be saved."""
        before = self.preferences

        def take(values: dict[str, object]) -> None:
            self.preferences = before.model_copy(update=values)

        take(before.values_after(changes))
        if self.preferences != before:
            self.attempt(lambda: take(Preferences.store(changes)))

    def attempt(self, action: Callable[[], object]) -> bool:
        """Do something that the operator asked for. Bad input shows as a message, never as a dialog."""
        try:
            action()
        except InputError as error:
            self.problem.emit(str(error))
            return False
        except Cancelled:
            return False
        return True
