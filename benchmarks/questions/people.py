"""People who are unlike the usual `Person`: in their response, or in what they do once calibration is over."""

from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.questions.own_response import curves
from benchmarks.questions.person import Burst, Offers, Person
from benchmarks.questions.recording import Recording
from benchmarks.questions.variations import Habits

REACTION_S = 0.8  # which a real response holds already
SLIDE_MM = 20.0


class Real(Person):
    """An effort adds the recording's own response to its real task. A cue adds a little of the same."""

    def __init__(
        self,
        noise: Recording,
        traits: np.random.Generator,
        rng: np.random.Generator,
        evoked: float,
        habits: Habits,
        weights: np.ndarray,
    ) -> None:
        super().__init__(noise, traits, rng, evoked / 2, habits)
        self._weights = weights * traits.uniform(0.6, 1.0)  # imagining gives less than doing

    def _log_change(self, times_s: np.ndarray) -> np.ndarray:
        onsets_s, ends_s, sizes = np.array([(b.onset_s, b.end_s, b.reach_um) for b in self._bursts]).T
        return np.tensordot(sizes @ curves(times_s, onsets_s, ends_s), self._weights, 1)

    def _exert(self, onset_s: float, end_s: float, size: float) -> Burst:
        return super()._exert(onset_s - REACTION_S, end_s, size)

    def _reach_um(self, site_mm: np.ndarray, size: float) -> np.ndarray:
        """One number, since the weights say where the response is."""
        return np.array(size * self._rng.lognormal(0, 0.3))


class Slow(Person):
    """The response peaks after 9 to 12 s."""

    def __init__(self, noise: Recording, traits: np.random.Generator, *others: Any) -> None:
        super().__init__(noise, traits, *others)
        self._peak_s = traits.uniform(9, 12)


class SameSign(Person):
    """HbR stays flat, or rises with HbO."""

    def __init__(self, noise: Recording, traits: np.random.Generator, *others: Any) -> None:
        super().__init__(noise, traits, *others)
        self._gains[1] = traits.uniform(0, 0.3)


class Opposed(Person):
    """An effort lowers HbO at its place, and raises it half as much at the far end of the patch."""

    def _exert(self, onset_s: float, end_s: float, size: float) -> Burst:
        far_mm = self._midpoints_mm[np.linalg.norm(self._midpoints_mm - self._site_mm, axis=1).argmax()]
        burst = super()._exert(onset_s, end_s, -size)
        burst.reach_um += self._reach_um(far_mm, size / 2)
        return burst


class Scalp(Person):
    """An effort shows mostly in the scalp, so in short pairs too, and only a third as much in the brain."""

    def _exert(self, onset_s: float, end_s: float, size: float) -> Burst:
        burst = super()._exert(onset_s, end_s, size)
        scalp_um = 0.7 * size * self._size_um * 30 / np.maximum(self.noise.distances_mm, 15)
        burst.reach_um = burst.reach_um / 3 + scalp_um
        return burst


class Moved(Person):
    """After calibration the cap slides, and every pair's light changes."""

    def end_calibration(self) -> None:
        direction = self._rng.normal(0, 1, 3)
        self._shift_mm = SLIDE_MM * direction / np.linalg.norm(direction)
        super().end_calibration()
        gains = self._rng.lognormal(0, 0.3, len(self._depth))[:, None]
        self.noise = replace(self.noise, intensity=self.noise.intensity * gains)


class Wandering(Person):
    """After calibration they no longer listen. Thoughts of their own use the same cortex about twice a minute."""

    _next_s = np.inf

    def end_calibration(self) -> None:
        super().end_calibration()
        self.awake = False
        self._next_s = self.now_s

    def measure(self, samples: int) -> tuple[np.ndarray, np.ndarray]:
        if self.now_s >= self._next_s:
            end_s = self.now_s + self._rng.uniform(3, 10)
            self._exert(self.now_s, end_s, 0.8)
            self._next_s = end_s + self._rng.exponential(25)
        return super().measure(samples)


class Waves(Person):
    """After calibration they sleep, with broad slow waves of 11 to 25 s a cycle."""

    _wave_um: np.ndarray | None = None

    def end_calibration(self) -> None:
        super().end_calibration()
        away_mm = np.linalg.norm(self._midpoints_mm - self._site_mm - self._rng.normal(0, 15, 3), axis=1)
        reach_um = 0.5 * self._size_um * self._depth * np.exp(-0.5 * (away_mm / 50) ** 2)
        self.awake = False
        self._wave_um = np.outer(reach_um, [1, -0.25])
        self._cycle_s = self._rng.uniform(11, 25)
        self._phase = 0.0

    def measure(self, samples: int) -> tuple[np.ndarray, np.ndarray]:
        times_s, light = super().measure(samples)
        if self._wave_um is None:
            return times_s, light
        step_s = 1 / self.noise.rate_hz
        turns = self._rng.normal(2 * np.pi * step_s / self._cycle_s, 0.12 * np.sqrt(step_s), samples)
        phases = self._phase + np.cumsum(turns)
        self._phase = phases[-1]
        return times_s, light * np.exp(-np.einsum("pwc,pc,t->tpw", self._density, self._wave_um, np.sin(phases)))


class Stirred(Person):
    """After calibration they no longer answer, but one `word` moves them: by 0.7 of an effort, whenever it comes."""

    word = ""

    def end_calibration(self) -> None:
        super().end_calibration()
        self.awake = False

    def notice(self, kind: str, text: str, options: tuple[str, ...], offers: Offers) -> None:
        super().notice(kind, text, options, offers)
        if self.word and kind != "question" and self.word in text:
            self._burst(self.now_s + 0.2, self.now_s + 0.2 + min(self._dwell_s, 7), self._sense_mm, 0.7)
