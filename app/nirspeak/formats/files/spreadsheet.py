"""The cells of an Excel workbook, as a tab-separated table."""

import csv
import io
import warnings
import zipfile
from datetime import date, time
from pathlib import Path

from nirspeak.formats.files.text import LARGEST_TEXT_BYTES
from nirspeak.language import tr
from nirspeak.model.errors import InputError, parsing

MOST_ROWS, MOST_COLUMNS = 10_000, 100


def read_workbook(path: Path, notes: list[str]) -> str:
    """The first visible sheet that has something in it. A formula gives the value that Excel last showed."""
    import openpyxl  # it is slow to load, and seldom needed

    with path.open("rb") as file, parsing(), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # they tell of styles and validations, which are not used
        if not zipfile.is_zipfile(file):
            raise InputError(tr("It is not an Excel workbook, or it has a password. Save it as .xlsx, without one."))
        if sum(part.file_size for part in zipfile.ZipFile(file).infolist()) > LARGEST_TEXT_BYTES:
            raise InputError(
                tr("It holds over {size} MB. Check that it is the right file.", size=LARGEST_TEXT_BYTES // 10**6)
            )
        sheets = {}
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # some writers give them wrongly
            rows = list(sheet.iter_rows(max_row=MOST_ROWS, max_col=MOST_COLUMNS, values_only=True))
            if sheet.sheet_state == "visible" and any(value is not None for row in rows for value in row):
                sheets[sheet.title] = rows
    name, rows = next(iter(sheets.items()), ("", []))
    if len(sheets) > 1:
        notes.append(tr("Of {sheets} sheets, only “{name}” is read.", sheets=len(sheets), name=name))
    if len(rows) == MOST_ROWS and any(rows[-1]):
        raise InputError(tr("It has over {most_rows:,} rows. Check that it is the right file.", most_rows=MOST_ROWS))
    width = max((k + 1 for row in rows for k, value in enumerate(row) if value is not None), default=0)
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(map(_shown, row[:width]) for row in rows)
    return text.getvalue()


def _shown(value: object) -> str:
    if isinstance(value, time):
        return f"{value:%H:%M}"
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)
