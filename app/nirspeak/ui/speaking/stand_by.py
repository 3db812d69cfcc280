"""Stand-by across the window: whether it is listening, the chime, and the first menu after a call."""

from enum import Enum, auto

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from nirspeak.conversation.speaking.phrasing import first_menu
from nirspeak.conversation.status import Phase
from nirspeak.language import ENGLISH, later, tr
from nirspeak.live.engine import Engine
from nirspeak.live.snapshot import Snapshot
from nirspeak.ui.controller import Controller
from nirspeak.ui.widgets import button, column, label, restyle, row

NO_NURSE_CALL = later("This is no nurse call or alarm, and must never replace one. It can miss a call.")


class State(Enum):
    """How stand-by stands."""

    OFF = auto()
    LISTENING = auto()
    PAUSED = auto()
    POOR_SIGNAL = auto()
    BROKEN = auto()  # the device, a cue output or the disk; it may come back
    ENDED = auto()  # by a fault
    CALLED = auto()


HEADLINES = {
    State.LISTENING: later("On stand-by, and listening for a call."),
    State.PAUSED: later("Stand-by is paused, and is not listening."),
    State.POOR_SIGNAL: later("Stand-by cannot listen: the signal is too poor. Check the cap."),
    State.BROKEN: later("Stand-by cannot listen. Check the device, the cues and the disk."),
    State.ENDED: later("Stand-by has stopped, and is not listening."),
    State.CALLED: later("The participant is calling."),
}
CHIMING = (State.POOR_SIGNAL, State.BROKEN, State.ENDED, State.CALLED)
UNTIL_ANSWERED = (State.ENDED, State.CALLED)


class StandByBar(QFrame):
    """It shows on every page. Whoever relies on it may be in another room, so trouble chimes as a call does."""

    menu_asked = Signal()
    spelling_wanted = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self.setObjectName("message")
        self._controller = controller
        self.state = State.OFF
        self._standing = False
        self._calls = 0
        self._menu: tuple[str, str] | None = None  # its name, and the option that asks to spell
        self.headline = label()
        self.answer_button = button(tr("I am here"), tr("Switch the chime off"), self._answered, primary=True)
        self.setLayout(row((column(self.headline, label(tr(NO_NURSE_CALL), "muted")), 1), self.answer_button))
        self.hide()
        controller.connected.connect(self._connected)
        controller.changed.connect(self._follow)

    def _connected(self) -> None:
        self._calls, self._menu, self._standing = len(self._controller.transcript.calls_s), None, False

    def _follow(self) -> None:
        if not (snapshot := self._controller.snapshot):
            return
        stood, self._standing = self._standing, snapshot.run.phase is Phase.STANDING_BY
        before, self._calls = self._calls, len(snapshot.transcript.calls_s)
        if self._calls > before:
            self._show(State.CALLED)
            self._controller.command(self._ask_menu)
        elif self._standing:
            self._show(_state_of(snapshot))
        elif stood and (snapshot.problem or snapshot.finished):
            self._show(State.ENDED)
        elif self.state not in UNTIL_ANSWERED:
            self._show(State.OFF)
        self._follow_menu()

    def _ask_menu(self, engine: Engine) -> None:
        protocol = engine.conductor.protocol
        question, spell = first_menu(protocol.language if protocol else ENGLISH)
        self._menu = engine.conductor.ask(question), spell
        self.menu_asked.emit()

    def _follow_menu(self) -> None:
        if not self._menu or self._controller.busy:
            return
        name, spell = self._menu
        if (entry := self._controller.transcript.known.get(name)) and entry.answer:
            self._menu = None
            if entry.said == spell:
                self.spelling_wanted.emit()

    def _show(self, state: State) -> None:
        if state is self.state:
            return
        if state in CHIMING or self.state in CHIMING:
            self._controller.outputs.attention(state in CHIMING)
        self.state = state
        self.headline.setText(tr(HEADLINES[state]) if state in HEADLINES else "")
        restyle(self.headline, "title" if state in CHIMING else "heading")
        self.answer_button.setVisible(state in CHIMING)
        self.setVisible(state is not State.OFF)

    def _answered(self) -> None:
        self._controller.outputs.attention(False)
        self.answer_button.hide()
        if self.state in UNTIL_ANSWERED:
            self._show(State.OFF)


def _state_of(snapshot: Snapshot) -> State:
    if snapshot.lost or snapshot.problem or (snapshot.run.paused and snapshot.warning):
        return State.BROKEN
    if snapshot.run.paused:
        return State.PAUSED
    pick = snapshot.transcript.pick
    return State.POOR_SIGNAL if pick and pick.deaf else State.LISTENING
