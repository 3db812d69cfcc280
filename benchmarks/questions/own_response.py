"""A recording's own response to its real task, in a form that can be replayed for an effort of any length."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc

from benchmarks.questions.cases import EDGE_S, usable_pairs
from benchmarks.questions.recording import Recording

PEAKS_S = np.array([3.0, 6.0, 9.0, 13.0, 18.0])  # of five gamma curves, which together can take any slow shape
BIN_S = 2.0
CARRY_OVER = 0.8  # the noise is whitened by taking this share of the bin before from each bin
DAMPING = 0.15  # of wiggles that the real task's length hides, and that a shorter effort would bring out
LONG_PAIRS, SHORT_PAIRS = 23, 4


@dataclass(frozen=True)
class OwnResponse:
    """`weights` is (curve, pair, wavelength), in log light, for the recording's `pairs`."""

    pairs: np.ndarray
    weights: np.ndarray


def curves(times_s: np.ndarray, onsets_s: ArrayLike, ends_s: ArrayLike) -> np.ndarray:
    """(time, effort, curve): each effort, convolved with each gamma curve."""
    since_onset, since_end = (np.maximum(times_s[:, None] - at_s, 0)[..., None] for at_s in (onsets_s, ends_s))
    return gammainc(PEAKS_S, since_onset) - gammainc(PEAKS_S, since_end)


def only(recording: Recording, pairs: np.ndarray) -> Recording:
    """The recording with these pairs alone."""
    return replace(recording, intensity=recording.intensity[:, pairs], pairs=recording.pairs[pairs])


def own_response(recording: Recording, tasks: dict[str, str], task: str, task_s: float) -> OwnResponse:
    """The response at a bedside-sized patch around the clearest pair, as far as it stands out from the fit's noise."""
    usable = usable_pairs(recording)
    effect, _ = _fit(recording, tasks, task, task_s)
    clearest = np.argmax(usable * (effect**2).sum(axis=(0, 2)))
    nearest = np.argsort(np.linalg.norm(recording.midpoints_mm - recording.midpoints_mm[clearest], axis=1))
    short = nearest[recording.distances_mm[nearest] <= 15]
    pairs = np.sort([*nearest[usable[nearest]][:LONG_PAIRS], *short[:SHORT_PAIRS]])
    return OwnResponse(pairs, _fit(only(recording, pairs), tasks, task, task_s, denoise=True)[1])


def _fit(
    recording: Recording, tasks: dict[str, str], task: str, task_s: float, denoise: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """The task's effect in standard errors, and its weights. Both are (curve, pair, wavelength)."""
    times_s, step = recording.times_s, round(BIN_S * recording.rate_hz)
    inside = np.flatnonzero((times_s > EDGE_S) & (times_s < times_s[-1] - EDGE_S))
    bins = inside[: len(inside) // step * step].reshape(-1, step)

    def whitened(values: np.ndarray) -> np.ndarray:
        binned = values[bins].mean(axis=1)
        return binned[1:] - CARRY_OVER * binned[:-1]

    def regressors(name: str) -> np.ndarray:
        onsets_s = np.concatenate([recording.onsets_s[marker] for marker in tasks if tasks[marker] == name])
        return whitened(curves(times_s, onsets_s, onsets_s + task_s).sum(axis=1))

    light = whitened(np.log(recording.intensity).reshape(len(times_s), -1))
    drift = np.polynomial.legendre.legvander(np.linspace(-1, 1, len(light)), 5)
    others, _ = np.linalg.qr(np.hstack([drift, *(regressors(name) for name in set(tasks.values()) - {task})]))
    light, design = (each - others @ (others.T @ each) for each in (light, regressors(task)))
    basis, triangle = np.linalg.qr(design)
    effect = basis.T @ light
    noise = light - basis @ effect
    if denoise:
        effect = _above_noise(effect, noise)
    damping = (DAMPING * np.linalg.norm(triangle, 2)) ** 2 * np.eye(len(PEAKS_S))
    weights = np.linalg.solve(triangle.T @ triangle + damping, triangle.T @ effect)
    shape = (len(PEAKS_S), *recording.intensity.shape[1:])
    return (effect / noise.std(axis=0)).reshape(shape), weights.reshape(shape)


def _above_noise(effect: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Drop the singular values that noise alone would reach, and shrink the rest (Gavish and Donoho 2017)."""
    covariance = noise.T @ noise / (len(noise) - noise.shape[1])
    colour = np.linalg.cholesky(covariance + 1e-6 * np.diag(np.diag(covariance)))
    left, sizes, right = np.linalg.svd(np.linalg.solve(colour, effect.T).T, full_matrices=False)
    rows, columns = effect.shape
    kept = np.sqrt(np.maximum((sizes**2 - rows - columns) ** 2 - 4 * rows * columns, 0)) / sizes
    return (left * kept * (sizes > np.sqrt(rows) + np.sqrt(columns))) @ right @ colour.T
