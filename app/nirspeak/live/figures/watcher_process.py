"""The plots' figures, worked out in a helper process. No answer depends on it."""

import logging
import threading
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nirspeak.conversation.ledger import Item
from nirspeak.live.figures.watcher import View, Watcher
from nirspeak.live.warm_up import warm_up
from nirspeak.model import events as ev
from nirspeak.model.arrays import Floats
from nirspeak.model.stream import Block, Stream
from nirspeak.processing.trend import Trend
from nirspeak.system.helper.child import Parent
from nirspeak.system.helper.process import Helper, KeptHelper
from nirspeak.system.helper.shared_samples import SharedSamples, Ticket

# The events that a restarted helper is told again, since they hold for longer than it remembers samples.
LASTING = (ev.CalibrationBegan, ev.CalibrationEnded, ev.CalibrationAbandoned, ev.PairsLeftOut)
EVERY_POINT = 10**9


@dataclass(frozen=True, eq=False)
class _News:
    """A new view of one session, and the times and values that its Monitor's two trends have gained.

    With `same_flight`, the window keeps the figures that it has, and so knows not to draw them again.
    """

    session: int
    view: View
    signals: tuple[Floats, Floats]
    heart_rate: tuple[Floats, Floats]
    same_flight: bool


class WatcherProcess:
    """The helper, which serves one session after another. If it dies, the plots start afresh from that moment."""

    def __init__(self) -> None:
        self._samples = SharedSamples()
        self.helper = KeptHelper(
            lambda died: Helper("live.figures.watcher_process", self._heard, died, True, self._samples.descriptors),
            self._brief,
        )
        self._watcher: _StandIn | None = None
        self._session = 0
        self._lasting: list[ev.Event] = []
        self._briefed_pid: int | None = None
        self._failure: str | None = None
        self._telling = threading.RLock()

    def watch(self, stream: Stream) -> Watcher:
        """Begin a session. The window reads what this returns just as it would a watcher of its own."""
        with self._telling:
            self._session += 1
            self._watcher = watcher = _StandIn(stream, self)
            self._lasting = []
            self._briefed_pid = self._failure = None
            self.helper.wake()
            self._brief()
        return watcher

    def tell(self, item: Item, watcher: Watcher) -> None:
        """Pass on a block or an event, with what the window now asks of `watcher`. Raises if the plots have failed."""
        if self._failure or self.helper.given_up:
            raise RuntimeError(self._failure or "Their process keeps ending.")
        with self._telling:
            self._brief()
            if isinstance(item, LASTING):
                self._lasting.append(item)
            passed = (self._samples.put(item) or item) if isinstance(item, Block) else item
            self.helper.send(("item", passed, watcher.monitoring, watcher.chosen_pair, watcher.flight_choices))

    def close(self) -> None:
        """End the helper, for good."""
        self.helper.close()
        self._samples.close()

    def _brief(self) -> None:
        """Tell a helper that does not know it yet which session it watches."""
        with self._telling:
            if self._watcher and self._briefed_pid != (pid := self.helper.pid):
                self._briefed_pid = pid
                self.helper.send(("begin", self._session, self._samples.key, self._watcher.stream, [*self._lasting]))

    def _heard(self, message: Any) -> None:
        with self._telling:
            match message:
                case _News(session=self._session) if self._watcher:
                    self._watcher.monitor.signals.append(*message.signals)
                    self._watcher.monitor.heart_rate.append(*message.heart_rate)
                    before, view = self._watcher.view, message.view
                    self._watcher.view = replace(view, flight=before.flight) if before and message.same_flight else view
                case ("failed", self._session, error):
                    self._failure = error


class _StandIn(Watcher):
    """A watcher that leaves the work to the helper."""

    def __init__(self, stream: Stream, process: WatcherProcess) -> None:
        super().__init__(stream)
        self.stream = stream
        self._process = process

    def __call__(self, item: Item) -> None:
        self._process.tell(item, self)


class _Watching:
    """One session, on the helper's side."""

    def __init__(self, parent: Parent, session: int, samples: SharedSamples, stream: Stream) -> None:
        self.watcher = Watcher(stream, real_time=True)
        self._parent = parent
        self._session = session
        self._samples = samples
        self._failed = False
        self._sent: View | None = None
        self._sent_until_s: dict[Trend, float] = {}

    def take(self, passed: Item | Ticket) -> None:
        item = self._samples.get(passed) if isinstance(passed, Ticket) else passed
        if self._failed or item is None:
            return
        try:
            self.watcher(item)
        except Exception as error:
            logging.getLogger("nirspeak").exception("The plots failed")
            self._failed = True
            self._parent.send(("failed", self._session, str(error)))
        view, monitor = self.watcher.view, self.watcher.monitor
        if view and view is not self._sent:
            same_flight = self._sent is not None and view.flight is self._sent.flight
            self._sent = view
            gains = self._gain(monitor.signals), self._gain(monitor.heart_rate)
            self._parent.send(_News(self._session, view, *gains, same_flight))

    def _gain(self, trend: Trend) -> tuple[Floats, Floats]:
        since_s = self._sent_until_s.get(trend, -np.inf)
        times_s, values = trend.between(since_s, np.inf, EVERY_POINT)
        if len(times_s):
            self._sent_until_s[trend] = times_s[-1]
        return times_s[times_s > since_s], values[times_s > since_s]


def serve(parent: Parent) -> None:
    """The helper's side."""
    warm_up()
    samples = watching = None
    for message in iter(parent.messages.get, None):
        match message:
            case ("begin", session, key, stream, events):
                samples = samples or SharedSamples(key)
                watching = _Watching(parent, session, samples, stream)
                for event in events:
                    watching.take(event)
            case ("item", passed, monitoring, pair, flight_choices) if watching:
                watching.watcher.monitoring = monitoring
                watching.watcher.chosen_pair = pair
                watching.watcher.flight_choices = flight_choices
                watching.take(passed)
