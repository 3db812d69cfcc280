"""Typing or picking a question."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog, QLineEdit, QWidget

from nirspeak.model.question import YES_NO, Question
from nirspeak.protocol.files import load_questions
from nirspeak.ui.controller import Controller
from nirspeak.ui.widgets import button, choice, column, make, row

MOST_OPTIONS = 6


class QuestionForm(QWidget):
    submitted = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self._picked: Question | None = None
        self.text = make(QLineEdit, placeholderText="Type a question, then press Enter", accessibleName="Question")
        self.options = [
            make(QLineEdit, accessibleName=f"Option {k + 1}", placeholderText=f"Option {k + 1}")
            for k in range(MOST_OPTIONS)
        ]
        for field in (self.text, *self.options):
            field.returnPressed.connect(self.submitted)
        self.ready_made = choice("Ready-made questions")
        self.ready_made.setPlaceholderText("Or pick a question")
        self.ready_made.activated.connect(self._pick)
        self.ask_button = button(
            "Ask", "Show the question to the participant (Enter)", self.submitted.emit, primary=True
        )
        more = button("Open a list…", "Questions from a text, CSV or TOML file", self._open)
        layout = column(row((self.text, 1), self.ask_button), row(*self.options), row((self.ready_made, 1), more))
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.reset()

    @property
    def question(self) -> Question:
        """A picked question keeps its known answer, unless it has been edited."""
        typed = Question(self.text.text(), tuple(field.text() for field in self.options if field.text().strip()))
        picked = self._picked
        return picked if picked and (picked.text, picked.options) == (typed.text, typed.options) else typed

    def offer(self, questions: Sequence[Question]) -> None:
        self.ready_made.clear()
        for question in questions:
            self.ready_made.addItem(question.text, question)
        self.ready_made.setCurrentIndex(-1)

    def reset(self) -> None:
        """Back to yes and no, so that the last question's options are not asked by mistake."""
        self.ready_made.setCurrentIndex(-1)
        self._fill("", YES_NO)

    def _fill(self, text: str, options: Sequence[str]) -> None:
        self.text.setText(text)
        for place, field in enumerate(self.options):
            field.setText(options[place] if place < len(options) else "")

    def _pick(self) -> None:
        self._picked = picked = self.ready_made.currentData()
        self._fill(picked.text, picked.options)
        self.text.setFocus()

    def _open(self) -> None:
        if name := QFileDialog.getOpenFileName(
            self, "Open a list of questions", "", "Questions (*.txt *.csv *.tsv *.toml)"
        )[0]:
            self._controller.attempt(lambda: self.offer(load_questions(Path(name))))
