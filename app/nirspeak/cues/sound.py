"""Cues by ear."""

import contextlib
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from nirspeak.cues.clips import pcm_length_s
from nirspeak.cues.output import Output, Shown
from nirspeak.cues.qt_sound import LATENCY_S, Player
from nirspeak.cues.settings import SoundSettings
from nirspeak.cues.speech import Speaker
from nirspeak.language import later, tr
from nirspeak.model.cue import Cue
from nirspeak.model.errors import InputError

NO_OUTPUT = later("There is no working sound output. Plug in a speaker or headphones and choose it under “Set up”.")


class Sound(Output):
    """Speaks or beeps each cue. One that begins cuts off the one before; one without speech lets it finish.

    A cue whose phrases have all been prepared, in whatever cues, begins at once. Any other is made on a thread of
    its own, and begins when it is ready.
    """

    name, lead_s = "sound", LATENCY_S

    def __init__(self, settings: SoundSettings) -> None:
        self.wordless = settings.tones
        self._speaker = Speaker(settings)
        self._maker = ThreadPoolExecutor(1, "nirspeak-speech")
        self._newest = object()  # stands for the last cue that had something to say
        self._closed = False
        self._open(settings.device)

    def prepare(self, cues: Sequence[Cue]) -> None:
        """Make every phrase of these cues, and see that the output plays. Keep it off the window's thread."""
        self._speaker.prepare(cues)
        if not self._plays():
            raise InputError(tr(NO_OUTPUT))

    def length_s(self, cue: Cue) -> float:
        return pcm_length_s(self._speaker.pcm(cue) or b"")

    def expect(self, cue: Cue) -> None:
        if self._speaker.pcm(cue) is None and not self._closed:
            self._maker.submit(self._make, cue)

    def present(self, cue: Cue, shown: Shown | None) -> None:
        """Without `shown`, it is a change to the cue that is up."""
        if self._closed:
            return
        pcm = self._speaker.pcm(cue)
        if pcm != b"":
            self._newest = object()
        if pcm is None:
            self._maker.submit(self._make_and_play, cue, shown, self._newest)
        else:
            self._play(pcm, shown, lambda: True)

    def update(self, cue: Cue) -> None:
        if cue.speech:  # a change that is only for the eye must not cut short what is being said
            self.present(cue, None)

    def close(self) -> None:
        self._closed = True
        self._maker.shutdown(cancel_futures=True)
        self._release()

    def _open(self, device: str) -> None:
        self._player = Player(device, self._works)

    def _plays(self) -> bool:
        return self._player.wait_until_working()

    def _play(self, pcm: bytes, shown: Shown | None, wanted: Callable[[], bool]) -> None:
        self._player.play(pcm, lambda: shown and shown(-self.lead_s), wanted)

    def _release(self) -> None:
        self._player.close()

    def _works(self, working: bool) -> None:
        self.trouble = None if working else tr(NO_OUTPUT)

    def _make(self, cue: Cue) -> bytes | None:
        with contextlib.suppress(InputError):  # the cue stays unconfirmed, so the run waits
            self._speaker.prepare([cue])
            return self._speaker.pcm(cue)
        return None

    def _make_and_play(self, cue: Cue, shown: Shown | None, turn: object) -> None:
        """A cue that has been overtaken is dropped: it must not cut off, or be taken for, the one that is up."""

        def current() -> bool:
            return turn is self._newest

        if current() and (pcm := self._make(cue)) is not None:
            self._play(pcm, shown, current)
