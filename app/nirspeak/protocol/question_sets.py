"""Lists of questions, with their follow-ups, from TOML, a spreadsheet's table or plain lines."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

from nirspeak.formats.checked_toml import Table, parse_toml
from nirspeak.formats.text import read_text, table_rows
from nirspeak.model.errors import InputError, naming
from nirspeak.model.question import YES_NO, Question
from nirspeak.protocol.spec import Sample
from nirspeak.system.shipped import RESOURCES

DEEPEST = 20


class _Listed(Sample):
    """It follows the question with the text `after`, if that was answered with one of `when`, or else with anything."""

    after: str = ""
    when: tuple[str, ...] = ()


class _QuestionFile(Table):
    format: Literal[1] = 1
    questions: tuple[_Listed, ...]


def shipped_sets() -> dict[str, Path]:
    return {path.stem.replace("-", " ").capitalize(): path for path in sorted((RESOURCES / "questions").glob("*.toml"))}


def load_questions(path: Path) -> list[Question]:
    """The questions that follow no other."""
    with naming(path):
        text = read_text(path)
        if path.suffix.lower() == ".toml":
            listed = list(parse_toml(text, _QuestionFile).questions)
        elif path.suffix.lower() in (".csv", ".tsv"):
            listed = [_from_row(line, row) for line, row in table_rows(text, {"question"})]
        else:
            listed = _from_lines(text)
        if not listed:
            raise InputError("It holds no questions. Add at least one.")
        return _trees(listed)


def _from_lines(text: str) -> list[_Listed]:
    """A first line without a question mark is a title, if a blank line sets it off from lines that all ask."""
    lines = [line.strip() for line in text.strip().split("\n") if not line.lstrip().startswith("#")]
    asking = [bool(re.search(r"[?\uff1f\u061f|]", line)) for line in lines if line]
    titled = len(asking) > 1 and not lines[1] and not asking[0] and all(asking[1:])
    split = (line.split("|") for line in lines[titled:] if line)
    return [_Listed(text=text, options=tuple(options) or YES_NO) for text, *options in split]


def _from_row(line: int, row: dict[str, str]) -> _Listed:
    columns = [column for column, cell in row.items() if re.match(r"option|choice|#|[a-f]$", column) and cell]
    named = all(re.fullmatch(r"(option|choice)?_?[a-f\d]", column) for column in columns)
    cells = [row[column] for column in (sorted(columns, key=lambda column: column[-1]) if named else columns)]
    options = tuple(cells[0].split("|") if len(cells) == 1 else cells) or YES_NO
    try:
        question = Question(row.get("question", ""), options, row.get("answer") or None)
    except InputError as error:
        raise InputError(f"Line {line}: {error}") from error
    when = tuple(filter(None, row.get("when", "").split("|")))
    return _Listed(text=question.text, options=options, answer=question.expected, after=row.get("after", ""), when=when)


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
