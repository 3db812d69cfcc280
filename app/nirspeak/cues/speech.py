"""What each cue sounds like: a family's own recording, a voice, or tones."""

import logging
import subprocess
import threading
import unicodedata
from collections import OrderedDict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from nirspeak.cues import espeak, system_voice
from nirspeak.cues.clips import BETWEEN_S, RATE_HZ, Clip, Voice, pcm_length_s, tones_for
from nirspeak.cues.settings import SoundSettings
from nirspeak.language import tr
from nirspeak.model.cue import Cue
from nirspeak.model.errors import InputError

KEPT_BYTES = 64_000_000  # twelve minutes of speech
LONGEST_CLIP_S = 180
_PAUSE = bytes(2 * round(BETWEEN_S * RATE_HZ))


def voices(language: str | None = None) -> list[Voice]:
    """The voices on offer, the usual one first. The first call may take seconds. One engine may fail alone."""
    found = list(system_voice.voices())
    try:
        found += espeak.voices()
    except InputError:
        if not found:
            raise
    return [voice for voice in found if language in (None, voice.language)]


def _plain(text: str) -> str:
    """Letters and digits alone, so that a file's name can match a question, and typed text is never a path."""
    return "".join(c for c in unicodedata.normalize("NFKC", text).casefold() if unicodedata.category(c)[0] in "LNM")


@dataclass(frozen=True)
class _Phrase:
    pcm: bytes
    recorded: bool


class Speaker:
    """Makes each phrase once, so that any cue made of known phrases can be sounded at once.

    Only `prepare` is slow. The phrases that have gone unused the longest are forgotten when there are too many.
    """

    def __init__(self, settings: SoundSettings) -> None:
        self._settings = settings
        self._phrases: OrderedDict[str, _Phrase] = OrderedDict()
        self._using = threading.Lock()  # never held for long
        self._making = threading.Lock()

    def prepare(self, cues: Iterable[Cue]) -> None:
        """Make the phrases of these cues. It refuses an option that would be silent, and a cue that is too long."""
        if self._settings.tones:
            return
        cues = [cue for cue in cues if cue.speech]
        with self._making:
            self._learn({phrase for cue in cues for phrase in cue.speech})
            for cue in cues:
                length_s = pcm_length_s(self.pcm(cue) or b"")
                if cue.active and not length_s:
                    raise InputError(
                        tr(
                            "“{text}” cannot be spoken. Write it in words, or choose its language under “Set up”.",
                            text=cue.text,
                        )
                    )
                if length_s > LONGEST_CLIP_S:
                    raise InputError(
                        tr("That would take over {minutes} minutes to say. Shorten it.", minutes=LONGEST_CLIP_S // 60)
                    )

    def pcm(self, cue: Cue) -> bytes | None:
        """The cue as 16-bit samples: empty if it needs no sound, and None if a phrase is not prepared."""
        if self._settings.tones:
            return tones_for(cue).pcm(self._settings.volume)
        with self._using:
            if not all(phrase in self._phrases for phrase in cue.speech):
                return None
            for phrase in cue.speech:
                self._phrases.move_to_end(phrase)
            parts = [self._phrases[phrase].pcm for phrase in cue.speech]
        return _PAUSE.join(filter(None, parts))

    def _learn(self, wanted: set[str]) -> None:
        """Recordings are read afresh each time, since the family may have made a better one."""
        files, volume = self._recordings(), self._settings.volume
        with self._using:
            known = {text: phrase for text, phrase in self._phrases.items() if not phrase.recorded}
        made = {text: known[text] for text in wanted if text in known}
        for text in wanted:
            if path := files.get(_plain(text)):
                made[text] = _Phrase(Clip.read(path).pcm(volume), recorded=True)
        if texts := sorted(wanted - set(made)):
            for text, clip in zip(texts, self._speak(texts), strict=True):
                made[text] = _Phrase(clip.pcm(volume), recorded=False)
        self._keep(made)

    def _keep(self, made: dict[str, _Phrase]) -> None:
        with self._using:
            for text, phrase in made.items():
                self._phrases[text] = phrase
                self._phrases.move_to_end(text)
            held_bytes = sum(len(phrase.pcm) for phrase in self._phrases.values())
            while held_bytes > KEPT_BYTES and len(self._phrases) > len(made):
                held_bytes -= len(self._phrases.popitem(last=False)[1].pcm)

    def _recordings(self) -> dict[str, Path]:
        if not self._settings.recordings:
            return {}
        if not (folder := Path(self._settings.recordings)).is_dir():
            raise InputError(
                tr(
                    "{folder}: The folder of recorded voices is not there. Choose it again under “Set up”.",
                    folder=folder,
                )
            )
        return {_plain(p.stem): p for p in folder.iterdir() if p.suffix.lower() == ".wav" and _plain(p.stem)}

    def _speak(self, texts: Sequence[str]) -> list[Clip]:
        offered = sorted(voices(self._settings.language), key=lambda voice: voice.key != self._settings.voice)
        if offered and offered[0].engine == system_voice.ENGINE:
            try:
                return system_voice.speak(offered[0], texts)
            except (OSError, subprocess.SubprocessError, InputError) as error:
                logging.getLogger("nirspeak").warning("The system's voice failed: %s", type(error).__name__)
        if not (fallback := [voice for voice in offered if voice.engine == espeak.ENGINE]):
            raise InputError(
                tr(
                    "No working voice speaks the language “{language}”. Choose another under “Set up”.",
                    language=self._settings.language,
                )
            )
        return espeak.speak(fallback[0], texts)
