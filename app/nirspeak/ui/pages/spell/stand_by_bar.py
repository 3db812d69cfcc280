"""Stand-by across the window: whether it is listening, the chime, and the first menu after a call."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from nirspeak.conversation.commands.ask import Ask
from nirspeak.conversation.phrasing import first_menu
from nirspeak.conversation.wording.statements import warning
from nirspeak.language import later, tr
from nirspeak.live.engine import Engine
from nirspeak.live.snapshot import Snapshot
from nirspeak.live.stand_by_watch import QUIET, UNTIL_ANSWERED, StandByWatch, State
from nirspeak.ui.controller import Controller
from nirspeak.ui.widgets import button, column, label, restyle, row

NO_NURSE_CALL = later("This is no nurse call or alarm, and must never replace one. It can miss a call.")
HEADLINES = {
    State.OFF: "",
    State.LISTENING: later("On stand-by, and listening for a call."),
    State.PAUSED: later("Stand-by is paused, and is not listening."),
    State.POOR_SIGNAL: later("Stand-by cannot listen: the signal is too poor. Check the cap."),
    State.NO_HEARTBEAT: later("Stand-by cannot listen: the heartbeat no longer shows. Check that the cap is still on."),
    State.LAPSED: later("Stand-by cannot listen yet: the cap may have been off, so a told word must be chosen first."),
    State.BROKEN: later("Stand-by cannot listen. Check the device, the cues and the disk."),
    State.ENDED: later("Stand-by has stopped, and is not listening."),
    State.CALLED: later("The participant is calling."),
}


class StandByBar(QFrame):
    """It shows on every page."""

    menu_asked = Signal()
    spelling_wanted = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self.setObjectName("message")
        self._controller = controller
        self.watch = StandByWatch()
        self._shown = State.OFF, False
        self._menu: tuple[str, str] | None = None  # its name, and the option that asks to spell
        self.headline, self.doubt = label(), label("", "warning")
        self.answer_button = button(tr("I am here"), tr("Switch the chime off"), self._answer, primary=True)
        self.end_button = button(tr("End stand-by"), tr("Any other way of ending it sounds the chime"), self._end)
        words = column(self.headline, self.doubt, label(tr(NO_NURSE_CALL), "muted"))
        self.setLayout(row((words, 1), self.answer_button, self.end_button))
        self.hide()
        controller.connected.connect(self._connected)
        controller.polled.connect(self._follow)

    def _connected(self) -> None:
        self._menu = None

    def _follow(self, before: Snapshot, now: Snapshot) -> None:
        if call := self.watch.follow(before, now):
            self.doubt.setText(f"{warning(call)} {tr('Go and look all the same.')}" if call.doubt else "")
        self._show()
        if call:
            self._controller.act(self._ask_menu)
        self._follow_menu()

    def _ask_menu(self, engine: Engine) -> None:
        question, spell = first_menu(self._controller.language)
        self._menu = engine.run(Ask(question)), spell
        self.menu_asked.emit()

    def _follow_menu(self) -> None:
        if not self._menu or self._controller.busy:
            return
        name, spell = self._menu
        if (entry := self._controller.transcript.known.get(name)) and entry.answer:
            self._menu = None
            if entry.said == spell:
                self.spelling_wanted.emit()

    def _show(self) -> None:
        state, chiming = self.watch.state, self.watch.chiming
        if (state, chiming) == self._shown:
            return
        if chiming or self._shown[1]:
            self._controller.outputs.attention(chiming)
        self._shown = state, chiming
        self.headline.setText(HEADLINES[state] and tr(HEADLINES[state]))
        restyle(self.headline, "heading" if state in QUIET else "title")
        self.doubt.setVisible(state is State.CALLED and bool(self.doubt.text()))
        self.answer_button.setVisible(chiming)
        self.end_button.setVisible(state not in UNTIL_ANSWERED)
        self.setVisible(state is not State.OFF)

    def _answer(self) -> None:
        self.watch.answer()
        self._show()

    def _end(self) -> None:
        self.watch.end()
        self._controller.stop()
