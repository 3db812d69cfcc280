"""A whole recording, read once and made ready for the Review page and the report."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from nirspeak.decoding.activation import Activation, activation
from nirspeak.devices.cap.fit import Fit, assess_fit
from nirspeak.language import tr
from nirspeak.model import events as ev
from nirspeak.model.arrays import Bools, Floats
from nirspeak.model.errors import InputError
from nirspeak.model.progress import Progress, unwatched
from nirspeak.model.recording import Recording
from nirspeak.model.stream import Block
from nirspeak.processing.cleaning import cleaned
from nirspeak.processing.density import Frames, frames_from
from nirspeak.processing.haemoglobin import Conversion, to_haemoglobin
from nirspeak.processing.history import History
from nirspeak.processing.levelling import Leveller

MOST_VALUES = 30_000_000  # beyond this, neighbouring samples are averaged
FIT_S = 60.0
CLEANED_TOGETHER = 60


@dataclass(frozen=True, eq=False)
class Examination:
    """`fit` is judged on a minute from the first cue, when the cap had been fitted."""

    source: Recording
    history: History
    conversion: Conversion
    fit: Fit
    _kept: dict[object, Floats] = field(default_factory=dict)

    @cached_property
    def frames(self) -> Frames:
        return self.history.between(-np.inf)

    @cached_property
    def long(self) -> Bools:
        """The usable pairs that reach the brain."""
        return self.fit.usable & self.source.stream.montage.long

    @cached_property
    def activation(self) -> Activation | None:
        return activation(self.history, self.conversion, self.source.cues, self.fit.usable)

    @cached_property
    def best_pair(self) -> int:
        merit = 1000.0 * self.long + 100.0 * self.fit.usable
        if self.activation:
            merit += np.max([t @ self.conversion.signs for t in self.activation.t.values()], axis=0)
        return int(merit.argmax())

    def needs_cues(self) -> None:
        if not self.source.cues:
            raise InputError(tr("This recording has no task cues or markers to compare. Choose one with a task in it."))

    def signals(self, pairs: Collection[int], clean: Collection[str]) -> Floats:
        """(sample, pair, signal). For PCA, the nearest usable pairs are cleaned along with them."""
        if (key := (tuple(pairs), tuple(clean))) not in self._kept:
            midpoints_mm, chosen = self.source.stream.montage.midpoints_mm, list(pairs)
            nearest = np.argsort(np.linalg.norm(midpoints_mm - midpoints_mm[chosen[0]], axis=1))
            chosen += [
                k for k in nearest[self.fit.usable[nearest]][:CLEANED_TOGETHER] if k not in pairs and "pca" in clean
            ]
            conversion = replace(self.conversion, matrix=self.conversion.matrix[chosen])
            self._kept.clear()
            self._kept[key] = cleaned(self.frames.density[:, chosen], self.history.stream.rate_hz, conversion, clean)
        return self._kept[key][:, : len(pairs)]

    def scalp_partner(self, pair: int) -> int | None:
        """The short pair whose signal the maps take from this one, if there is any."""
        if self.activation and (partner := int(self.activation.scalp.partners[pair])) != pair:
            return partner
        return None

    def without_scalp(self, pair: int, clean: Collection[str]) -> Floats:
        """(sample, signal): one pair, less just the share of the scalp's signal that the maps take from it."""
        partner = self.scalp_partner(pair)
        if partner is None or not self.activation:
            return self.signals([pair], clean)[:, 0]
        both = self.signals([pair, partner], clean)
        return np.asarray(both[:, 0] - self.activation.scalp.weights[pair] * both[:, 1])


def examine(source: Recording, progress: Progress = unwatched) -> Examination:
    """A change of gain or LED current is bridged, as it is on the Monitor page."""
    stream, kept = source.stream, list[Block]()
    every = -(-len(source.data) * int(np.prod(stream.sample_shape)) // MOST_VALUES) or 1
    history, leveller = History(replace(stream, rate_hz=stream.rate_hz / every)), Leveller(stream.rate_hz)
    for event in source.events:
        if isinstance(event, ev.ControlSet):
            leveller.change_at(event.at_s)
    until_s = FIT_S + min((cue.onset_s for cue in source.cues), default=0.0)

    def noting(blocks: Iterable[Block]) -> Iterator[Block]:
        for block in blocks:
            if not kept or block.times_s[0] < until_s:
                kept.append(replace(block, flight=None)[: max(int(np.searchsorted(block.times_s, until_s)), 2)])
                kept[:] = [each for each in kept if each.times_s[-1] > kept[-1].times_s[-1] - FIT_S]
            yield block

    rest: list[Frames] = []
    for frames in frames_from(noting(source.blocks(progress)), stream):
        frames = Frames.join([*rest, replace(frames, density=leveller(frames.times_s, frames.density))])
        whole = len(frames) // every * every
        history.append(_averaged(frames[:whole], every))
        rest = [frames[whole:]]
    minute = Block.join(kept)
    fit = assess_fit(minute[int(np.searchsorted(minute.times_s, minute.times_s[-1] - FIT_S)) :], stream)
    return Examination(source, history, to_haemoglobin(stream, source.transcript.settings.pathlength), fit)


def _averaged(frames: Frames, every: int) -> Frames:
    times_s, density, valid, aux = (
        part.reshape(len(part) // every, every, *part.shape[1:]).mean(axis=1)
        for part in (frames.times_s, frames.density, frames.valid, frames.aux)
    )
    return Frames(times_s, density, valid > 0.5, aux)
