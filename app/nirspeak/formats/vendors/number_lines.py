"""Reading the lines of numbers that instruments write as text."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from nirspeak.model.arrays import Floats
from nirspeak.model.errors import InputError
from nirspeak.model.limits import check_size

USUAL_BYTES_A_VALUE = 8


def lines_of(path: Path) -> list[str]:
    """An instrument's lines. Only their ASCII is used, so the code page of names and comments does not matter."""
    check_size(path.stat().st_size // USUAL_BYTES_A_VALUE, 1)
    data = path.read_bytes().removeprefix(b"\xef\xbb\xbf")
    return [line.decode("latin-1") for line in data.splitlines()]


def whole_rows(rows: Sequence[list[str]], name: str, notes: list[str]) -> list[list[str]]:
    """The filled rows, all of one length. A last one that was cut off is left out; any other is refused."""
    filled = [row for row in rows if any(row)]
    if not filled:
        raise InputError(f"{name} holds no data. Choose a file with a recording in it.")
    width = Counter(map(len, filled)).most_common(1)[0][0]
    if len(filled[-1]) < width:
        notes.append(f"The last line of “{name}” is cut off, and is left out.")
        filled.pop()
    for sample, row in enumerate(filled, 1):
        if len(row) != width:
            raise InputError(f"Sample {sample} of {name} has {len(row)} values, not {width}. Copy or export it again.")
    return filled


def as_numbers(rows: Sequence[Sequence[str]], name: str) -> Floats:
    """(row, cell). An empty cell is NaN, and a decimal comma is a point."""
    try:
        return np.array([[float(cell.replace(",", ".") or "nan") for cell in row] for row in rows])
    except ValueError as error:
        raise InputError(f"{name} has text where a number belongs ({error}). Export it again.") from error
