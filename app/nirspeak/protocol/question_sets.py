"""Lists of questions, with their follow-ups, from TOML, a spreadsheet's table or plain lines."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from nirspeak.formats.files.checked_toml import Table, parse_toml
from nirspeak.formats.files.spreadsheet import read_workbook
from nirspeak.formats.files.text import read_text
from nirspeak.language import ENGLISH, said, tr
from nirspeak.model.errors import InputError, naming
from nirspeak.model.question import YES_NO, Question, yes_no
from nirspeak.protocol.question_tables import QUESTION_MARKS, Row, rows_of_lines, rows_of_table
from nirspeak.protocol.spec import Sample
from nirspeak.system.shipped import RESOURCES

DEEPEST = 20
SHIPPED = RESOURCES / "questions"
OTHER_DOCUMENTS = (".xls", ".ods", ".numbers", ".doc", ".docx", ".odt", ".rtf", ".pages", ".pdf")


class _Listed(Sample):
    """It follows the question with the text `after`, if that was answered with one of `when`, or else with anything."""

    after: str = ""
    when: tuple[str, ...] = ()


class _QuestionFile(Table):
    format: Literal[1] = 1
    questions: tuple[_Listed, ...]


@dataclass(frozen=True)
class QuestionList:
    """The questions that follow no other, and `notes` on what was assumed or passed over in reading them."""

    questions: list[Question]
    notes: tuple[str, ...] = ()


def shipped_sets() -> dict[str, Path]:
    """The lists that come with nirspeak, by their titles in the operator's language."""
    return {tr(title_of(path)): path for path in sorted(SHIPPED.glob("*.toml"))}


def title_of(path: Path) -> str:
    """A shipped list's English title."""
    return path.stem.replace("-", " ").capitalize()


def load_questions(path: Path, language: str = ENGLISH) -> list[Question]:
    """The questions that follow no other."""
    return read_list(path, language).questions


def read_list(path: Path, language: str = ENGLISH) -> QuestionList:
    """A list of questions, with how it was understood.

    A shipped list comes in the participant's `language`. A user's own is never translated, but a question of theirs
    that gives no options gets that language's Yes and No.
    """
    notes: list[str] = []
    with naming(path):
        if path.suffix.lower() == ".toml":
            listed = list(parse_toml(read_text(path, notes), _QuestionFile).questions)
        else:
            listed = [_from_row(row, language) for row in _rows(path, notes)]
        if not listed:
            raise InputError(tr("It holds no questions. Add at least one."))
        if path.parent == SHIPPED:
            listed = [_translated(each, language) for each in listed]
        else:
            listed = _with_yes_no(listed, language)
        return QuestionList(_trees(listed), tuple(notes))


def _translated(listed: _Listed, language: str) -> _Listed:
    return _Listed(
        text=said(language, listed.text),
        options=tuple(said(language, option) for option in listed.options),
        answer=listed.answer and said(language, listed.answer),
        after=said(language, listed.after),
        when=tuple(said(language, option) for option in listed.when),
    )


def _with_yes_no(listed: Sequence[_Listed], language: str) -> list[_Listed]:
    """Fill in the options that were not given. A known answer or a `when` may name them in either language."""
    spoken = dict(zip(map(_same, YES_NO), yes_no(language), strict=True))
    was_filled: dict[str, bool] = {}
    filled = []
    for each in listed:
        changes: dict[str, object] = {}
        if "options" not in each.model_fields_set:
            changes["options"] = yes_no(language)
            changes["answer"] = each.answer and spoken.get(_same(each.answer), each.answer)
        if was_filled.get(_same(each.after)):
            changes["when"] = tuple(spoken.get(_same(option), option) for option in each.when)
        was_filled[_same(each.text)] = "options" in changes
        filled.append(each.model_copy(update=changes))
    return filled


def _rows(path: Path, notes: list[str]) -> list[Row]:
    suffix = path.suffix.lower()
    if suffix in OTHER_DOCUMENTS:
        raise InputError(tr("A {suffix} file cannot be read. Save it as .xlsx, .csv or plain text.", suffix=suffix))
    text = read_workbook(path, notes) if suffix in (".xlsx", ".xlsm") else read_text(path, notes)
    text = re.sub(r"(?m)^```\w*$", "", text)  # the fence around text that was copied from a page
    tabular = suffix in (".xlsx", ".xlsm", ".csv", ".tsv")
    if (rows := rows_of_table(text, notes, needs_columns=not tabular)) is not None:
        return rows
    rows = rows_of_lines(text, notes)
    if suffix == ".csv" or (tabular and not all(re.search(QUESTION_MARKS, row.text) for row in rows)):
        raise InputError(
            tr("No header line names the column “question”. Add one at the top, with “option 1” and so on.")
        )
    return rows


def _from_row(row: Row, language: str) -> _Listed:
    usual = YES_NO if _same(row.answer) in map(_same, YES_NO) else yes_no(language)
    try:
        question = Question(row.text, row.options or usual, row.answer or None)
    except InputError as error:
        raise InputError(tr("Line {line}: {error}", line=row.line, error=error)) from error
    listed = _Listed(text=question.text, answer=question.expected, after=row.after, when=row.when)
    return listed.model_copy(update={"options": question.options}) if row.options else listed


def _same(text: str) -> str:
    return " ".join(text.split()).casefold()


def _trees(listed: Sequence[_Listed]) -> list[Question]:
    """A follow-up belongs to the nearest question above it with that text, so there can be no circle."""
    questions, parents, depths, latest = [each.question for each in listed], {}, [0] * len(listed), dict[str, int]()
    for k, each in enumerate(listed):
        if each.after:
            if _same(each.after) not in latest:
                raise InputError(
                    tr(
                        "“{text}” comes after “{after}”, which is not above it. Correct that text.",
                        text=each.text,
                        after=each.after,
                    )
                )
            parents[k] = latest[_same(each.after)]
            depths[k] = depths[parents[k]] + 1
        latest[_same(each.text)] = k
    if max(depths) > DEEPEST:
        raise InputError(
            tr("Follow-ups go more than {deepest} deep. Split them into several questions.", deepest=DEEPEST)
        )
    for k in sorted(parents, reverse=True):
        parent, wanted = questions[parents[k]], set(map(_same, listed[k].when))
        if wanted - set(map(_same, parent.options)):
            raise InputError(
                tr(
                    "“{question}” waits for an answer that “{parent}” lacks. Correct its “when”.",
                    question=listed[k].text,
                    parent=parent.text,
                )
            )
        follow = [(option, questions[k]) for option in parent.options if not wanted or _same(option) in wanted]
        questions[parents[k]] = replace(parent, follow_ups=(*follow, *parent.follow_ups))
    return [question for k, question in enumerate(questions) if k not in parents]
