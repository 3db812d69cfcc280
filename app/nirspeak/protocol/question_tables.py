"""Finding the questions and their options in a table or in plain lines, as people really write them."""

# ruff: noqa: RUF001 - full-width punctuation is meant

import csv
import re
from dataclasses import dataclass
from itertools import takewhile

from nirspeak.formats.files.text import NO_VALUE, find_table
from nirspeak.language import tr
from nirspeak.model.errors import InputError

QUESTION_COLUMNS = ("question", "questions", "question_text")
OWN_COLUMNS = ("answer", "after", "when")
OPTION_COLUMN = re.compile(r"(option|choice).*|(answer|response|reply|alternative)(s|_?([a-h]|\d+))|replies|[a-h]")
REMARK_COLUMN = re.compile(r"note|comment|remark|unnamed|column")
BARS = "[|｜¦]"
SEPARATORS = (BARS, r"\n", "[;；]", r"(?<!\d),|,(?!\d)|[，、،]", r"\s/\s", "/")  # the first that a cell has
QUESTION_MARKS = "[?？؟]"
ASKS = re.compile(f"{QUESTION_MARKS}|{BARS}|\t")


@dataclass(frozen=True)
class Row:
    """A listed question as it is written. Without options it is a yes/no one."""

    line: int
    text: str
    options: tuple[str, ...]
    answer: str = ""
    after: str = ""
    when: tuple[str, ...] = ()


def rows_of_table(text: str, notes: list[str], needs_columns: bool) -> list[Row] | None:
    """None if no line heads a column of questions.

    With `needs_columns`, as for plain text, the bare word is a header only on the first line.
    """
    table = next(filter(None, (find_table(text, {name}) for name in QUESTION_COLUMNS)), None)
    if table is None:
        return None
    header, rows = table
    if needs_columns and len(header) == 1 and text.split()[0].strip('":').lower() not in QUESTION_COLUMNS:
        return None
    if needs_columns and len(header) == 1:
        first_line = next(line for line in text.split("\n") if line.strip())
        return rows_of_lines(text.replace(first_line, "", 1), notes)
    width = max([len(header), *(len(cells) for _, cells in rows)])
    rows = [(line, cells + [""] * (width - len(cells))) for line, cells in rows]
    filled = [k for k in range(width) if any(cells[k] for _, cells in rows)]
    asked = next(header.index(name) for name in QUESTION_COLUMNS if name in header)
    own = {name: header.index(name) for name in OWN_COLUMNS if header.count(name) == 1}
    offered = _option_columns(header, asked, filled)
    if used := [_column_name(header, k) for k in offered if k in filled]:
        notes.append(tr("Options are taken from {columns}.", columns=", ".join(used)))
    if unused := [_column_name(header, k) for k in filled if k not in (asked, *offered, *own.values())]:
        notes.append(tr("Not used: {columns}.", columns=", ".join(unused)))
    listed = []
    for line, cells in rows:
        cell = {name: "" if cells[k].lower() == NO_VALUE else cells[k] for name, k in own.items()}
        question, *options = _split(cells[asked], BARS) or [""]
        if given := [cells[k] for k in offered if cells[k] and cells[k].lower() != NO_VALUE]:
            question, options = cells[asked], given if len(given) > 1 else _split_list(given[0])
        if question or options or any(cell.values()):
            when = tuple(_split(cell.get("when", ""), BARS))
            listed.append(Row(line, question, tuple(options), cell.get("answer", ""), cell.get("after", ""), when))
    return listed


def rows_of_lines(text: str, notes: list[str]) -> list[Row]:
    """A question on each line, with its options after bars or tabs.

    A first line that asks nothing is a title, if a blank line sets it off from lines that all ask.
    """
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1)]
    kept = [(number, line) for number, line in lines if line and not line.startswith("#")]
    if comments := sum(line.startswith("#") for _, line in lines):
        notes.append(tr("Lines that begin with # are not asked: {comments}.", comments=comments))
    if len(kept) > 1 and kept[1][0] > kept[0][0] + 1:
        first, *others = (bool(ASKS.search(line)) for _, line in kept)
        if all(others) and not first:
            notes.append(tr("“{text}” is taken for a title.", text=kept.pop(0)[1]))
    return [_row_of_line(number, line) for number, line in kept]


def _row_of_line(number: int, line: str) -> Row:
    """A spreadsheet puts tabs between its cells, and quotes around those that have a comma or a quote."""
    quoted = "\t" in line or re.fullmatch(r'"([^"]|"")*(,|"")([^"]|"")*"', line)
    try:
        cells = (
            [cell.strip() for cell in next(csv.reader([line], delimiter="\t")) if cell.strip()] if quoted else [line]
        )
    except csv.Error as error:
        raise InputError(
            tr("Line {number} cannot be read: {error}. Check its quotes.", number=number, error=error)
        ) from error
    if len(cells) > 1 and re.fullmatch(r"[Qq]?\d+[.)]?|[-•*]", cells[0]):
        cells = cells[1:]
    question, *options = [part for cell in cells for part in _split(cell, BARS)] or [""]
    return Row(number, question, tuple(_split_list(options[0]) if len(options) == 1 else options))


def _option_columns(header: list[str], asked: int, filled: list[int]) -> list[int]:
    """The columns that hold options, in the order of their numbers or letters if all have one."""
    named = [k for k, name in enumerate(header) if OPTION_COLUMN.fullmatch(name) and not REMARK_COLUMN.search(name)]
    if header.count("answer") > 1:
        named += [k for k, name in enumerate(header) if name == "answer"]
    if not named:  # such as Antwort 1 and Antwort 2
        numbered = [k for k, name in enumerate(header) if re.fullmatch(r"\D*\d+", name)]
        numbered = [k for k in numbered if not REMARK_COLUMN.search(header[k])]
        named = numbered if len(numbered) > 1 else []
    ranks = {k: re.search(r"(\d+|(?:^|_|option|choice)[a-h])$", header[k]) for k in named}
    if all(ranks.values()):
        named.sort(key=lambda k: (len(rank[0]), rank[0]) if (rank := ranks[k]) else (0, ""))
    # Cells without a heading go on from one such as “options”, or from the question. After “option 2” they are notes,
    # unless they overrun the header, as when an option is typed in by hand.
    last = max(named, default=asked)
    unnamed = list(takewhile(lambda k: k >= len(header) or not header[k], range(last + 1, max(filled, default=0) + 1)))
    if named and all(ranks.values()):
        return named + (unnamed if last == len(header) - 1 else [])
    return named + (unnamed if named or len(unnamed) > 1 else [])


def _column_name(header: list[str], k: int) -> str:
    return f"“{header[k].replace('_', ' ')}”" if k < len(header) and header[k] else tr("column {number}", number=k + 1)


def _split(cell: str, separator: str) -> list[str]:
    return [part.strip() for part in re.split(separator, cell) if part.strip()]


def _split_list(cell: str) -> list[str]:
    """The options that share one cell."""
    return next((parts for separator in SEPARATORS if len(parts := _split(cell, separator)) > 1), [cell])
