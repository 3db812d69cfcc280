"""A participant for the conversation benchmark: real noise, and responses to whatever cues arrive."""

from dataclasses import dataclass, replace

import numpy as np

from benchmarks.questions.cases import RESPONSE_TO_NOISE, response, slow_noise_um, usable_pairs
from benchmarks.questions.recording import Recording
from benchmarks.questions.variations import Habits

LAPSE = 0.05  # the chance that a right cue is missed
READ_S, READ_OPTION_S = 2.0, 1.0  # a question that is up for less than this is not taken in
FORGOTTEN_S = 40.0  # by this long after its end, a burst's response is over
FADING_S = 600.0  # about one sitting
NEIGHBOURS = 4

Offers = tuple[tuple[str | None, str], ...]


@dataclass
class Burst:
    """Brain activity from `onset_s` to `end_s`, seen by each pair with `reach_um`."""

    onset_s: float
    end_s: float
    reach_um: np.ndarray


class Person:
    """Someone who does the task at the options in `means`, and while not `awake` only senses the cues.

    Every cue evokes a passive response, of `evoked` times the size of a willed one. Some words evoke more than others.
    `traits` draws who the person is, and `rng` what they do at each cue.
    """

    def __init__(
        self, noise: Recording, traits: np.random.Generator, rng: np.random.Generator, evoked: float, habits: Habits
    ) -> None:
        self.noise = noise
        self.means: set[str] = set()
        self.awake = True
        self.sample = 0
        self._rng = rng
        self._evoked = evoked
        self._habits = habits

        self._midpoints_mm = noise.midpoints_mm
        self._density = noise.density_per_um
        self._depth = np.clip((noise.distances_mm - 12) / 18, 0, 1)
        self._size_um = RESPONSE_TO_NOISE * slow_noise_um(noise) * traits.lognormal(0, 0.35)
        self._site_mm = self._midpoints_mm[traits.choice(np.flatnonzero(usable_pairs(noise)))]
        self._spread_mm = traits.uniform(18, 30)
        self._sense_mm = self._site_mm + traits.normal(0, 10, 3)
        self._dwell_s = traits.uniform(2, 10)
        self._peak_s = traits.uniform(5, 8)
        self._gains = np.array([1.0, -traits.uniform(0.15, 0.4)])  # of HbO and HbR
        self._lags_s = np.array([0.0, traits.uniform(0, 2)])
        self._traits = traits
        self._salience: dict[str, float] = {}
        self._shift_mm = habits.shift_mm * self._along_scalp(traits.spawn(1)[0])

        self._bursts: list[Burst] = []
        self._effort: Burst | None = None
        self._sensing: Burst | None = None
        self._rested_from_s = -np.inf
        self._read_by_s = 0.0
        self._understood = True
        self._calibrated = False
        self._will_slip = False

    @property
    def now_s(self) -> float:
        """The time of the next sample."""
        return self.sample / self.noise.rate_hz

    def end_calibration(self) -> None:
        """From here on the questions are real ones. This is when a cap shifts."""
        self._calibrated = True
        self._site_mm = self._site_mm + self._shift_mm
        self._sense_mm = self._sense_mm + self._shift_mm

    def notice(self, kind: str, text: str, options: tuple[str, ...], offers: Offers) -> None:
        """Takes in a new cue. It ends the task in hand, a little late."""
        now_s = self.now_s
        self._end_bursts()
        if kind != "idle":
            if text not in self._salience:
                self._salience[text] = self._traits.lognormal(0, 0.2)
            size = self._evoked * self._salience[text] * (0.3 if kind == "rest" else 1)
            self._sensing = self._burst(now_s + 0.2, now_s + 0.2 + self._dwell_s, self._sense_mm, size)
        if kind == "question":
            self._read_by_s = now_s + READ_S + READ_OPTION_S * len(options)
            self._understood = True
            self._will_slip = self._habits.slips_at_first and self._calibrated and bool(self.means)
        asked = {option for option, task in offers if task != "rest"}
        if asked and self._acts_on(asked):
            onset_s = max(now_s + self._rng.uniform(*self._habits.start_s), self._rested_from_s)
            freshness = 1 - 0.4 * np.exp((self._rested_from_s - onset_s) / 6)
            vigour = 1 - (1 - self._habits.faded_to) * min(now_s / FADING_S, 1)
            self._effort = self._exert(onset_s, onset_s + 30, freshness * vigour)

    def measure(self, samples: int) -> tuple[np.ndarray, np.ndarray]:
        """The next times and light. The noise plays forwards, then backwards, and so on."""
        numbers = np.arange(self.sample, self.sample + samples)
        self.sample += samples
        times_s = numbers / self.noise.rate_hz
        last = len(self.noise.intensity) - 1
        light = self.noise.intensity[last - np.abs(numbers % (2 * last) - last)]
        return times_s, light * np.exp(self._log_change(times_s)) if self._bursts else light

    def cap(self) -> Recording:
        """A few seconds that show the montage and the rate, and nothing of what is to come."""
        level = self.noise.intensity[:1]
        return replace(self.noise, intensity=level * (1 + 1e-3 * np.sin(np.arange(100)))[:, None, None])

    def _log_change(self, times_s: np.ndarray) -> np.ndarray:
        """(time, pair, wavelength): what the bursts do to the log of the light."""
        onsets_s, ends_s = np.array([(burst.onset_s, burst.end_s) for burst in self._bursts]).T
        lagged_s = (times_s[:, None] - self._lags_s)[..., None]
        courses = response(lagged_s, onsets_s, ends_s - onsets_s, self._peak_s)  # (time, chromophore, burst)
        change_um = self._gains[:, None] * courses @ np.array([burst.reach_um for burst in self._bursts])
        return -np.einsum("pwc,tcp->tpw", self._density, change_um)

    def _end_bursts(self) -> None:
        if self._effort:
            self._rested_from_s = max(self.now_s + self._rng.uniform(0.2, 2.0), self._effort.onset_s)
            self._effort.end_s = self._rested_from_s
        if self._sensing:
            self._sensing.end_s = min(self._sensing.end_s, self.now_s + 0.2)
        self._effort = self._sensing = None
        self._bursts = [burst for burst in self._bursts if burst.end_s > self.now_s - FORGOTTEN_S]

    def _acts_on(self, asked: set[str | None]) -> bool:
        self._understood &= self.now_s >= self._read_by_s - 1.0  # cues are noticed up to a step late
        meant = None in asked or (self._understood and bool(asked & self.means))
        chance = 1 - LAPSE if meant else self._habits.slip
        if self._will_slip and not meant:
            self._will_slip = False
            chance = 1.0
        return self.awake and self._rng.random() < chance

    def _along_scalp(self, rng: np.random.Generator) -> np.ndarray:
        """A unit vector from the task's site towards one of the pairs around it."""
        offsets_mm = self._midpoints_mm - self._site_mm
        away_mm = np.linalg.norm(offsets_mm, axis=1)
        around = [pair for pair in np.argsort(away_mm) if away_mm[pair] > 5][:NEIGHBOURS]
        pair = rng.choice(around)
        return offsets_mm[pair] / away_mm[pair]

    def _exert(self, onset_s: float, end_s: float, size: float) -> Burst:
        """Makes an effort at the task."""
        return self._burst(onset_s, end_s, self._site_mm, size)

    def _burst(self, onset_s: float, end_s: float, site_mm: np.ndarray, size: float) -> Burst:
        self._bursts.append(Burst(onset_s, end_s, self._reach_um(site_mm, size)))
        return self._bursts[-1]

    def _reach_um(self, site_mm: np.ndarray, size: float) -> np.ndarray:
        away_mm = np.linalg.norm(self._midpoints_mm - site_mm - self._rng.normal(0, 3, 3), axis=1)
        reach = self._depth * np.exp(-0.5 * (away_mm / self._spread_mm) ** 2)
        return size * self._size_um * self._rng.lognormal(0, 0.3) * reach
