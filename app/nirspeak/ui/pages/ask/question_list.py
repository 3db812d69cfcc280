"""Showing how a list of questions was understood, before any of it can be asked."""

from collections.abc import Iterator, Sequence

from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from nirspeak.language import tr, tr_n
from nirspeak.model.question import MOST_OPTIONS, Question
from nirspeak.protocol.question_sets import QuestionList
from nirspeak.ui.dialog import Dialog
from nirspeak.ui.widgets import button, label, make


def why_not_askable(question: Question) -> str:
    """Nothing, if the question has a number of options that can be offered."""
    count = len(question.options)
    if count > MOST_OPTIONS:
        return tr(
            "“{text}” has {count} options, and at most {most_options} can be offered. Split it in two.",
            text=question.text,
            count=count,
            most_options=MOST_OPTIONS,
        )
    return (
        tr("“{text}” has only one option. Give it another, or none for yes and no.", text=question.text)
        if count < 2
        else ""
    )


class QuestionListDialog(Dialog):
    """Each question with its options and follow-ups. Known answers stay hidden, as they do on the Ask page."""

    def __init__(self, parent: QWidget, name: str, listed: QuestionList) -> None:
        super().__init__(parent, tr("Questions in {name}", name=name))
        self.tree = make(QTreeWidget, accessibleName=tr("Questions as understood"))
        self.tree.setHeaderLabels([tr("Question"), tr("Options")])
        self.tree.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)  # long text scrolls
        self._faults: list[str] = []
        self.tree.addTopLevelItems([self._item(question, "") for question in listed.questions])
        self.tree.expandAll()
        self.notes = label(" ".join(listed.notes), "muted")
        self.use_button = button(
            tr("Use this list"), tr("Offer these questions on the Ask page"), self.accept, primary=True
        )
        advice = label(tr("Check that the questions and options read as you meant them. If not, mend the file."))
        cancel = button(tr("Cancel"), tr("Leave the questions as they were"), self.reject)
        self.lay_out(advice, (self.tree, 1), self.notes, buttons=(cancel, self.use_button))
        self.notes.setVisible(bool(listed.notes))
        if self._faults:
            self.say(
                tr_n(
                    "{count} cannot be asked. {fault}",
                    "{count} cannot be asked. {fault}",
                    len(self._faults),
                    fault=self._faults[0],
                ),
                "warning",
            )
        self.resize(820, 480)

    def _item(self, question: Question, condition: str) -> QTreeWidgetItem:
        options = "  |  ".join(question.options)
        if fault := why_not_askable(question):
            self._faults.append(fault)
            options = tr("Cannot be asked: {options}", options=options)
        item = QTreeWidgetItem([condition + question.text, options])
        for answers, follow_up in _follow_ups(question):
            item.addChild(self._item(follow_up, tr("After {answers}:", answers=tr(" or ").join(answers)) + " "))
        return item


def _follow_ups(question: Question) -> Iterator[tuple[Sequence[str], Question]]:
    """Each once, with the answers that lead to it."""
    for follow_up in {id(each): each for _, each in question.follow_ups}.values():
        yield [answer for answer, each in question.follow_ups if each is follow_up], follow_up
