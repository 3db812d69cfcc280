"""Cues by ear, played by a process of their own. The speech is still made in the app's."""

import threading
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QCoreApplication

from nirspeak.cues.output import Shown
from nirspeak.cues.qt_sound import LATENCY_S, Player
from nirspeak.cues.remote import START_PATIENCE_S, Remote
from nirspeak.cues.sound import Sound
from nirspeak.cues.timetable import Timetable
from nirspeak.model.cue import Cue
from nirspeak.system.helper.child import Parent


class SoundProcess(Sound):
    """A sound output whose booked cues begin on time whatever the app does."""

    @property
    def mishaps(self) -> int:
        return self.remote.mishaps

    def book(self, cue: Cue, at_s: float) -> None:
        if (pcm := self._speaker.pcm(cue)) is not None:
            self.remote.book(pcm, at_s, cue.active)

    def unbook(self) -> None:
        self.remote.unbook()

    def _open(self, device: str) -> None:
        self._device = device
        self._checked = threading.Event()
        self._working = False
        self.remote = Remote("cues.sound_process", self._heard, self._restarted)
        self._wake()

    def _wake(self) -> None:
        self.remote.helper.wake()
        self.remote.helper.send(("open", self._device))

    def _plays(self) -> bool:
        if self._closed:
            return False
        self._wake()
        self._checked.clear()
        self.remote.helper.send(("check",))
        return not self.remote.helper.given_up and self._checked.wait(START_PATIENCE_S) and self._working

    def _play(self, pcm: bytes, shown: Shown | None, wanted: Callable[[], bool]) -> None:
        if wanted() and shown:
            self.remote.present(pcm, shown)
        elif wanted():
            self.remote.change(pcm)

    def _release(self) -> None:
        self.remote.helper.close()
        self._heard(("checked", False))

    def _heard(self, message: Any) -> None:
        match message:
            case ("works", working):
                self._works(working)
            case ("checked", working):
                self._working = working
                self._checked.set()

    def _restarted(self) -> None:
        self._works(False)
        self._heard(("checked", False))
        self.remote.helper.send(("open", self._device))


class _Loudspeaker:
    """The player, as the timetable needs it."""

    lead_s = LATENCY_S

    def __init__(self, parent: Parent, device: str) -> None:
        self._parent = parent
        self._working: bool | None = None
        self._player = Player(device, self._works)

    def get_ready(self, content: bytes) -> None:
        """A clip needs nothing."""

    def begin(self, content: bytes, began: Callable[[], object]) -> None:
        self._player.play(content, began)

    def obey(self, message: Any) -> None:
        if message == ("check",):
            threading.Thread(target=self._check, daemon=True).start()

    def _check(self) -> None:
        self._parent.send(("checked", self._player.wait_until_working()))

    def _works(self, working: bool) -> None:
        if working != self._working:
            self._working = working
            self._parent.send(("works", working))


def serve(parent: Parent) -> None:
    """The helper's side. Qt hears of speakers that come and go only while its main loop runs."""
    application = QCoreApplication([])
    for message in iter(parent.messages.get, None):
        if isinstance(message, tuple) and message[0] == "open":
            Timetable(parent, _Loudspeaker(parent, message[1])).start()
            application.exec()
