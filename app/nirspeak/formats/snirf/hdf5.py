"""Reading HDF5 from anyone: nothing outside the file, and nothing larger than the file could hold."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from nirspeak.model.arrays import Floats
from nirspeak.model.errors import InputError
from nirspeak.model.limits import check_size

SMALL_BYTES, MOST_PACKED = 1_000_000, 1100  # deflate cannot pack tighter than 1,032 to 1
OUTSIDE = "It points into other files, which is refused. Export it again as one whole file."


@contextmanager
def opened(path: Path) -> Iterator[h5py.File]:
    if not h5py.is_hdf5(path):
        raise InputError("It is not a SNIRF file: it is empty, or not in HDF5 format. Export the recording again.")
    with h5py.File(path, "r") as file:
        if file.id.links.visit(lambda _, link: link.type > h5py.h5l.TYPE_SOFT or None, info=True):
            raise InputError(OUTSIDE)
        yield file


def check_held(dataset: h5py.Dataset) -> None:
    """Refuse a dataset whose values are not in this file."""
    if dataset.size * dataset.dtype.itemsize > max(SMALL_BYTES, MOST_PACKED * dataset.id.get_storage_size()):
        raise InputError(
            f"It declares {dataset.size:,} values in {dataset.name} that it does not hold. Export it again."
        )
    if dataset.is_virtual or dataset.external:
        raise InputError(OUTSIDE)


def whole(dataset: h5py.Dataset) -> Any:
    """Every value of a dataset, if they are there and not too many."""
    check_held(dataset)
    check_size(dataset.size, 1)
    return dataset[()]


def numbered(parent: h5py.Group, stem: str) -> list[h5py.Group]:
    found = (re.fullmatch(rf"{stem}(\d*)", name) for name in parent)
    return [parent[match[0]] for match in sorted(filter(None, found), key=lambda match: int(match[1] or 0))]


def _flat(group: Any, name: str) -> Any:
    dataset = group.get(name)
    return np.ravel(whole(dataset)) if dataset is not None and dataset.size else np.empty(0)


def strings_in(group: Any, name: str) -> list[str]:
    return [(v.decode(errors="replace") if isinstance(v, bytes) else str(v)).strip("\0 ") for v in _flat(group, name)]


def text_in(group: Any, name: str) -> str:
    return next(iter(strings_in(group, name)), "")


def numbers_in(group: h5py.Group, name: str) -> Floats:
    return np.asarray(_flat(group, name), float)
