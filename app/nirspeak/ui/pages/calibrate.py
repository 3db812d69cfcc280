"""Step 3: learn what the participant's response looks like."""

from collections.abc import Callable

from PySide6.QtWidgets import QProgressBar

from nirspeak.analysis.watcher import TRACE_S, View, Watcher
from nirspeak.model.answer import Readiness, Verdict
from nirspeak.model.recording import Stream
from nirspeak.model.settings import Settings
from nirspeak.protocol.spec import Protocol
from nirspeak.protocol.status import Phase, RunStatus
from nirspeak.protocol.steps import calibration_trials, length_s
from nirspeak.session import wording
from nirspeak.ui.controller import Controller
from nirspeak.ui.pages.base import Page
from nirspeak.ui.pages.haystack_panel import HaystackPanel, activation_colourings
from nirspeak.ui.plots.traces import ResponsePlot, TracePlot
from nirspeak.ui.widgets import button, card, column, label, make, restyle, row

HEADLINES = {Readiness.READY: "Ready", Readiness.WEAK: "Weak response", Readiness.NONE: "No response found"}
SO_FAR = {Readiness.READY: "a clear response", Readiness.WEAK: "a faint response", Readiness.NONE: "no response yet"}


class CalibratePage(Page):
    title = "Calibrate"

    def __init__(self, controller: Controller, chosen: Callable[[], tuple[Protocol, Settings]]) -> None:
        super().__init__(controller)
        self._chosen = chosen
        self.headline, self.detail = label("", "title"), label()
        self.progress = make(QProgressBar, accessibleName="Calibration progress", maximum=1000, textVisible=False)
        self.start_button = button(
            "Start calibration", "Show the cues, and learn the response", self._start, primary=True
        )
        self.next_button = button("Next: ask", "Go on to the questions", self.onward.emit, primary=True)
        self.trace, self.responses, self.haystack = (
            TracePlot("Live signal", TRACE_S),
            ResponsePlot(),
            HaystackPanel("It appears after the first block."),
        )
        self.haystack.plot.picked.connect(controller.choose_pair)
        self._trace_name = label("Live signal", "heading", wrap=False)
        self._signals: tuple[str, ...] = ()
        self.setLayout(
            column(
                card("", row((self.headline, 1), self.start_button, self.next_button), self.detail, self.progress),
                (
                    row(
                        (card("Response to each cue", (self.responses, 1)), 1),
                        (card("", self.haystack), 1),
                    ),
                    5,
                ),
                (card("", self._trace_name, (self.trace, 1)), 4),
            )
        )

    @property
    def done(self) -> bool:
        verdict = self.controller.snapshot and self.controller.snapshot.transcript.verdict
        return bool(verdict and verdict.readiness is not Readiness.NONE)

    def prepare(self, stream: Stream, watcher: Watcher) -> None:
        self.trace.prepare(watcher.conversion)
        self.responses.prepare(watcher.conversion)
        self.haystack.prepare(stream.montage)
        self._signals = watcher.conversion.names

    def refresh(self) -> None:
        snapshot = self.controller.snapshot
        verdict = snapshot.transcript.verdict if snapshot else None
        running = snapshot is not None and snapshot.run.phase is Phase.CALIBRATING
        self.start_button.setVisible(not running and not self.controller.scripted)
        self.start_button.setEnabled(self.controller.can_start)
        self.start_button.setText("Calibrate again" if verdict else "Start calibration")
        restyle(self.start_button, "" if self.done else "primary")
        self.next_button.setVisible(self.done)
        self.progress.setVisible(running)
        if snapshot and running:
            self._show_progress(snapshot.run, snapshot.transcript.look)
        elif verdict:
            self._show_verdict(verdict)
        else:
            self._show_briefing()

    def show_view(self, view: View) -> None:
        self._trace_name.setText(f"Live signal at {self.pair_name(view)}, with cues shaded")
        self.trace.show_trace(view.trace, view.windows)
        self.responses.show_curves(view.responses)
        self.haystack.show_colourings(activation_colourings(view.activation, self._signals), ~view.fit.usable)

    def _show_briefing(self) -> None:
        protocol, _ = self._chosen()
        longest = wording.clock_time(length_s(calibration_trials(protocol)))
        tasks = " ".join(f"When the screen shows “{t.cue}”: {t.instruction}" for t in protocol.tasks.values())
        self.headline.setText("Explain the task, then start" if self.controller.live else "Connect a device first")
        self.detail.setText(f"Tell the participant: {tasks} When it shows “Rest”, stop. This takes at most {longest}.")

    def _show_progress(self, run: RunStatus, look: Verdict | None) -> None:
        stage = f"Block {run.trial} of {run.trials}" if run.trial else "Resting before the first cue"
        self.headline.setText("Paused" if run.paused else stage)
        so_far = f" So far: {SO_FAR[look.readiness]}." if look and look.blocks >= 3 else ""
        self.detail.setText(f"At most {wording.clock_time(run.left_s)} left. Keep the room quiet.{so_far}")
        self.progress.setValue(round(1000 * max(0.0, 1 - run.left_s / max(run.length_s, 1))))

    def _show_verdict(self, verdict: Verdict) -> None:
        self.headline.setText(HEADLINES[verdict.readiness])
        left_out = f", {len(verdict.excluded_pairs)} poor pairs left out" if verdict.excluded_pairs else ""
        self.detail.setText(f"{verdict.advice} ({verdict.blocks} blocks, p = {verdict.p_value:.3f}{left_out}.)")

    def _start(self) -> None:
        self.controller.choose_pair(None)
        self.controller.command(lambda engine: engine.calibrate(*self._chosen()))
