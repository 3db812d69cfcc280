"""What `kalman-glm` learns from a localizer, and how well that holds on blocks it was not fitted to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from nirspeak.decoding.base import TAIL_S, Localizer
from nirspeak.decoding.common.parts import Parts
from nirspeak.decoding.common.patterns import DELAYS_S, Response, learn_response, near, pattern_prior
from nirspeak.decoding.common.whitening import TYPICAL_DELAY_S, Rows, Whitener
from nirspeak.decoding.kalman_glm.likelihood import Effort, SizeSums
from nirspeak.model.arrays import Floats
from nirspeak.model.schedule import Role, Window

FOLDS = 5
LEAST_BLOCKS = 3
PRIOR_SIZE_DOUBT = 0.3
DECOY_AFTER_S = 5.0
PRIOR_DECOYS = 20  # a few decoys measure noise poorly, so the model's own figure counts as this many


@dataclass(frozen=True, eq=False)
class TaskModel:
    """`separation` is the response in one held-out block, in standard errors. `noise` is how many times larger
    the variance of a window's size is in held-out rest than the model expects.
    """

    response: Response
    effort: Effort
    separation: float
    noise: float


class Calibration:
    """`recalled` holds each task's pattern from another day, which becomes one more guess at today's."""

    def __init__(self, localizer: Localizer, parts: Parts, recalled: Mapping[str, Floats] | None = None) -> None:
        self.localizer, self.parts = localizer, parts
        self.whitener = Whitener(localizer, parts)
        self.rows = self.whitener.calibration
        self.focal, smooth = pattern_prior(self.whitener)
        usual = [self.focal, smooth] if parts.focal_prior else [smooth]
        self._families = {
            name: [*usual, *([near(recalled[name], smooth)] if recalled else [])] for name in localizer.tasks
        }
        self.tasks = {name: self._learn(name) for name in localizer.tasks}

    def nuisance(self, rows: Rows, task: str) -> Floats:
        """Every response that is not to a block of this task."""
        voided = [[window] for window in self.localizer.windows if window.role is Role.VOID]
        return rows.nuisance([*(self.localizer.blocks_of(t) for t in self.localizer.tasks if t != task), *voided])

    def _response(self, rows: Rows, task: str, delays_s: tuple[float, ...]) -> Response:
        blocks, scatter = self.localizer.blocks_of(task), self.whitener.prior_scatter
        return learn_response(rows, blocks, self.nuisance(rows, task), self._families[task], scatter, delays_s)

    def _learn(self, task: str) -> TaskModel:
        response = self._response(self.rows, task, DELAYS_S if self.parts.own_delay else (TYPICAL_DELAY_S,))
        blocks = self.localizer.blocks_of(task)
        delay_s = response.delays_s[int(response.probabilities.argmax())]
        folds = [blocks[k::FOLDS] for k in range(min(FOLDS, len(blocks)))]
        trials, decoys = (
            np.concatenate(part) for part in zip(*(self._held_out(task, f, delay_s) for f in folds), strict=True)
        )
        usual = Effort() if self.parts.lapses else Effort(lapse=0.0)
        trust = 1 / (trials[:, 1] + usual.trial_doubt**2)
        measured = float(trials[:, 0] @ trust / trust.sum())
        separation = measured / float(np.sqrt(np.median(trials[:, 1])))
        if not self.parts.held_out:
            return TaskModel(response, usual, separation, 1.0)
        size = (measured * trust.sum() + PRIOR_SIZE_DOUBT**-2) / (trust.sum() + PRIOR_SIZE_DOUBT**-2)
        noise = (float((decoys[:, 0] ** 2 / decoys[:, 1]).sum()) + PRIOR_DECOYS) / (len(decoys) + PRIOR_DECOYS)
        return TaskModel(response, Effort(size, lapse=usual.lapse), separation, max(noise, 1.0))

    def _held_out(self, task: str, fold: Sequence[Window], delay_s: float) -> tuple[Floats, Floats]:
        """Along a pattern learnt without the fold: its blocks' sizes, then those of decoy windows in the rests that
        follow them, where nothing was done. Each is (window, 2): the size and its variance.
        """
        times_s, blocks = self.rows.times_s, self.localizer.blocks
        inside = np.any([(times_s > block.onset_s) & (times_s < block.end_s + TAIL_S) for block in fold], axis=0)
        if inside.all():
            return np.array([[0.0, 1e6]]), np.empty((0, 2))
        pattern = self._response(self.rows[~inside], task, (delay_s,)).patterns
        decoys = [replace(block, onset_s=block.end_s + DECOY_AFTER_S) for block in fold]
        decoys = [d for d in decoys if not any(d.onset_s < b.end_s and b.onset_s < d.end_s for b in blocks)]
        rows = self.rows[self.rows.weights > 0]
        kept = [block for block in self.localizer.blocks_of(task) if block not in fold]
        nuisance = np.column_stack([self.nuisance(rows, task), rows.regressor(kept, delay_s)])
        regressors = np.column_stack([rows.regressor([window], delay_s) for window in (*fold, *decoys)])
        sums = SizeSums(rows.values, regressors, nuisance, self.whitener.prior_scatter)
        (score,), (curvature,) = sums.along(pattern, np.arange(regressors.shape[1])[None])
        inverse = np.linalg.inv(curvature + 1e-9 * np.eye(len(score)))
        sizes = inverse @ score
        measured = np.column_stack([sizes, np.diag(inverse) * max(1 - score @ sizes, 1e-9) / sums.rows])
        return measured[: len(fold)], measured[len(fold) :]
