"""Typing or picking a question."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog, QLineEdit, QWidget

from nirspeak.language import later, said, tr
from nirspeak.model.errors import InputError
from nirspeak.model.question import MOST_OPTIONS, Question, yes_no
from nirspeak.protocol.body import NONE_OF_THESE, where_it_hurts
from nirspeak.protocol.question_sets import QuestionList, load_questions, read_list, shipped_sets
from nirspeak.ui.controller import Controller
from nirspeak.ui.pages.ask.body_view import BodyDialog
from nirspeak.ui.pages.ask.question_list import QuestionListDialog, why_not_askable
from nirspeak.ui.widgets import button, choice, column, make, row

LIST_FILES = "*.xlsx *.csv *.tsv *.txt *.toml"
SAMPLES, FAVOURITES = later("Examples"), later("Favourites")


class QuestionForm(QWidget):
    """Where the operator types or picks a question. A picked question's known answer is shown nowhere here."""

    submitted = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self._picked: Question | None = None
        self.list_dialog: QuestionListDialog | None = None
        self.language = "en"  # the participant's
        self._sets: dict[str, Sequence[Question]] = {}
        self.text = make(
            QLineEdit, placeholderText=tr("Type a question, then press Enter"), accessibleName=tr("Question")
        )
        self.text.setToolTip(tr("The question, as the participant will see or hear it"))
        self.options = [
            make(
                QLineEdit,
                accessibleName=tr("Option {number}", number=k + 1),
                placeholderText=tr("Option {number}", number=k + 1),
                toolTip=tr("An answer to offer"),
            )
            for k in range(MOST_OPTIONS)
        ]
        self.favourite_button = button("☆", tr("Keep this question among the favourites, or take it out"), self._favour)
        self.favourite_button.setAccessibleName(tr("Favourite"))
        for field in (self.text, *self.options):
            field.returnPressed.connect(self.submitted)
            field.textChanged.connect(self._show_star)
        sets = {tr(SAMPLES): SAMPLES} | {name: name for name in shipped_sets()} | {tr(FAVOURITES): FAVOURITES}
        self.sets = choice(tr("Set of questions"), sets)
        self.sets.currentIndexChanged.connect(self._list)
        self.ready_made = choice(tr("Ready-made questions"))
        self.ready_made.setPlaceholderText(tr("Or pick a question"))
        self.ready_made.activated.connect(lambda: self.pick(self.ready_made.currentData()))
        self.ask_button = button(
            tr("Ask"), tr("Put the question to the participant (Enter)"), self.submitted.emit, primary=True
        )
        more = button(tr("Open a list…"), tr("Questions from a spreadsheet, or a text or TOML file"), self._open)
        top = row((self.text, 1), self.favourite_button, self.ask_button)
        self.none_button = button(tr("+ None of these"), tr("Offer a way out, in case no option fits"), self._add_none)
        self.body_dialog = BodyDialog(self)
        self.body_dialog.accepted.connect(lambda: self.pick(where_it_hurts(self.body_dialog.parts, self.language)))
        self.body_button = button(
            tr("Where does it hurt?"), tr("Ask with a picture of the body"), self.body_dialog.show
        )
        ready = row(self.none_button, self.body_button, None, more)
        layout = column(top, row(*self.options), row((self.sets, 2), (self.ready_made, 3)), ready)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self._load_sets()

    @property
    def question(self) -> Question:
        """A picked question keeps its known answer and its follow-ups, unless it has been edited."""
        typed, picked = Question(*self._typed), self._picked
        if picked and not typed.options and (fault := why_not_askable(picked)):
            raise InputError(fault)
        return picked if picked and (picked.text, picked.options) == (typed.text, typed.options) else typed

    def use_language(self, language: str) -> None:
        """Put the ready-made questions, and Yes and No, into the participant's language."""
        if language != self.language:
            self.language = language
            self._load_sets()

    def offer(self, questions: Sequence[Question], name: str = SAMPLES) -> None:
        """Make these the questions to pick from."""
        self._sets[name] = questions
        if self.sets.findData(name) < 0:
            self.sets.addItem(name, name)
        self.sets.setCurrentIndex(self.sets.findData(name))
        self._list()

    def pick(self, question: Question) -> None:
        """Fill the form in. Of too many options none is shown, since part of them would ask something else."""
        self._picked = question
        self._fill(question.text, question.options if len(question.options) <= MOST_OPTIONS else ())
        if fault := why_not_askable(question):
            self._controller.problem.emit(fault)
        self.text.setFocus()

    def reset(self) -> None:
        """Back to yes and no, so that the last question's options are not asked by mistake."""
        self.ready_made.setCurrentIndex(-1)
        self._picked = None
        self._fill("", yes_no(self.language))

    @property
    def _typed(self) -> tuple[str, tuple[str, ...]]:
        return self.text.text().strip(), tuple(field.text().strip() for field in self.options if field.text().strip())

    def _load_sets(self) -> None:
        self._sets |= {name: load_questions(path, self.language) for name, path in shipped_sets().items()}
        self._list()
        self.reset()

    def _add_none(self) -> None:
        """It goes into the first empty place. A picked question keeps its follow-ups."""
        words = said(self.language, NONE_OF_THESE)
        empty = [field for field in self.options if not field.text().strip()]
        if words in self._typed[1]:
            return
        if not empty:
            self._controller.problem.emit(tr("All six places are taken. Empty one first."))
            return
        picked = self._picked
        if picked and (picked.text, picked.options) == self._typed:
            self._picked = replace(picked, options=(*picked.options, words))
        empty[0].setText(words)
        empty[0].setCursorPosition(0)

    def _list(self) -> None:
        favourites = [Question(*each) for each in self._controller.preferences.favourites]
        self.ready_made.clear()
        for question in self._sets.get(self.sets.currentData(), favourites):
            self.ready_made.addItem(question.text, question)
        self.ready_made.setCurrentIndex(-1)

    def _fill(self, text: str, options: Sequence[str]) -> None:
        self.text.setText(text)
        for place, field in enumerate(self.options):
            field.setText(options[place] if place < len(options) else "")
            field.setCursorPosition(0)

    def _show_star(self) -> None:
        self.favourite_button.setText("★" if self._typed in self._controller.preferences.favourites else "☆")

    def _favour(self) -> None:
        if self._controller.attempt(lambda: self.question):
            typed = self._typed
            added = [] if typed in self._controller.preferences.favourites else [typed]
            self._controller.remember(favourites=lambda kept: [each for each in kept if each != typed] + added)
            self._show_star()
            self._list()

    def _open(self) -> None:
        sorts = f"{tr('Questions')} ({LIST_FILES});;{tr('All files')} (*)"
        if name := QFileDialog.getOpenFileName(self, tr("Open a list of questions"), "", sorts)[0]:
            self._controller.attempt(lambda: self._preview(Path(name).name, read_list(Path(name), self.language)))

    def _preview(self, name: str, listed: QuestionList) -> None:
        """The dialog blocks nothing, so Pause and Stop stay in reach."""
        if self.list_dialog:
            self.list_dialog.reject()
            self.list_dialog.deleteLater()
        self.list_dialog = QuestionListDialog(self, name, listed)
        self.list_dialog.accepted.connect(lambda: self.offer(listed.questions, name))
        self.list_dialog.show()
