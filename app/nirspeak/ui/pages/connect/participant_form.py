"""Choosing whose session this is."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QWidget

from nirspeak.language import tr
from nirspeak.storage.people.profile import Profile
from nirspeak.ui.controller import Controller
from nirspeak.ui.widgets import button, column, label, make, row

CODE = Qt.ItemDataRole.UserRole
LONGEST_NICKNAME = 40


class ParticipantForm(QWidget):
    """It always starts with nobody, so that one person's session is never filed under another by habit."""

    chosen = Signal(object)

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self._shown: str | None = None
        self.list = make(QListWidget, objectName="choices", accessibleName=tr("Participant"))
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.currentItemChanged.connect(self._picked)
        self.new_button = button(tr("New person"), tr("Make a profile with a random code"), self._create)
        self.nickname = make(
            QLineEdit,
            accessibleName=tr("Nickname"),
            placeholderText=tr("Nickname"),
            toolTip=tr("It stays on this computer, and is never in a session or an export"),
            maxLength=LONGEST_NICKNAME,
        )
        self.nickname.textEdited.connect(self._rename)
        self.about = label("", "muted")
        layout = column((self.list, 1), row(self.new_button, (self.nickname, 1)), self.about)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self._list_people()

    def choose(self, code: str | None) -> None:
        """A profile that cannot be read leaves nobody chosen."""
        self._controller.choose(None)
        if profile := Profile.load(code) if code else None:
            self._controller.choose(profile)
            self.chosen.emit(profile)

    def refresh(self) -> None:
        """Show the controller's participant."""
        profile = self._controller.profile
        code = profile.code if profile else None
        current = self.list.currentItem()
        if code != self._shown or not current or current.data(CODE) != code:
            self._shown = code
            self._list_people()
            self.nickname.setText(self._controller.preferences.nicknames.get(code or "", ""))
        self.list.setEnabled(not self._controller.live)
        self.new_button.setEnabled(not self._controller.live)
        self.nickname.setEnabled(profile is not None)
        self.about.setText(self._about(profile))

    def _about(self, profile: Profile | None) -> str:
        if not profile:
            return tr("A profile remembers what suits the person, and can shorten calibration on later days.")
        if not profile.days:
            return tr("Recordings carry only the code {code}. A nickname stays on this computer.", code=profile.code)
        line = tr(
            "Sessions: {count}, the last on {date}.",
            count=len(profile.days),
            date=f"{profile.days[-1].started:%Y-%m-%d}",
        )
        if profile.best_pairs and self._controller.researcher:
            return f"{line} {tr('The best pairs were {pairs}.', pairs=', '.join(profile.best_pairs))}"
        return line

    def _list_people(self) -> None:
        preferences = self._controller.preferences
        people: dict[str | None, str] = {None: tr("Nobody chosen")}
        people |= {code: preferences.known_as(code) for code in sorted(Profile.codes(), key=preferences.known_as)}
        self.list.blockSignals(True)
        if list(people) != [self.list.item(place).data(CODE) for place in range(self.list.count())]:
            self.list.clear()
            for code, name in people.items():
                QListWidgetItem(name, self.list).setData(CODE, code)
        self.list.setCurrentRow(list(people).index(self._shown) if self._shown in people else 0)
        self.list.blockSignals(False)

    def _picked(self, item: QListWidgetItem) -> None:
        code = item.data(CODE)
        self._controller.attempt(lambda: self.choose(code))
        self.refresh()

    def _create(self) -> None:
        if self._controller.attempt(lambda: self.choose(Profile.create().code)):
            self.nickname.setFocus()

    def _rename(self, nickname: str) -> None:
        if profile := self._controller.profile:
            self._controller.remember(nicknames=lambda known: known | {profile.code: nickname.strip()})
            self.list.currentItem().setText(self._controller.preferences.known_as(profile.code))
