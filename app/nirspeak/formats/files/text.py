"""Text and tables as editors and spreadsheets save them."""

import codecs
import csv
import io
from collections.abc import Iterator
from pathlib import Path

from nirspeak.formats.files.code_pages import decode_code_page
from nirspeak.language import later, tr
from nirspeak.model.errors import InputError

LARGEST_TEXT_BYTES = 16_000_000
NO_VALUE = "n/a"
NOT_TEXT = later("It is not text, or its encoding cannot be told. Save it as UTF-8.")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, notes: list[str] | None = None) -> str:
    """Unicode, or else the code page that clearly fits, which `notes` then names. Lines end in a line feed."""
    with path.open("rb") as file:
        data = file.read(LARGEST_TEXT_BYTES + 1)
    if len(data) > LARGEST_TEXT_BYTES:
        raise InputError(
            tr("It is larger than {size} MB. Check that it is the right file.", size=LARGEST_TEXT_BYTES // 10**6)
        )
    encoding = _unicode_form(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8-sig" or b"\0" in data or data.startswith(codecs.BOM_UTF8):
            raise InputError(tr(NOT_TEXT)) from error
        text, code_page = decode_code_page(data)
        if notes is not None:
            notes.append(
                tr("It was read as {code_page} text. If a letter looks wrong, save it as UTF-8.", code_page=code_page)
            )
    if "\0" in text:
        raise InputError(tr(NOT_TEXT))
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _unicode_form(data: bytes) -> str:
    if marked := [encoding for mark, encoding in _MARKS if data.startswith(mark)]:
        return marked[0]
    if data.count(0) > len(data) // 20:  # one stray zero byte is not UTF-16
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    return "utf-8-sig"


def find_table(text: str, required: set[str]) -> tuple[list[str], list[tuple[int, list[str]]]] | None:
    """The columns' names in lower case, and the line number and cells of each filled row. None without a header.

    The header is the first line that has the required columns under any of the usual separators.
    """
    lines = text.split("\n")
    for start, line in enumerate(lines[:50]):
        splits = [(_cells(line, separator), separator) for separator in "\t;,|"]
        if fitting := [(cells, separator) for cells, separator in splits if required <= set(cells)]:
            header, separator = max(fitting, key=lambda split: len(split[0]))
            reader = csv.reader(io.StringIO("\n".join(lines[start + 1 :])), delimiter=separator, skipinitialspace=True)
            try:
                rows = [(start + 1 + reader.line_num, [cell.strip() for cell in row]) for row in reader]
            except csv.Error as error:
                line_number = start + 1 + reader.line_num
                raise InputError(
                    tr(
                        "Line {line_number} cannot be read: {error}. Check its quotes.",
                        line_number=line_number,
                        error=error,
                    )
                ) from error
            return header, [(number, row) for number, row in rows if any(row)]
    return None


def table_rows(text: str, required: set[str]) -> Iterator[tuple[int, dict[str, str]]]:
    """Line number and cells of each filled row, by lower-case column name."""
    if (table := find_table(text, required)) is None:
        raise InputError(
            tr("No header line names the columns {columns}. Add one at the top.", columns=", ".join(sorted(required)))
        )
    header, rows = table
    names = [name if name and name not in header[:k] else f"{name}#{k}" for k, name in enumerate(header)]
    for number, row in rows:
        yield number, dict(zip(names + [f"#{k}" for k in range(len(names), len(row))], row, strict=False))


def _cells(line: str, separator: str) -> list[str]:
    return ["_".join(cell.strip().strip("\"':").lower().split()) for cell in line.split(separator)]


def _needs_guard(value: str) -> bool:
    bare = value.lstrip("'")
    return bare.lstrip().startswith(("=", "+", "-", "@")) or bare.lower() == NO_VALUE


def as_text(value: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running typed text as a formula."""
    return f"'{value}" if _needs_guard(value) else value


def from_text(cell: str) -> str:
    return cell.removeprefix("'") if _needs_guard(cell) else cell
