"""A simulated participant's body: all that moves the light without meaning anything."""

from dataclasses import dataclass

import numpy as np
import scipy

from nirspeak.model.arrays import Floats
from nirspeak.model.montage import Montage

REGIONS = 6
MOVEMENT_EVERY_S, MOVEMENT_S = 90.0, 1.5


class Wander:
    """Gaussian noise of unit variance that forgets over `memory_s`."""

    def __init__(self, rng: np.random.Generator, rate_hz: float, memory_s: float, shape: tuple[int, ...] = ()) -> None:
        self._rng, self._shape = rng, shape
        self._keep = float(np.exp(-1 / (memory_s * rate_hz)))
        self._state = self._keep * rng.standard_normal((1, *shape))

    def __call__(self, samples: int) -> Floats:
        noise = self._rng.standard_normal((samples, *self._shape), np.float32)
        values, self._state = scipy.signal.lfilter(
            [np.sqrt(1 - self._keep**2)], [1, -self._keep], noise, axis=0, zi=self._state
        )
        return np.asarray(values)


class Rhythm:
    """An oscillation whose rate and size both wander."""

    def __init__(self, rng: np.random.Generator, rate_hz: float, hz: float, unsteadiness: float) -> None:
        self._step, self._unsteadiness = 2 * np.pi * hz / rate_hz, unsteadiness
        self._wander, self._phase = Wander(rng, rate_hz, 15.0, (2,)), rng.uniform(0, 2 * np.pi)

    def __call__(self, samples: int) -> Floats:
        speed, size = (1 + self._unsteadiness * self._wander(samples)).T
        phases = self._phase + np.cumsum(self._step * speed)
        self._phase = phases[-1]
        return np.asarray(size * np.sin(phases))


@dataclass(frozen=True, eq=False)
class Background:
    """The shapes are (sample, pair, 2), (sample, pair) and (sample, 3). `jolt` is in optical density."""

    haemoglobin_um: Floats
    jolt: Floats
    acceleration_g: Floats


class Body:
    def __init__(self, montage: Montage, rate_hz: float, rng: np.random.Generator) -> None:
        self._rng, self._rate_hz = rng, rate_hz
        pairs = len(montage.pairs)
        self._rhythms = [
            Rhythm(rng, rate_hz, hz, unsteady) for hz, unsteady in ((1.1, 0.04), (0.25, 0.15), (0.1, 0.25))
        ]
        centres_mm = montage.midpoints_mm[rng.choice(pairs, REGIONS)]
        near = np.exp(-0.5 * (np.linalg.norm(montage.midpoints_mm[:, None] - centres_mm, axis=2) / 40) ** 2) + 1e-3
        self._regions = near / np.linalg.norm(near, axis=1, keepdims=True)
        self._scalp, self._drift = Wander(rng, rate_hz, 25.0, (REGIONS,)), Wander(rng, rate_hz, 400.0, (REGIONS,))
        self._local = Wander(rng, rate_hz, 20.0, (pairs, 2))
        self._vessels = rng.lognormal(0, 0.2, pairs)
        self._looseness = rng.normal(0, 1, (3, pairs))
        self._shaking = Wander(rng, rate_hz, 0.4, (3,))
        self._moving_samples = 0

    def __call__(self, samples: int) -> Background:
        heartbeat, breathing, mayer = (rhythm(samples) for rhythm in self._rhythms)
        systemic_um = 0.35 * heartbeat + 0.08 * breathing + 0.2 * mayer
        scalp_um = (0.25 * self._scalp(samples) + 0.6 * self._drift(samples)) @ self._regions.T
        shared_um = (systemic_um[:, None] + scalp_um) * self._vessels
        haemoglobin_um = shared_um[:, :, None] * [1, 0.12] + self._local(samples) * [0.09, 0.04]
        movement_g = self._movement(samples)
        acceleration_g = movement_g + np.array([0, 0, 1]) + self._rng.normal(0, 0.002, (samples, 3))
        return Background(haemoglobin_um, 0.3 * movement_g @ self._looseness, acceleration_g)

    def _movement(self, samples: int) -> Floats:
        moving = np.zeros(samples)
        for k, draw in enumerate(self._rng.random(samples)):
            if draw < 1 / (MOVEMENT_EVERY_S * self._rate_hz):
                self._moving_samples = round(MOVEMENT_S * self._rate_hz)
            moving[k], self._moving_samples = self._moving_samples > 0, max(self._moving_samples - 1, 0)
        return np.asarray(0.1 * moving[:, None] * self._shaking(samples))
