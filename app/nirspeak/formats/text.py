"""Text and tables as editors and spreadsheets save them."""

import codecs
import csv
import io
import locale
import re
from collections.abc import Iterator
from pathlib import Path

from nirspeak.model.errors import InputError

LARGEST_TEXT_BYTES = 16_000_000
NO_VALUE = "n/a"
UTF8_AS_WESTERN = re.compile("[ÂÃ][\xa0-\xbf]|â€")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """UTF-8 or UTF-16, else this computer's own code page, else Western Windows text. Lines end in a line feed."""
    with path.open("rb") as file:
        data = file.read(LARGEST_TEXT_BYTES + 1)
    if len(data) > LARGEST_TEXT_BYTES:
        raise InputError(f"It is larger than {LARGEST_TEXT_BYTES // 10**6} MB. Check that it is the right file.")
    for encoding in _candidates(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text and (encoding != "cp1252" or _looks_western(text)):
            return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    raise InputError("It is not text, or its encoding cannot be told. Save it as UTF-8.")


def _candidates(data: bytes) -> list[str]:
    if marked := [encoding for mark, encoding in _MARKS if data.startswith(mark)]:
        return marked[:1]
    if data.count(0) > len(data) // 20:  # one stray zero byte is not UTF-16
        return ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
    own = codecs.lookup(locale.getencoding()).name
    return ["utf-8-sig", *[own] * own.startswith(("cp", "gb")), "cp1252"]


def _looks_western(text: str) -> bool:
    """Other scripts' code pages give long runs of accented letters when read as Western, and UTF-8 with a stray byte
    gives pairs such as “Ã©”.
    """
    return not (re.search(r"[^\0-\x7f]{4}", text) or UTF8_AS_WESTERN.search(text))


def table_rows(text: str, required: set[str]) -> Iterator[tuple[int, dict[str, str]]]:
    """Line number and cells of each filled row, by lower-case column name.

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
                raise InputError(
                    f"Line {start + 1 + reader.line_num} cannot be read: {error}. Check its quotes."
                ) from error
            names = [name if name and name not in header[:k] else f"{name}#{k}" for k, name in enumerate(header)]
            for number, row in rows:
                if any(row):
                    yield number, dict(zip(names + [f"#{k}" for k in range(len(names), len(row))], row, strict=False))
            return
    raise InputError(f"No header line names the columns {', '.join(sorted(required))}. Add one at the top.")


def _cells(line: str, separator: str) -> list[str]:
    return ["_".join(cell.strip().strip("\"'").lower().split()) for cell in line.split(separator)]


def _needs_guard(value: str) -> bool:
    bare = value.lstrip("'")
    return bare.lstrip().startswith(("=", "+", "-", "@")) or bare.lower() == NO_VALUE


def as_text(value: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running typed text as a formula."""
    return f"'{value}" if _needs_guard(value) else value


def from_text(cell: str) -> str:
    return cell.removeprefix("'") if _needs_guard(cell) else cell
