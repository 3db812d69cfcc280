"""Raw samples made into the history that decoders see, one tick at a time."""

import math
from collections.abc import Collection, Iterator

import numpy as np

from nirspeak.model.settings import Gates
from nirspeak.model.stream import Block, Stream
from nirspeak.processing.density import DensityConverter, Frames
from nirspeak.processing.history import History

TICK_S = 2.0


class Signal:
    """All the light, or with `gates` the late gate's.

    Work is done only at ticks, which fall on the first sample of each span of `tick_s`. So it cannot matter how the
    samples were cut into blocks.
    """

    def __init__(self, stream: Stream, gates: Gates | None = None, next_tick_s: float = 0.0) -> None:
        self.gates = gates
        self.history = History(stream)
        self.tick_s = TICK_S
        self._converter = DensityConverter(stream, gates)
        self._next_tick_s = next_tick_s

    def through(self, gates: Gates | None) -> "Signal":
        """This signal if it has these gates. Otherwise a new one, which starts without a history."""
        return self if gates == self.gates else Signal(self.history.stream, gates, self._next_tick_s)

    def leave_out(self, pairs: Collection[str]) -> None:
        self._converter.leave_out(set(pairs))

    def ticks(self, block: Block | None) -> Iterator[float]:
        """Take in a block, and stop at each tick with its time. None releases what was held back at the start."""
        frames: Frames | None = self._converter.flush() if block is None else self._converter.push(block)
        while frames is not None and len(frames):
            upto = int(np.searchsorted(frames.times_s, self._next_tick_s)) + 1
            self.history.append(frames[:upto])
            if upto <= len(frames):
                self._next_tick_s = (math.floor(self.history.now_s / self.tick_s) + 1) * self.tick_s
                yield self.history.now_s
            frames = frames[upto:]
