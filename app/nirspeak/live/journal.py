"""The one order of a session's samples and events. The folder keeps it, and the decoder meets it."""

import threading
from collections import deque
from collections.abc import Sequence
from dataclasses import replace

from nirspeak.conversation.transcript import Transcript
from nirspeak.cues.output import Follower
from nirspeak.live.worker import Worker
from nirspeak.model import events as ev
from nirspeak.model.recording import Block, Stream
from nirspeak.storage.recorder import Recorder

Item = Block | ev.Event
RATE_SPAN_S = 10


class Journal:
    """Whoever changes a session holds `lock`. Nothing slow runs under it."""

    def __init__(
        self, recorder: Recorder, transcript: Transcript, followers: Sequence[Follower], stream: Stream
    ) -> None:
        self.lock, self.stream = threading.RLock(), stream
        self.recorder, self.transcript, self.followers = recorder, transcript, followers
        self.workers: list[Worker[Item]] = []
        self.sampled_s = -1.0
        self._stamps_s: deque[float] = deque(maxlen=int(RATE_SPAN_S * stream.rate_hz) + 2)
        self._closed = False

    @property
    def rate_hz(self) -> float | None:
        span_s = self._stamps_s[-1] - self._stamps_s[0] if self._stamps_s else 0.0
        return (len(self._stamps_s) - 1) / span_s if span_s else None

    def feed(self, block: Block) -> None:
        with self.lock:
            self.recorder.write(block)
            self._stamps_s.extend(block.times_s.tolist())
            self.sampled_s = self._stamps_s[-1]
            for worker in self.workers:
                worker.put(block)

    def emit(self, event: ev.Event) -> None:
        with self.lock:
            if self._closed:
                return
            if isinstance(event, ev.DecoderEvent):
                event = replace(event, at_s=self.sampled_s)
            self.recorder.write(event)
            self.transcript = self.transcript.after(event)
            for follower in self.followers:
                follower.event(event)
            for worker in self.workers if not isinstance(event, ev.Result) else ():
                worker.put(event)

    def close(self, now_s: float) -> None:
        """The workers finish first, since they may still have results to give."""
        for worker in self.workers:
            worker.close()
        with self.lock:
            self.workers = []
            self.emit(ev.Closed(now_s))
            self._closed = True
        for follower in self.followers:
            follower.close()
        self.recorder.close()
