"""From raw blocks to optical density that is always finite, with the bad samples flagged."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from nirspeak.model.arrays import Bools, Floats
from nirspeak.model.errors import InputError
from nirspeak.model.recording import Recording
from nirspeak.model.settings import Gates
from nirspeak.model.stream import Block, Stream
from nirspeak.processing.flight.curves import LateGate

BASELINE_S = 5.0  # long enough for a median to ignore a device's start-up ringing


@dataclass(frozen=True, eq=False)
class Frames:
    """`density` is (sample, pair, component): the change from baseline in optical density, or in haemoglobin if
    the device sends that. `valid` is (sample, pair). Where it is false, the pair's last good value is held.
    """

    times_s: Floats
    density: Floats
    valid: Bools
    aux: Floats

    def __len__(self) -> int:
        return len(self.times_s)

    def __getitem__(self, rows: slice) -> "Frames":
        return Frames(self.times_s[rows], self.density[rows], self.valid[rows], self.aux[rows])

    @staticmethod
    def join(parts: Sequence["Frames"]) -> "Frames":
        return Frames(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(Frames)))


def valid_samples(values: Floats, stream: Stream) -> Bools:
    """(sample, pair): false where any component is NaN, infinite, zero or negative light, or saturated."""
    good = np.isfinite(values)
    if stream.kind.is_light:
        good &= values > 0
        if stream.saturation is not None:
            good &= values < stream.saturation
    return np.asarray(good.all(axis=2))


def hold_last(values: Floats, before: Floats) -> Floats:
    """Replace each NaN by the last number above it, or by `before` if there is none."""
    missing = np.isnan(values)
    if not missing.any():
        return values
    rows = np.arange(1, len(values) + 1).reshape(-1, *[1] * (values.ndim - 1))
    latest = np.maximum.accumulate(np.where(missing, 0, rows), axis=0)
    return np.take_along_axis(np.concatenate([before[None], values]), latest, axis=0)


class DensityConverter:
    """Holds back the first seconds to take their median as the baseline; after that, it adds no delay.

    With `gates`, the light is that of the late gate over the early one.
    """

    def __init__(self, stream: Stream, gates: Gates | None = None) -> None:
        self.gates, self._late_gate = gates, LateGate(stream.flight, gates) if gates else None
        self._stream = stream
        self._waiting: list[Block] = []
        self._wanted: Bools = np.ones(stream.sample_shape[0], bool)
        self._baseline: Floats | None = None
        self._last: Floats = np.zeros(stream.sample_shape)
        self._last_aux: Floats = np.zeros(len(stream.aux_names))

    def leave_out(self, names: Collection[str]) -> None:
        """From now on, treat exactly these pairs as dead."""
        self._wanted = np.array([name not in names for name in self._stream.montage.names])

    def push(self, block: Block) -> Frames | None:
        if not len(block):
            return None
        if self._late_gate and block.flight is not None:
            block = replace(block, values=self._late_gate(block.flight), flight=None)
        if self._baseline is not None:
            return self._convert(block)
        self._waiting.append(block)
        return self.flush() if block.times_s[-1] >= self._waiting[0].times_s[0] + BASELINE_S else None

    def flush(self) -> Frames | None:
        """Release what was held back, even if the baseline period is not over."""
        if not self._waiting:
            return None
        block, self._waiting = Block.join(self._waiting), []
        first = block[: int(np.searchsorted(block.times_s, block.times_s[0] + BASELINE_S))]
        levels = self._levels(first)
        seen = ~np.isnan(levels).all(axis=0)
        self._baseline = np.where(seen, np.nanmedian(np.where(seen, levels, 0), axis=0), np.nan)
        return self._convert(block)

    def _levels(self, block: Block) -> Floats:
        """Attenuation on an arbitrary origin, NaN where the sample is bad."""
        valid = valid_samples(block.values, self._stream) & self._wanted
        values = np.where(valid[:, :, None], block.values, np.nan).astype(np.float64)
        return -np.log(values) if self._stream.kind.is_light else values

    def _convert(self, block: Block) -> Frames:
        levels = self._levels(block)
        valid = ~np.isnan(levels[:, :, 0])
        baseline = self._baseline_with_latecomers(levels, valid)
        density = hold_last(levels - baseline, self._last)
        aux = hold_last(np.where(np.isfinite(block.aux), block.aux, np.nan), self._last_aux)
        self._last, self._last_aux = density[-1], aux[-1]
        return Frames(block.times_s, density, valid, aux)

    def _baseline_with_latecomers(self, levels: Floats, valid: Bools) -> Floats:
        """A pair that was dead at the start takes its first good sample as its baseline."""
        baseline = np.asarray(self._baseline)
        late = np.flatnonzero(np.isnan(baseline[:, 0]) & valid.any(axis=0))
        baseline[late] = levels[valid[:, late].argmax(axis=0), late]
        return baseline


def frames_from(blocks: Iterable[Block], stream: Stream) -> Iterator[Frames]:
    converter = DensityConverter(stream)
    yield from filter(None, map(converter.push, blocks))
    yield from filter(None, [converter.flush()])


def frames_of(recording: Recording) -> Frames:
    """A whole recording at once."""
    if (frames := next(frames_from([recording.samples], recording.stream), None)) is None:
        raise InputError("The recording holds no data. Choose another.")
    return frames
