"""The events of an ordinary BIDS `events.tsv`, and how they join a recording's own markers."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from nirspeak.formats.event_table import is_event_table, is_window, table_beside
from nirspeak.formats.files.text import NO_VALUE, from_text, read_text, table_rows
from nirspeak.model.errors import InputError
from nirspeak.model.recording import Marker
from nirspeak.model.schedule import Role

NAMING_COLUMNS = ("trial_type", "condition", "event_type", "value")  # the first that is filled names the event
SAME_S = 0.002


def table_for(recording: Path) -> Path | None:
    """The table beside the recording, or else the nearest that BIDS lets it inherit from a folder above."""
    if (beside := table_beside(recording)).is_file():
        return beside
    folders = list(recording.absolute().parents)[:4]
    roots = [k for k, folder in enumerate(folders) if (folder / "dataset_description.json").is_file()]
    entities = set(recording.stem.split("_"))
    for folder in folders[: roots[0] + 1] if roots else []:
        fitting = [table for table in folder.glob("*_events.tsv") if set(table.stem.split("_")[:-1]) <= entities]
        if fitting:
            return max(fitting, key=lambda table: len(table.name))
    return None


def with_table(own: Sequence[Marker], table: Path, notes: list[str]) -> list[Marker]:
    """BIDS tables are where events get corrected, so an ordinary one replaces the file's own markers.

    An event table of ours only adds what the file lacks.
    """
    ours = is_event_table(table)
    try:
        rows = [row for _, row in table_rows(read_text(table), {"onset"}) if not (ours and _is_planned(row))]
    except InputError as error:
        notes.append(f"“{table.name}” is not used. {error}")
        return list(own)
    listed = _markers(rows, own, table.name, notes)
    if ours:
        return [*own, *_lacking(listed, own)]
    if not listed:
        return list(own)
    # A typed note is in our SNIRF files but not in their tables, and a bad stretch stays bad.
    lasting = [marker for marker in _lacking(own, listed) if marker.name.startswith(("BAD_", "note/"))]
    if not own:
        notes.append(f"The events are those of “{table.name}”.")
    elif len(listed) + len(lasting) != len(own) or _lacking(listed, own):
        notes.append(f"The events of “{table.name}” differ from the file's own, and are used in their place.")
    return [*listed, *lasting]


def _markers(rows: list[dict[str, str]], own: Sequence[Marker], name: str, notes: list[str]) -> list[Marker]:
    """Where a row gives no trial type or no length, the file's own marker at that time lends them."""
    own_at = {round(marker.onset_s, 2): marker for marker in own}
    markers, unknown_lengths = [], 0
    for row in rows:
        onset_s, duration_s = _number(row, "onset"), _number(row, "duration")
        if onset_s is None:
            continue
        names = [from_text(row[column]) for column in NAMING_COLUMNS if _is_filled(row, column)]
        marker = Marker(names[0] if names else "event", onset_s, max(duration_s or 0.0, 0.0))
        twin = own_at.get(round(onset_s, 2))
        if twin and not _is_filled(row, "trial_type"):
            marker = replace(marker, name=twin.name)
        if twin and duration_s is None:
            marker = replace(marker, duration_s=twin.duration_s)
        unknown_lengths += duration_s is None and not marker.duration_s
        markers.append(marker)
    if len(markers) < len(rows):
        notes.append(f"Rows of “{name}” that have no onset are left out: {len(rows) - len(markers)}.")
    if unknown_lengths:
        notes.append(f"Rows of “{name}” that have no duration get a length of 0: {unknown_lengths}.")
    return markers


def _is_filled(row: dict[str, str], column: str) -> bool:
    return row.get(column, "").lower() not in ("", NO_VALUE)


def _number(row: dict[str, str], column: str) -> float | None:
    try:
        number = float(row.get(column, "").lstrip("'").replace(",", ".").replace("−", "-"))
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def _is_planned(row: dict[str, str]) -> bool:
    """Whether a row of an event table is a window of any role, and so no marker."""
    return is_window(row) or row.get("trial_type") in tuple(Role)


def _lacking(markers: Sequence[Marker], others: Sequence[Marker]) -> list[Marker]:
    """The markers that are not among the others. A table has no tabs or line breaks, so white space does not count."""
    by_moment = defaultdict(list)
    for other in others:
        for moment in {round(other.onset_s - SAME_S, 1), round(other.onset_s + SAME_S, 1)}:
            by_moment[moment].append(other)

    def is_same(marker: Marker, other: Marker) -> bool:
        apart_s = max(abs(other.onset_s - marker.onset_s), abs(other.duration_s - marker.duration_s))
        return apart_s < SAME_S and other.name.split() == marker.name.split()

    return [each for each in markers if not any(is_same(each, other) for other in by_moment[round(each.onset_s, 1)])]
