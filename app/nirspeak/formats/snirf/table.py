"""A SNIRF file's table of samples, read some rows at a time."""

import h5py
import numpy as np

from nirspeak.formats.snirf.hdf5 import check_held, numbers_in
from nirspeak.model.arrays import Floats, Ints
from nirspeak.model.errors import InputError
from nirspeak.model.limits import check_size
from nirspeak.model.recording import PIECE_VALUES

EXCERPT_VALUES = 2_000_000


class DataTable:
    """Its rows are (sample, column), whichever way round they are stored. It needs its file to be open."""

    def __init__(self, block: h5py.Group, columns: int) -> None:
        self._stored = block["dataTimeSeries"]
        check_held(self._stored)
        length = self._stored.shape[0]
        width = self._stored.size // length
        self._transposed = width != columns == length
        if width != columns and not self._transposed:
            raise InputError(f"It has {width} data columns but describes {columns}. Export the recording again.")
        self.columns = columns
        self.samples: int = width if self._transposed else length
        self.piece_rows = max(PIECE_VALUES // columns, 1)
        self._offsets = numbers_in(block, "dataOffset")

    def whole(self) -> Floats:
        """Every row, if they are not too many."""
        check_size(self.samples, self.columns)
        return self._read(slice(None))

    def excerpt(self) -> Floats:
        """Evenly spread rows, enough to tell the size of the values. Of a small table, that is all of them."""
        return self._read(slice(None, None, -(-self.samples * self.columns // EXCERPT_VALUES)))

    def rows(self, numbers: Ints) -> Floats:
        """They are next to each other, unless the file's time stamps are out of order."""
        first, end = int(numbers.min()), int(numbers.max()) + 1
        check_size(end - first, self.columns)
        return self._read(slice(first, end))[numbers - first]

    def _read(self, rows: slice) -> Floats:
        if self._transposed:
            table = np.asarray(self._stored[:, rows]).reshape(self.columns, -1).T
        else:
            table = np.asarray(self._stored[rows]).reshape(-1, self.columns)
        return table + self._offsets if len(self._offsets) == self.columns else table
