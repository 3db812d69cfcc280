"""Choosing whose session this is."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from nirspeak.people.profile import Profile
from nirspeak.ui.controller import Controller
from nirspeak.ui.widgets import button, choice, column, label, row, select

ABOUT = "A profile remembers the senses, the task and the results, and can shorten calibration on later days."


class ParticipantForm(QWidget):
    """It always starts with nobody, so that one person's session is never filed under another by habit."""

    chosen = Signal(object)

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.box = choice("Participant", {"No profile": None} | {code: code for code in Profile.codes()})
        self.new_button = button("New", "Make a profile with a random code", lambda: controller.attempt(self._create))
        self.about = label(ABOUT, "muted")
        self.box.activated.connect(lambda: controller.attempt(lambda: self.choose(self.box.currentData())))
        layout = column(row((self.box, 1), self.new_button), self.about)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def choose(self, code: str | None) -> None:
        self._controller.profile = None
        self._controller.profile = profile = Profile.load(code) if code else None
        if profile:
            self.chosen.emit(profile)

    def refresh(self) -> None:
        profile = self._controller.profile
        if profile and self.box.findData(profile.code) < 0:
            self.box.addItem(profile.code, profile.code)
        select(self.box, profile and profile.code)
        self.setEnabled(not self._controller.live)
        if not (profile and profile.days):
            self.about.setText(
                f"Write {profile.code} in the person's own notes: no name is kept here." if profile else ABOUT
            )
            return
        best = f" The best pairs were {', '.join(profile.best_pairs)}." * bool(profile.best_pairs)
        self.about.setText(f"Sessions: {len(profile.days)}, the last on {profile.days[-1].started:%d %B %Y}.{best}")

    def _create(self) -> None:
        self.choose(Profile.create().code)
