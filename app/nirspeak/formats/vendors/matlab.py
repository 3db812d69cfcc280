"""Reading MATLAB files, in the older formats or in 7.3, which is HDF5."""

import math
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import scipy

from nirspeak.formats.snirf.hdf5 import opened, whole
from nirspeak.model.errors import InputError
from nirspeak.model.limits import check_size

USED = ("d", "t", "s", "aux", "SD", "SD3D", "CondNames", "tIncMan", "probeInfo")
DEEPEST = 3  # nothing that is used lies deeper, and references can run in circles


def load_matlab(path: Path) -> dict[str, Any]:
    """The variables that Homer and NIRx use. Structures are dictionaries, and axes of length 1 are dropped."""
    if h5py.is_hdf5(path):
        with opened(path) as hdf5:
            return {name: _value(hdf5[name], 1) for name in USED if name in hdf5}
    try:
        with path.open("rb") as file:
            for _, shape, _ in scipy.io.whosmat(file):
                check_size(math.prod(shape), 1)
            file.seek(0)
            variables = scipy.io.loadmat(file, simplify_cells=True, variable_names=USED)
    except (scipy.io.matlab.MatReadError, NotImplementedError, ValueError) as error:
        raise InputError("It is not a MATLAB file, or it is damaged. Export the recording again.") from error
    return {name: value.toarray() if scipy.sparse.issparse(value) else value for name, value in variables.items()}


def _value(node: Any, depth: int) -> Any:
    """MATLAB stores its axes in reverse, text as UTF-16 numbers, and a cell as references."""
    if depth > DEEPEST or node.attrs.get("MATLAB_empty"):
        return np.empty(0)
    if "MATLAB_sparse" in node.attrs:
        return _sparse(node)
    if isinstance(node, h5py.Group):
        return {name: _value(child, depth + 1) for name, child in node.items()}
    stored = np.asarray(whole(node)).T
    if h5py.check_ref_dtype(node.dtype):
        return [_value(node.file[reference], depth + 1) for reference in stored.ravel()]
    if node.attrs.get("MATLAB_class") in (b"char", "char"):
        return stored.astype("<u2").tobytes().decode("utf-16-le", "replace")
    return np.squeeze(stored)


def _sparse(group: h5py.Group) -> Any:
    starts = whole(group["jc"])
    shape = int(group.attrs["MATLAB_sparse"]), len(starts) - 1
    check_size(*shape)
    if "data" not in group:
        return np.zeros(shape)
    matrix = scipy.sparse.csc_array((whole(group["data"]), whole(group["ir"]), starts), shape)
    matrix.check_format(full_check=True)
    return matrix.toarray()
