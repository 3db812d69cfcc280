"""Step 4: ask, and watch the answer come."""

from textwrap import shorten

from PySide6.QtWidgets import QTabWidget

from nirspeak.analysis.watcher import TRACE_S, View, Watcher
from nirspeak.conversation.records import Entry
from nirspeak.conversation.status import RunStatus
from nirspeak.conversation.transcript import Transcript
from nirspeak.conversation.trust import Voucher, reminder, voucher
from nirspeak.live.engine import Engine
from nirspeak.model.durations import clock_time
from nirspeak.model.question import Question
from nirspeak.model.recording import Stream
from nirspeak.ui.controller import Controller
from nirspeak.ui.pages.base import Page
from nirspeak.ui.pages.evidence_bars import EvidenceBars
from nirspeak.ui.pages.question_form import QuestionForm
from nirspeak.ui.pages.transcript_view import TranscriptView
from nirspeak.ui.plots.traces import ResponsePlot, TracePlot
from nirspeak.ui.widgets import button, card, column, holder, label, restyle, row
from nirspeak.wording import results as wording

LONGEST_LARGE_ANSWER = 22


class AskPage(Page):
    title = "Ask"

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self.form = QuestionForm(controller)
        self.form.submitted.connect(self._ask)
        self._asked: dict[str, Question] = {}
        self.follow_button = button("Ask next", "Ask the question that follows from this answer", self._pick_follow_up)
        self._form_card = card("", self.form)
        self.question, self.answer, self.detail = label("", "heading"), label("", "answer"), label()
        self.trust, self.reminder = label("", "unanswered"), label("", "warning")
        self.remarks, self.bars = label("", "muted"), EvidenceBars()
        self.confirm_button = button("Confirm", "Ask it again, with the options in another order", self._confirm)
        self.transcript, self.score, self.checks = TranscriptView(), label("", "heading"), label("", "muted")
        self.check_button = button(
            "Run a known-answer check", "Eight questions that anyone can answer, to test the whole set-up", self._check
        )
        self.next_button = button("Next: review", "Read and export the session", self.onward.emit)
        self.guided = False  # the operator's hands are busy, and the guide needs the form's room
        self.trace, self.responses = TracePlot("Live signal", TRACE_S), ResponsePlot()
        self._plots = QTabWidget(documentMode=True)
        self._plots.addTab(self.trace, "Live signal")
        self._plots.addTab(self.responses, "Response to each cue")
        said = column(row((self.answer, 1), self.confirm_button), self.detail, None)
        outcome = card(
            "", self.question, row((said, 1), (self.bars, 1)), self.trust, self.remarks, row(self.follow_button, None)
        )
        side = card(
            "Transcript",
            self.score,
            (self.transcript, 1),
            self.checks,
            self.reminder,
            self.check_button,
            self.next_button,
        )
        self.setLayout(row((holder(column(self._form_card, outcome, (card("", self._plots), 1))), 7), (side, 3)))

    @property
    def done(self) -> bool:
        return any(entry.answer for entry in self.controller.transcript.entries)

    def prepare(self, stream: Stream, watcher: Watcher) -> None:
        self._asked = {}
        self.trace.prepare(watcher.conversion)
        self.responses.prepare(watcher.conversion)

    def refresh(self) -> None:
        transcript, controller = self.controller.transcript, self.controller
        entry = self._entry_to_show(transcript)
        ready = controller.can_start and transcript.verdict is not None
        self._form_card.setVisible(not (controller.scripted or self.guided))
        self.form.ask_button.setEnabled(ready)
        self.check_button.setEnabled(ready)
        self.check_button.setVisible(not controller.scripted)
        self.confirm_button.setVisible(ready and bool(entry and entry.answer and not entry.check))
        follow_up = self._follow_up(entry) if ready else None
        self.follow_button.setVisible(follow_up is not None)
        self.follow_button.setText(f"Ask next: {shorten(follow_up.text, 70)}".replace("&", "&&") if follow_up else "")
        self.bars.show_entry(entry)
        self.transcript.show_transcript(transcript)
        scored = controller.scripted and transcript.score.questions
        self.score.setText(f"Score: {wording.score_line(transcript.score)}" if scored else "")
        self.checks.setText("\n".join(map(wording.check_line, transcript.checks[-3:])))
        self.question.setText(entry.text if entry else "")
        self.remarks.setText(" ".join(wording.remarks(entry, transcript)) if entry else "")
        headline, detail, style = self._outcome(entry, controller.snapshot.run if controller.snapshot else RunStatus())
        self.answer.setText(headline)
        self.detail.setText(detail)
        restyle(self.answer, style)
        self._show_trust(entry, ready)
        for optional in (self.trust, self.reminder, self.score, self.checks, self.question, self.remarks):
            optional.setVisible(bool(optional.text()))

    def focus_next_action(self) -> None:
        self.form.text.setFocus()

    def show_view(self, view: View) -> None:
        self.trace.show_trace(view.trace, view.windows)
        self.responses.show_curves(view.responses)

    def _show_trust(self, entry: Entry | None, ready: bool) -> None:
        """An answer that nothing vouches for says so as loudly as it speaks."""
        transcript, snapshot = self.controller.transcript, self.controller.snapshot
        speaks = bool(entry and entry.said and not entry.check and not self.controller.scripted)
        found = voucher(transcript, entry)
        self.trust.setText(wording.TRUST[found] if speaks else "")
        restyle(self.trust, "" if found in (Voucher.CHECK, Voucher.CALIBRATION) else "unanswered")
        due = reminder(transcript, snapshot.now_s) if ready and snapshot else None
        self.reminder.setText(wording.REMINDERS[due] if due else "")

    def _entry_to_show(self, transcript: Transcript) -> Entry | None:
        """The latest question. While its successor has no evidence yet, an answer stays up to be read."""
        *_, before, latest = [None, None, *transcript.entries]
        unattended = self.controller.scripted or self.controller.agenda or (latest and latest.check)
        return before if unattended and before and latest and not (latest.evidence or latest.answer) else latest

    def _outcome(self, entry: Entry | None, run: RunStatus) -> tuple[str, str, str]:
        """The card's headline, its detail, and the headline's style."""
        if entry and (answer := entry.answer):
            if answer.answer:
                took = clock_time(answer.decided_at_s - (entry.began_s or 0))
                style = "answer" if len(answer.answer) <= LONGEST_LARGE_ANSWER else "title"
                return answer.answer, f"{wording.percent(answer.confidence).capitalize()} sure, after {took}.", style
            why = wording.why_not(answer)
            return "No clear answer", f"{why[:1].upper()}{why[1:]}. {wording.advice(answer)}", "unanswered"
        if entry:
            stage = f"Round {run.trial} of at most {run.trials}. " if run.trial else ""
            left = f"At most {clock_time(run.left_s)} left. " if run.left_s else ""
            return "Paused" if run.paused else "Listening…", f"{stage}{left}The bars are not an answer yet.", "title"
        if not self.controller.transcript.verdict:
            return "Calibrate first", "Questions can be asked once the participant's response is known.", "title"
        if self.controller.engine and (protocol := self.controller.engine.conductor.protocol) and not protocol.question:
            return "No questions here", "To ask some, choose a protocol for conversation on the Connect page.", "title"
        if self.controller.scripted:
            return "Waiting for the next recorded cue", "", "title"
        return "Ready for a question", "Keep Yes and No, or type up to six options.", "title"

    def _ask(self) -> None:
        if self.controller.busy:
            self.controller.problem.emit("Something is still running. Wait for it to end, or press Stop.")
        elif self.controller.command(self._put):
            self.form.reset()
            self.focus_next_action()

    def _put(self, engine: Engine) -> None:
        question = self.form.question
        self._asked[engine.conductor.ask(question)] = question

    def _follow_up(self, entry: Entry | None) -> Question | None:
        """The question that this answer leads to. A confirmation keeps its original's."""
        known, answer = self.controller.transcript.known, entry and entry.answer and entry.answer.answer
        first = known[entry.confirms] if entry and entry.confirms else entry
        if not (first and first.answer and first.name in self._asked and first.answer.answer == answer):
            return None
        return next(iter(self._asked[first.name].after(answer)), None)

    def _pick_follow_up(self) -> None:
        if question := self._follow_up(self.controller.transcript.entries[-1]):
            self.form.pick(question)
            self._ask()

    def _confirm(self) -> None:
        self.controller.command(lambda engine: engine.conductor.confirm(self.controller.transcript.entries[-1].name))

    def _check(self) -> None:
        self.controller.command(lambda engine: engine.conductor.check(self.controller.next_seed()))
