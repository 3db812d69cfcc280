"""Loading protocols and lists of questions."""

import re
from pathlib import Path
from typing import Literal

from nirspeak.formats.text import read_text, table_rows
from nirspeak.model.checked_toml import Table, parse_toml
from nirspeak.model.errors import InputError, naming
from nirspeak.model.question import YES_NO, Question
from nirspeak.protocol.spec import Protocol, Sample, shipped_protocols


class _QuestionFile(Table):
    format: Literal[1] = 1
    questions: tuple[Sample, ...]


def load_protocol(name_or_path: str) -> Protocol:
    path = shipped_protocols().get(name_or_path, Path(name_or_path))
    with naming(path):
        if not path.exists():
            raise InputError(
                f"There is no such protocol. Give a .toml file, or one of: {', '.join(shipped_protocols())}."
            )
        return Protocol.parse(path.stem, read_text(path))


def load_questions(path: Path) -> list[Question]:
    """From TOML, a spreadsheet's table, or a plain list with one question on each line."""
    with naming(path):
        text = read_text(path)
        if path.suffix.lower() == ".toml":
            questions = [sample.question for sample in parse_toml(text, _QuestionFile).questions]
        elif path.suffix.lower() in (".csv", ".tsv"):
            questions = [_from_row(line, row) for line, row in table_rows(text, {"question"})]
        else:
            lines = (line.split("|") for line in text.split("\n") if line.strip() and not line.startswith("#"))
            questions = [Question(text, tuple(options) or YES_NO) for text, *options in lines]
        if not questions:
            raise InputError("It holds no questions. Add at least one.")
        return questions


def _from_row(line: int, row: dict[str, str]) -> Question:
    cells = [cell for column, cell in row.items() if re.match(r"option|choice|#|[a-f]$", column) and cell]
    options = cells[0].split("|") if len(cells) == 1 else cells
    try:
        return Question(row.get("question", ""), tuple(options) or YES_NO, row.get("answer") or None)
    except InputError as error:
        raise InputError(f"Line {line}: {error}") from error
