"""The conversation's state machine: samples and commands in; cues, evidence and answers out."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from nirspeak.conversation.commands.base import Command
from nirspeak.conversation.context import Context
from nirspeak.conversation.ledger import Ledger
from nirspeak.conversation.runner import Runner
from nirspeak.conversation.status import Phase
from nirspeak.decoding.pipeline import Pipeline
from nirspeak.language import tr
from nirspeak.model import events as ev
from nirspeak.model.answer import Answer, Reason
from nirspeak.model.errors import InputError
from nirspeak.model.record.transcript import Transcript
from nirspeak.model.record.trust import lapsed
from nirspeak.model.stream import Block, Stream

SILENCE_S = 1.8
SILENT_SAMPLES = 3  # for a device so slow that 1.8 s without a sample means nothing


class Machine:
    """One conversation, without a thread, a lock, a clock or a disk.

    Its driver sets the time, feeds samples, gives commands, and empties the `ledger`. Decoding may lag behind all
    that: `decode` catches up at once, while a driver with threads passes each item of `ledger.undecoded` through
    `pipeline` elsewhere, and hands the results to `decoded`.
    """

    def __init__(self, stream: Stream, watched: bool = True) -> None:
        self.stream = stream
        self.ledger = Ledger()
        self.pipeline = Pipeline(stream, watched)
        self.runner = Runner(self.ledger)
        self.context = Context(self.ledger, stream, self.runner.interaction)
        self.longest_silence_s = max(SILENCE_S, SILENT_SAMPLES / stream.rate_hz)
        self.decoded_s = 0.0
        self.lost = False
        self.failed = False
        self._paused_for_device = False
        self._started_s = 0.0

    @property
    def transcript(self) -> Transcript:
        return self.ledger.transcript

    @property
    def listening(self) -> bool:
        """Whether stand-by runs, and could hear a call."""
        if self.runner.phase is not Phase.STANDING_BY or self.runner.paused or lapsed(self.transcript):
            return False
        pick = self.transcript.pick
        return not (pick and pick.run == self.ledger.run and pick.deaf)

    def set_time(self, now_s: float) -> None:
        self.ledger.now_s = max(self.ledger.now_s, now_s)

    # Commands

    def start(self, command: Command) -> None:
        self.refuse_if_busy()
        self.refuse_if_unable()
        self.runner.start(command.run(self.context))
        self._paused_for_device = False

    def pause(self) -> None:
        """A run that the operator has paused stays paused when a lost device comes back."""
        self.runner.pause()
        self._paused_for_device = False

    def resume(self) -> None:
        self.refuse_if_unable()
        self.runner.resume()

    def repeat(self) -> None:
        """Throw away the round in hand, and run it again."""
        self.refuse_if_unable()
        self.runner.repeat()

    def stop(self, reason: Reason = Reason.STOPPED) -> None:
        self.runner.stop(reason)

    def refuse_if_busy(self) -> None:
        if self.runner.run:
            raise InputError(tr("Something is already running. Wait for it to end, or stop it."))

    def refuse_if_unable(self) -> None:
        """Raise if no cue may be given now, since nothing would come of it."""
        if self.failed:
            raise InputError(tr("Decoding has stopped. Connect again to ask more questions."))
        if self.lost:
            raise InputError(tr("The device is not sending. It connects again by itself; wait for that."))

    # Samples

    def feed(self, block: Block) -> None:
        """Take the next samples. A gap before or among them breaks what was running, as a lost device does."""
        gaps = np.flatnonzero(np.diff(block.times_s) > self.longest_silence_s) + 1
        for first, end in zip([0, *gaps], [*gaps, len(block)], strict=True):
            if end > first:
                self._feed_unbroken(block[first:end])

    def go_on_at(self, time_s: float) -> None:
        """After a crash, the samples start again at this time."""
        since_s = max(self.ledger.sampled_s, 0.0)
        self.ledger.enter(ev.Gap(time_s - since_s, at_s=since_s))
        self._started_s = time_s

    def device_lost(self) -> None:
        """The device has fallen silent."""
        if not self.lost:
            self.lost = True
            self.ledger.log(ev.DeviceLost())
            self._break_off()

    def _feed_unbroken(self, block: Block) -> None:
        since_s = max(self.ledger.sampled_s, self._started_s)
        silent_s = float(block.times_s[0]) - since_s
        if self.lost or silent_s > self.longest_silence_s:
            self.ledger.enter(ev.Gap(silent_s, at_s=since_s))
            self._break_off()
            if self._paused_for_device:
                self.runner.resume()
            self.lost = self._paused_for_device = False
        self.ledger.feed(block)

    def _break_off(self) -> None:
        """A question cannot survive a gap. Anything else waits, and repeats the trial that was broken."""
        self.runner.void_pick(Reason.DEVICE_LOST)
        if self.runner.phase is Phase.ASKING:
            self.runner.stop(Reason.DEVICE_LOST)
        elif self.runner.run and not self.runner.paused:
            self.runner.pause()
            self._paused_for_device = True

    # Decoding

    def decode(self) -> None:
        """Decode all that waits."""
        while self.ledger.undecoded:
            self.decoded(self.pipeline.take(self.ledger.undecoded[0]))

    def decoded(self, results: Sequence[ev.Result]) -> None:
        """Take the results of the first item that waited to be decoded."""
        item = self.ledger.undecoded.popleft()
        if isinstance(item, Block):
            self.decoded_s = float(item.times_s[-1])
        for result in results:
            if not self._outdated(result):
                self._accept(result)

    def decoder_failed(self) -> None:
        """Nothing more will be decoded, so end all that waits for a result."""
        self.failed = True
        self.ledger.undecoded = deque(maxlen=0)
        if self.transcript.calibrating:
            self.ledger.log(ev.CalibrationAbandoned())
        self.runner.stop(Reason.DECODER_FAILED)
        for entry in self.transcript.unanswered:
            answer = Answer(entry.name, None, entry.options[0], 0.0, self.decoded_s, Reason.DECODER_FAILED)
            self.ledger.enter(ev.Answered(answer, run=entry.run, at_s=self.decoded_s))

    def finish(self) -> None:
        """The recording is over: decode the rest, and end every question that is still open."""
        self.decode()
        for result in self.pipeline.finish():
            self._accept(result)

    def _accept(self, result: ev.Result) -> None:
        self.ledger.enter(result)
        self.runner.hear(result)

    def _outdated(self, result: ev.Result) -> bool:
        """Whether it may rest on windows that were voided while the decoder was behind."""
        voids = [item for item in self.ledger.undecoded if isinstance(item, ev.TrialVoided)]
        if isinstance(result, ev.Calibrated):
            return bool(voids) and not result.final
        if isinstance(result, ev.Relearnt | ev.HeartbeatChanged):
            return False
        return any(void.reopens == result.question for void in voids)
