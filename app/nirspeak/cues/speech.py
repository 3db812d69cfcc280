"""What each cue sounds like: a family's own recording, a voice, or tones."""

import logging
import subprocess
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from nirspeak.cues import espeak, system_voice
from nirspeak.cues.clips import Clip, Voice
from nirspeak.cues.settings import SoundSettings
from nirspeak.cues.touch import means_rest
from nirspeak.model.cue import Cue
from nirspeak.model.errors import InputError

REST_HZ, FIRST_HZ = 262.0, 523.0


def voices(language: str | None = None) -> list[Voice]:
    """The system's own come first."""
    return [voice for voice in (*system_voice.voices(), *espeak.voices()) if language in (None, voice.language)]


def _plain(text: str) -> str:
    """Letters and digits alone, so that a file's name can match a question, and typed text is never a path."""
    return "".join(c for c in unicodedata.normalize("NFKC", text).casefold() if unicodedata.category(c)[0] in "LNM")


class Speaker:
    def __init__(self, settings: SoundSettings) -> None:
        self._settings = settings
        self._phrases: dict[str, Clip] = {}

    def clips(self, cues: Iterable[Cue]) -> dict[Cue, Clip]:
        """A cue that needs no sound is left out."""
        cues = [cue for cue in cues if cue.speech]
        if self._settings.tones:
            return {cue: _tones(cue) for cue in cues if (cue.active and not cue.prompt) or means_rest(cue)}
        phrases = self._learn({phrase for cue in cues for phrase in cue.speech})
        if mute := [cue.text for cue in cues if cue.active and not any(phrases[p].length_s for p in cue.speech)]:
            raise InputError(f"“{mute[0]}” cannot be spoken. Write it in words, or choose its language under “Set up”.")
        return {cue: Clip.join([phrases[phrase] for phrase in cue.speech]) for cue in cues}

    def _learn(self, wanted: set[str]) -> dict[str, Clip]:
        """Only the phrases of the latest call are kept."""
        known, recorded = {text: clip for text, clip in self._phrases.items() if text in wanted}, self._recordings()
        known |= {text: Clip.read(recorded[_plain(text)]) for text in wanted if _plain(text) in recorded}
        if texts := sorted(wanted - set(known)):
            known |= zip(texts, self._speak(texts), strict=True)
        self._phrases = known
        return known

    def _recordings(self) -> dict[str, Path]:
        if not self._settings.recordings:
            return {}
        if not (folder := Path(self._settings.recordings)).is_dir():
            raise InputError(f"{folder}: The folder of recorded voices is not there. Choose it again under “Set up”.")
        return {_plain(p.stem): p for p in folder.iterdir() if p.suffix.lower() == ".wav" and _plain(p.stem)}

    def _speak(self, texts: list[str]) -> list[Clip]:
        offered = sorted(voices(self._settings.language), key=lambda voice: voice.key != self._settings.voice)
        if offered and offered[0].engine == system_voice.ENGINE:
            try:
                return system_voice.speak(offered[0], texts)
            except (OSError, subprocess.SubprocessError, InputError) as error:
                logging.getLogger("nirspeak").warning("The system's voice failed: %s", type(error).__name__)
        if not (fallback := [voice for voice in offered if voice.engine == espeak.ENGINE]):
            raise InputError(
                f"No voice speaks the language “{self._settings.language}”. Choose another under “Set up”."
            )
        return espeak.speak(fallback[0], texts)


def _tones(cue: Cue) -> Clip:
    """An option is as many beeps as its number, each number a little higher. Rest is one long, low tone."""
    if not cue.active:
        return Clip.tone(REST_HZ, 0.7)
    place = cue.place or 0
    return Clip.join([Clip.tone(FIRST_HZ * 2 ** (place / 6), 0.15)] * (place + 1), 0.1)
