"""Step 3: learn what the participant's response looks like, or run a study."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QProgressBar

from nirspeak.analysis.watcher import TRACE_S, View, Watcher
from nirspeak.conversation.status import Phase, RunStatus
from nirspeak.model.answer import Readiness
from nirspeak.model.durations import clock_time
from nirspeak.model.recording import Stream
from nirspeak.model.settings import Settings
from nirspeak.protocol.other_tasks import other_tasks, shipped_tasks, with_task
from nirspeak.protocol.preview import example_question, length_line
from nirspeak.protocol.spec import Protocol
from nirspeak.ui.controller import Controller
from nirspeak.ui.pages.base import Page
from nirspeak.ui.pages.haystack_panel import HaystackPanel, activation_colourings
from nirspeak.ui.plots.traces import ResponsePlot, TracePlot
from nirspeak.ui.widgets import button, card, column, label, make, restyle, row
from nirspeak.wording import results as wording

SO_FAR = {Readiness.READY: "a clear response", Readiness.WEAK: "a faint response", Readiness.NONE: "no response yet"}


class CalibratePage(Page):
    title = "Calibrate"
    protocol_changed = Signal(object)

    def __init__(self, controller: Controller, chosen: Callable[[], tuple[Protocol, Settings]]) -> None:
        super().__init__(controller)
        self._chosen = chosen
        self.headline, self.detail = label("", "title"), label()
        self.progress = make(QProgressBar, accessibleName="Calibration progress", maximum=1000, textVisible=False)
        self.start_button = button(
            "Start calibration", "Show the cues, and learn the response", self._start, primary=True
        )
        self.practise_button = button("Practise", "One round of a sample question. Nothing is decoded", self._practise)
        self.next_button = button("Next: ask", "Go on to the questions", self.onward.emit, primary=True)
        self.task_buttons = {
            name: button(f"Try “{task.cue}”", task.instruction, partial(self._try, name))
            for name, task in shipped_tasks().items()
        }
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
                card(
                    "",
                    row((self.headline, 1), self.practise_button, self.start_button, self.next_button),
                    self.detail,
                    row(*self.task_buttons.values(), None),
                    self.progress,
                ),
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
        transcript = self.controller.transcript
        if transcript.study:
            return bool(transcript.study.complete)
        return bool(transcript.verdict and (transcript.verdict.readiness is not Readiness.NONE or not self.asks))

    @property
    def asks(self) -> bool:
        """Whether the protocol that was run last leads on to questions."""
        chosen = self.controller.transcript.chosen
        return not chosen or Protocol.parse(chosen.name, chosen.toml).question is not None

    def prepare(self, stream: Stream, watcher: Watcher) -> None:
        self.trace.prepare(watcher.conversion)
        self.responses.prepare(watcher.conversion)
        self.haystack.prepare(stream.montage)
        self._signals = watcher.conversion.names

    def refresh(self) -> None:
        controller, (protocol, _) = self.controller, self._chosen()
        run = controller.snapshot.run if controller.snapshot else RunStatus()
        running = run.phase not in (Phase.IDLE, Phase.ASKING)
        chosen = controller.transcript.chosen
        outcome = wording.outcome_lines(controller.transcript) if not chosen or chosen.toml == protocol.toml else None
        self.title = "Calibrate" if protocol.question else "Run"
        for action in (self.start_button, self.practise_button):
            action.setEnabled(controller.can_start)
        self.start_button.setVisible(not (running or controller.scripted))
        self.practise_button.setVisible(not (running or controller.scripted) and protocol.question is not None)
        again, first = ("Calibrate again", "Start calibration") if protocol.question else ("Run again", "Start")
        self.start_button.setText(again if outcome else first)
        onward = self.done and outcome is not None and not running
        restyle(self.start_button, "" if onward else "primary")
        self.next_button.setText("Next: ask" if self.asks else "Next: review")
        self.next_button.setVisible(onward)
        verdict = controller.transcript.verdict
        failed = bool(outcome and verdict and verdict.readiness is Readiness.NONE and controller.can_start)
        for name, offer in self.task_buttons.items():
            offer.setVisible(failed and name in other_tasks(protocol))
        self.progress.setVisible(running)
        self.progress.setValue(round(1000 * max(0.0, 1 - run.left_s / max(run.length_s, 1))))
        headline, detail = self._progress(run) if running else outcome or self._briefing(protocol)
        self.headline.setText(headline)
        self.detail.setText(detail)

    def show_view(self, view: View) -> None:
        self._trace_name.setText(f"Live signal at {self.pair_name(view)}, with cues shaded")
        self.trace.show_trace(view.trace, view.windows)
        self.responses.show_curves(view.responses)
        self.haystack.show_colourings(activation_colourings(view.activation, self._signals), ~view.fit.usable)

    def _briefing(self, protocol: Protocol) -> tuple[str, str]:
        tasks = " ".join(f"At the cue “{t.cue}”: {t.instruction}" for t in protocol.tasks.values() if t.instruction)
        told = f"Tell the participant: {tasks} At “{protocol.words.rest}”, stop." if tasks else protocol.description
        if protocol.calibration and protocol.calibration.words:
            (task,) = protocol.tasks.values()
            told = (
                "Tell the participant: You will be told one word, and then words come one by one. Only while your word "
                f"is up: {task.instruction} At every other word, rest."
            )
        headline = "Explain the task, then start" if tasks else "Start when all is still"
        return headline if self.controller.live else "Connect a device first", f"{told} {length_line(protocol)}"

    def _progress(self, run: RunStatus) -> tuple[str, str]:
        transcript, left = self.controller.transcript, clock_time(run.left_s)
        if run.phase is Phase.PRACTISING:
            stage, detail = "Practising", f"{left} left. Let the participant pick an option. Nothing is decoded."
        elif run.phase is Phase.STUDYING:
            stage = run.title + f": trial {run.trial} of {run.trials}" * bool(run.trial)
            detail = f"{left} left. {wording.study_line(transcript, transcript.protocol_runs[-1])}"
        else:
            look = transcript.look
            stage = f"Block {run.trial} of at most {run.trials}" if run.trial else "Resting before the first cue"
            so_far = f" So far: {SO_FAR[look.readiness]}." if look and look.blocks >= 3 else ""
            detail = f"At most {left} left. Keep the room quiet.{so_far}"
        return "Paused" if run.paused else stage, detail

    def _start(self) -> None:
        self.controller.choose_pair(None)
        self.controller.command(
            lambda engine: engine.conductor.run_protocol(*self._chosen(), self.controller.next_seed())
        )

    def _try(self, task: str) -> None:
        """The page then explains the new task, and waits to be started."""
        self.protocol_changed.emit(with_task(self._chosen()[0], task))
        self.refresh()

    def _practise(self) -> None:
        protocol, _ = self._chosen()
        question = protocol.samples[-1].question if protocol.samples else example_question(protocol)
        self.controller.command(lambda engine: engine.conductor.practise(protocol, question))
