"""What all readers do with markers: finding them in a sampled channel, and telling of those that cannot be used."""

from collections.abc import Iterable

import numpy as np

from nirspeak.model.arrays import Floats
from nirspeak.model.recording import Marker

NO_LENGTHS = "The file does not say how long its events lasted, so their lengths are 0."
FAR_OUTSIDE_S = 600.0


def markers_in_channel(times_s: Floats, codes: Floats) -> list[Marker]:
    """A marker wherever a sampled trigger channel changes to a code other than 0."""
    codes = np.nan_to_num(codes)
    changes = np.flatnonzero((np.diff(codes, prepend=0) != 0) & (codes != 0))
    return [Marker(f"{codes[k]:.15g}", float(times_s[k])) for k in changes]


def rejected_note(count: int) -> str:
    """For trials that Homer marked with -1 (by hand) or -2 (for motion)."""
    return f"Trials that are marked as rejected, with -1 or -2 as Homer does, are left out: {count}."


def near_the_recording(markers: Iterable[Marker], end_s: float, notes: list[str]) -> tuple[Marker, ...]:
    """In time order. Those just outside the recording stay; those on some other clock are left out."""
    ordered = sorted(markers, key=lambda marker: (marker.onset_s, marker.name))
    kept = tuple(marker for marker in ordered if -FAR_OUTSIDE_S < marker.onset_s < end_s + FAR_OUTSIDE_S)
    if len(kept) < len(ordered):
        notes.append(
            f"Events that lie far outside the recording, as if stamped by another clock, are left out: "
            f"{len(ordered) - len(kept)} of {len(ordered)}."
        )
    if outside := sum(not -1 <= marker.onset_s <= end_s + 1 for marker in kept):
        notes.append(f"Events that lie outside the recording, and so have no data: {outside} of {len(ordered)}.")
    return kept
