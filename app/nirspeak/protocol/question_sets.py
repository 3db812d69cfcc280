"""Lists of questions, with their follow-ups, from TOML, a spreadsheet's table or plain lines."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from nirspeak.formats.checked_toml import Table, parse_toml
from nirspeak.formats.spreadsheet import read_workbook
from nirspeak.formats.text import read_text
from nirspeak.model.errors import InputError, naming
from nirspeak.model.question import YES_NO, Question
from nirspeak.protocol.question_tables import QUESTION_MARKS, Row, rows_of_lines, rows_of_table
from nirspeak.protocol.spec import Sample
from nirspeak.system.shipped import RESOURCES

DEEPEST = 20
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
    """The lists that come with nirspeak, by title."""
    return {path.stem.replace("-", " ").capitalize(): path for path in sorted((RESOURCES / "questions").glob("*.toml"))}


def load_questions(path: Path) -> list[Question]:
    """The questions that follow no other."""
    return read_list(path).questions


def read_list(path: Path) -> QuestionList:
    """A list of questions, with how it was understood."""
    notes: list[str] = []
    with naming(path):
        if path.suffix.lower() == ".toml":
            listed = list(parse_toml(read_text(path, notes), _QuestionFile).questions)
        else:
            listed = [_from_row(row) for row in _rows(path, notes)]
        if not listed:
            raise InputError("It holds no questions. Add at least one.")
        return QuestionList(_trees(listed), tuple(notes))


def _rows(path: Path, notes: list[str]) -> list[Row]:
    suffix = path.suffix.lower()
    if suffix in OTHER_DOCUMENTS:
        raise InputError(f"A {suffix} file cannot be read. Save it as .xlsx, .csv or plain text.")
    text = read_workbook(path, notes) if suffix in (".xlsx", ".xlsm") else read_text(path, notes)
    text = re.sub(r"(?m)^```\w*$", "", text)  # the fence around text that was copied from a page
    tabular = suffix in (".xlsx", ".xlsm", ".csv", ".tsv")
    if (rows := rows_of_table(text, notes, needs_columns=not tabular)) is not None:
        return rows
    rows = rows_of_lines(text, notes)
    if suffix == ".csv" or (tabular and not all(re.search(QUESTION_MARKS, row.text) for row in rows)):
        raise InputError("No header line names the column “question”. Add one at the top, with “option 1” and so on.")
    return rows


def _from_row(row: Row) -> _Listed:
    try:
        question = Question(row.text, row.options or YES_NO, row.answer or None)
    except InputError as error:
        raise InputError(f"Line {row.line}: {error}") from error
    return _Listed(
        text=question.text, options=question.options, answer=question.expected, after=row.after, when=row.when
    )


def _same(text: str) -> str:
    return " ".join(text.split()).casefold()


def _trees(listed: Sequence[_Listed]) -> list[Question]:
    """A follow-up belongs to the nearest question above it with that text, so there can be no circle."""
    questions, parents, depths, latest = [each.question for each in listed], {}, [0] * len(listed), dict[str, int]()
    for k, each in enumerate(listed):
        if each.after:
            if _same(each.after) not in latest:
                raise InputError(f"“{each.text}” comes after “{each.after}”, which is not above it. Correct that text.")
            parents[k] = latest[_same(each.after)]
            depths[k] = depths[parents[k]] + 1
        latest[_same(each.text)] = k
    if max(depths) > DEEPEST:
        raise InputError(f"Follow-ups go more than {DEEPEST} deep. Split them into several questions.")
    for k in sorted(parents, reverse=True):
        parent, wanted = questions[parents[k]], set(map(_same, listed[k].when))
        if wanted - set(map(_same, parent.options)):
            raise InputError(f"“{listed[k].text}” waits for an answer that “{parent.text}” lacks. Correct its “when”.")
        follow = [(option, questions[k]) for option in parent.options if not wanted or _same(option) in wanted]
        questions[parents[k]] = replace(parent, follow_ups=(*follow, *parent.follow_ups))
    return [question for k, question in enumerate(questions) if k not in parents]
