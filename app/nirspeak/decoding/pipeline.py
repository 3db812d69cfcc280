"""Samples and cues in, verdicts and answers out. Live sessions and `decode` both run this, and nothing else."""

import math
from dataclasses import replace

import numpy as np

from nirspeak.decoding.base import LEAD_S, TAIL_S, Asked, Decoder, Localizer, undecided
from nirspeak.decoding.default.verdict import calibrate
from nirspeak.decoding.default.whitening import BIN_S
from nirspeak.decoding.registry import method_named
from nirspeak.model import events as ev
from nirspeak.model.answer import Answer, Evidence, Readiness, Reason, Verdict
from nirspeak.model.recording import Block, Stream
from nirspeak.model.schedule import REST, Role, Window, voided
from nirspeak.model.settings import Gates, Settings
from nirspeak.processing.density import DensityConverter, Frames
from nirspeak.processing.history import History
from nirspeak.processing.quality import alive

LOOK_AFTER_S = 14.0  # after a block ends: early enough for the runner to drop the next one
REMEMBERED_S = 1200.0  # twice as long as any decoder remembers
REST_CAVEAT = "This answer is given by doing nothing, so it cannot be told from not responding."
FORCED_CAVEAT = "This published method gives an answer even when nobody responded."


class Pipeline:
    """All work happens at ticks, which fall on the first sample of each bin, so blocks may be cut anywhere.

    `live` adds results that only a watcher needs: looks at a running calibration, and evidence before it can decide.
    """

    def __init__(self, stream: Stream, live: bool = False) -> None:
        self.live = live
        self._converter, self._history = DensityConverter(stream), History(stream)
        self._next_tick_s = 0.0
        self._left_out: tuple[str, ...] = ()
        self._windows: list[Window] = []
        self._open: dict[str, ev.QuestionBegan] = {}
        self._calibrating: ev.CalibrationBegan | None = None
        self._calibration_from = self._looked_at = 0
        self._decoder: Decoder | None = None
        self._trained: set[str] = set()
        self._verdict: Verdict | None = None

    def push(self, block: Block) -> list[ev.Result]:
        return self._take(self._converter.push(block))

    def tell(self, event: ev.DecoderEvent) -> list[ev.Result]:
        match event:
            case ev.CalibrationBegan():
                self._use_gates(event.settings.gates)
                self._calibrating, self._calibration_from, self._looked_at = event, len(self._windows), 0
            case ev.CalibrationEnded() if self._calibrating:
                return [self._finish_calibration(self._calibrating)]
            case ev.CalibrationAbandoned():
                self._calibrating = None
            case ev.WindowShown():
                self._windows.append(event.window)
            case ev.TrialVoided():
                self._windows = voided(self._windows, event.since_s)
            case ev.PairsLeftOut():
                self._left_out = event.pairs
                self._converter.leave_out(set(event.pairs))
            case ev.QuestionBegan():
                self._forget_old_windows()
                self._open[event.question] = event
            case ev.QuestionVoided() if event.question in self._open:
                return [self._close(self._open[event.question], event.reason)]
        return []

    def finish(self) -> list[ev.Result]:
        """The recording is over: every open question gets its line."""
        results = self._take(self._converter.flush())
        return [*results, *(self._close(question, Reason.CUT_SHORT) for question in list(self._open.values()))]

    def _use_gates(self, gates: Gates | None) -> None:
        """Another signal makes all that came before useless, the last calibration included."""
        if gates != self._converter.gates:
            stream = self._history.stream
            self._converter, self._history, self._decoder = DensityConverter(stream, gates), History(stream), None
            self._converter.leave_out(set(self._left_out))

    def _take(self, frames: Frames | None) -> list[ev.Result]:
        results = []
        while frames is not None and len(frames):
            upto = int(np.searchsorted(frames.times_s, self._next_tick_s)) + 1
            self._history.append(frames[:upto])
            if upto <= len(frames):
                self._next_tick_s = (math.floor(self._history.now_s / BIN_S) + 1) * BIN_S
                results += self._tick()
            frames = frames[upto:]
        return results

    def _tick(self) -> list[ev.Result]:
        if self._decoder:
            self._decoder.observe(self._history, self._windows)
        results = self._look(self._calibrating) if self._calibrating and self._calibrating.looks and self.live else []
        for question in list(self._open.values()):
            results += self._follow(question)
        needed = [window.onset_s for window in self._windows if window.question in self._open]
        if self._calibrating:
            needed += [window.onset_s for window in self._windows[self._calibration_from :]]
        self._history.forget_before(min([self._history.now_s, *needed]) - 2 * LEAD_S)
        return results

    def _forget_old_windows(self) -> None:
        """So that the sixth hour costs no more than the first."""
        if not (self._open or self._calibrating):
            since_s = self._history.now_s - REMEMBERED_S
            self._windows = [w for w in self._windows[:-1] if w.end_s > since_s] + self._windows[-1:]

    def _localizer(self, settings: Settings) -> Localizer:
        return Localizer(self._history, tuple(self._windows[self._calibration_from :]), settings)

    def _look(self, began: ev.CalibrationBegan) -> list[ev.Result]:
        localizer = self._localizer(began.settings)
        blocks = localizer.blocks
        if len(blocks) == self._looked_at or not blocks or self._history.now_s < blocks[-1].end_s + LOOK_AFTER_S:
            return []
        self._looked_at = len(blocks)
        verdict, _ = calibrate(localizer, method_named(localizer.settings.decoder).parts, began.earlier)
        return [ev.Calibrated(self._history.now_s, replace(verdict, learnt=None), final=False)]

    def _finish_calibration(self, began: ev.CalibrationBegan) -> ev.Calibrated:
        localizer, method = self._localizer(began.settings), method_named(began.settings.decoder)
        self._verdict, calibration = calibrate(localizer, method.parts, began.earlier)
        self._decoder = method.build(calibration) if calibration else None
        self._trained, self._calibrating = {*localizer.tasks, REST}, None
        return ev.Calibrated(self._history.now_s, self._verdict)

    def _asked(self, question: ev.QuestionBegan) -> Asked:
        begun = [window for window in self._windows if window.onset_s <= self._history.now_s]
        own = [window.question == question.question and window.role is Role.OPTION for window in begun]
        return Asked(
            dict(zip(question.options, question.tasks, strict=True)),
            tuple(window for window, mine in zip(begun, own, strict=True) if mine),
            tuple(window for window, mine in zip(begun, own, strict=True) if not mine),
        )

    def _can_answer(self, question: ev.QuestionBegan) -> bool:
        if not (self._decoder and self._verdict and self._trained.issuperset(question.tasks)):
            return False
        return not self._decoder.sequential or self._verdict.readiness is not Readiness.NONE

    def _weigh(self, asked: Asked) -> Evidence:
        if not (self._decoder and asked.windows and self._trained.issuperset(asked.tasks.values())):
            return undecided(list(asked.tasks))
        frames = self._history.between(asked.start_s)
        if len(frames) < 2:
            return undecided(list(asked.tasks))
        evidence = self._decoder.weigh(self._history, asked)
        if len(self._decoder.relies_on) and alive(frames)[self._decoder.relies_on].mean() <= 0.5:
            return replace(evidence, choice=None, poor_signal=True)
        return evidence

    def _follow(self, question: ev.QuestionBegan) -> list[ev.Result]:
        asked, now_s = self._asked(question), self._history.now_s
        if not asked.windows:
            return []
        end_s = asked.end_s if question.tail_s is None else asked.end_s - TAIL_S + question.tail_s
        over = len(asked.windows) >= question.windows and now_s >= end_s
        offered = {window.option for window in asked.windows if window.end_s <= now_s} == set(question.options)
        able = self._can_answer(question)
        may_stop = able and offered and question.stop_early and bool(self._decoder and self._decoder.sequential)
        if not (over or may_stop or self.live):
            return []
        evidence = self._weigh(replace(asked, over=over))
        weighed = ev.Weighed(now_s, question.question, evidence)
        if over or (may_stop and evidence.choice):
            return [weighed, self._close(question, _why_not(evidence) if able else Reason.UNCALIBRATED, evidence)]
        return [weighed]

    def _close(self, question: ev.QuestionBegan, reason: Reason | None, known: Evidence | None = None) -> ev.Answered:
        del self._open[question.question]
        evidence, now_s = known or self._weigh(self._asked(question)), self._history.now_s
        leading, caveats = evidence.leading, []
        if not reason and question.tasks[question.options.index(leading)] == REST:
            caveats.append(REST_CAVEAT)
        if not reason and self._decoder and not self._decoder.sequential:
            caveats.append(FORCED_CAVEAT)
        confidence, choice = evidence.probabilities[leading], None if reason else leading
        return ev.Answered(
            now_s, Answer(question.question, choice, leading, confidence, now_s, reason, " ".join(caveats) or None)
        )


def _why_not(evidence: Evidence) -> Reason | None:
    if evidence.choice:
        return None
    if evidence.poor_signal:
        return Reason.BAD_SIGNAL
    return Reason.NO_RESPONSE if evidence.no_response > 0.5 else Reason.UNSURE
