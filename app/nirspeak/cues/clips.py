"""Short sounds, all at one rate and loudness, that begin with their first audible sample."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy

from nirspeak.cues.touch import means_rest
from nirspeak.language import tr
from nirspeak.model.arrays import Floats, Ints
from nirspeak.model.cue import Cue
from nirspeak.model.errors import InputError, naming

RATE_HZ = 44_100
AUDIBLE, PEAK = 0.02, 0.9
BETWEEN_S = 0.45
REST_HZ, FIRST_HZ = 262.0, 523.0


@dataclass(frozen=True)
class Voice:
    """`key` is what its engine calls it. `language` is a code such as en."""

    engine: str
    key: str
    name: str
    language: str


@dataclass(frozen=True, eq=False)
class Clip:
    """One sound, as samples between -1 and 1."""

    samples: Floats

    @property
    def length_s(self) -> float:
        return len(self.samples) / RATE_HZ

    @staticmethod
    def of(samples: Floats | Ints, rate_hz: int) -> "Clip":
        level = samples - np.median(samples) if len(samples) else np.zeros(0)
        audible = np.flatnonzero(np.abs(level) > AUDIBLE * np.abs(level).max(initial=0))
        if not len(audible):
            return Clip(np.zeros(0))
        kept = scipy.signal.resample_poly(level[audible[0] : audible[-1] + 1], RATE_HZ, rate_hz)
        return Clip(PEAK * kept / np.abs(kept).max())

    @staticmethod
    def read(path: Path) -> "Clip":
        with naming(path), path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            try:
                rate_hz, samples = scipy.io.wavfile.read(file)
                return Clip.of(samples.reshape(len(samples), -1).mean(axis=1), rate_hz)
            except Exception as error:
                raise InputError(
                    tr("It is not a WAV file with sound in it. Save it again as uncompressed WAV.")
                ) from error

    @staticmethod
    def tone(hz: float, length_s: float) -> "Clip":
        times_s = np.arange(round(length_s * RATE_HZ)) / RATE_HZ
        edges = np.minimum(1, np.minimum(times_s, length_s - times_s) / 0.004)  # without them it would click
        return Clip(PEAK * edges * np.sin(2 * np.pi * hz * times_s))

    @staticmethod
    def bell(hz: float, length_s: float) -> "Clip":
        """A tone that dies away."""
        tone = Clip.tone(hz, length_s).samples
        return Clip(tone * np.exp(-np.linspace(0, 3, len(tone))))

    @staticmethod
    def join(clips: Sequence["Clip"], between_s: float = BETWEEN_S) -> "Clip":
        pause = np.zeros(round(between_s * RATE_HZ))
        return Clip(np.concatenate([part for clip in clips for part in (pause, clip.samples)])[len(pause) :])

    def pcm(self, volume: float = 1.0) -> bytes:
        """As 16-bit samples. The volume is squared, which the ear hears as even steps."""
        return (self.samples * volume**2 * 32767).round().astype(np.int16).tobytes()


def pcm_length_s(pcm: bytes) -> float:
    """How long the samples of `Clip.pcm` take to play."""
    return len(pcm) / 2 / RATE_HZ


def tones_for(cue: Cue) -> Clip:
    """A cue without words. An option is as many beeps as its number, each number a little higher.

    Rest is one long, low tone. The clip is empty if the cue needs no sound.
    """
    if cue.speech and means_rest(cue):
        return Clip.tone(REST_HZ, 0.7)
    if not (cue.speech and cue.active) or cue.prompt:
        return Clip(np.zeros(0))
    place = cue.place or 0
    return Clip.join([Clip.tone(FIRST_HZ * 2 ** (place / 6), 0.15)] * (place + 1), 0.1)
