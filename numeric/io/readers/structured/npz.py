"""The sparse matrices of `scipy.sparse.save_npz`.

`load_npz` allocates whatever a header declares and hands unchecked indices to compiled code,
so the arrays are measured first and their entries are found with NumPy alone.
"""

import io
import math
import tokenize
import warnings
import zipfile
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from numeric.arrays import Ints
from numeric.io.readers.excerpts import quoted_list
from numeric.io.readers.options import ReadOptions
from numeric.io.readers.structured.builder import NetworkBuilder
from numeric.io.readers.structured.fields import check_size
from numeric.io.readers.unpacking import ARCHIVE_ERRORS, is_npz, zip_members
from numeric.networks.labels import NumberLabels
from numeric.networks.network import Network
from numeric.runtime.errors import InputError

_BAD_ARRAYS = (*ARCHIVE_ERRORS, KeyError, IndexError, TypeError, SyntaxError, tokenize.TokenError)

_Arrays = dict[str, NDArray[Any]]
_Entries = tuple[Ints, Ints, NDArray[Any]]


def read_npz(data: bytes, name: str, options: ReadOptions) -> Network | None:
    """The network in a zip of NumPy arrays; None for any other zip."""
    builder = NetworkBuilder(name, "a SciPy sparse matrix", options)
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        members = zip_members(archive, len(data), name)
        if not is_npz(members):
            return None
        builder.refuse_options("weight", content="matrix")
        keys = [member.filename.removesuffix(".npy") for member in members]
        if not {"format", "shape", "data"} <= set(keys):
            raise InputError(
                f"{name} holds the arrays {quoted_list(keys)}, not a sparse matrix; "
                "write it with scipy.sparse.save_npz"
            )
        arrays = {key: _array(archive, m, name) for key, m in zip(keys, members, strict=True)}
        nodes = _size(arrays, name)
        rows, columns, values = _entries(arrays, nodes)
    except InputError:
        raise
    except _BAD_ARRAYS:
        raise InputError(f"{name} is cut short or damaged; save the matrix again") from None
    with np.errstate(over="ignore", invalid="ignore"):
        weights = values.astype(np.float64)
    for entry in np.flatnonzero(~(np.isfinite(weights) & ((weights >= 0) | options.unweighted)))[
        :1
    ]:
        raise InputError(
            f"{name}: the entry [{rows[entry]}, {columns[entry]}] is {weights[entry]:g}; "
            "a weight must be finite, and may be negative only with --unweighted"
        )
    if values.dtype.kind == "b":
        return builder.matrix(NumberLabels(nodes), rows[values], columns[values], None)
    return builder.matrix(NumberLabels(nodes), rows, columns, weights)


def _array(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str) -> NDArray[Any]:
    with archive.open(member) as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of headers that Python 2 wrote
        first = npy.read_magic(file) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(file)
        if dtype.hasobject:
            raise InputError(f"{name} holds pickled objects, which are never opened")
        if math.prod(shape) * dtype.itemsize != member.file_size - file.tell():
            raise ValueError
        file.seek(0)
        return npy.read_array(file, allow_pickle=False)


def _size(arrays: _Arrays, name: str) -> int:
    if arrays["shape"].size > 8:
        raise ValueError
    shape = _indices(arrays["shape"]).tolist()
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(
            f"{name}: the matrix has the shape {tuple(shape)}; an adjacency matrix is square, "
            "so write a two-mode network as a list of edges"
        )
    if arrays["data"].dtype.kind not in "biuf":
        raise InputError(f"{name}: the entries are not real numbers")
    check_size(name, shape[0], arrays["data"].size)
    return int(shape[0])


def _indices(values: NDArray[Any]) -> Ints:
    if values.dtype.kind not in "iu" or values.ndim != 1:
        raise ValueError
    return values.astype(np.int64)


def _entries(arrays: _Arrays, nodes: int) -> _Entries:
    layout, values = arrays["format"].item(), arrays["data"]
    layout = layout.decode() if isinstance(layout, bytes) else layout
    if layout == "coo":
        ends = arrays["coords"] if "coords" in arrays else (arrays["row"], arrays["col"])
        rows, columns = map(_indices, ends)
    elif layout == "dia":
        diagonals, columns = np.nonzero(values)
        rows = columns - _indices(arrays["offsets"])[diagonals]
        inside = (rows >= 0) & (rows < nodes) & (columns < nodes)  # the rest is padding
        rows, columns, values = rows[inside], columns[inside], values[diagonals, columns][inside]
    elif layout in ("csr", "csc", "bsr"):
        rows, columns, values = _compressed(arrays, nodes, blocks=layout == "bsr")
        rows, columns = (columns, rows) if layout == "csc" else (rows, columns)
    else:
        raise ValueError
    inside = (rows >= 0) & (rows < nodes) & (columns >= 0) & (columns < nodes)
    if not (rows.shape == columns.shape == values.shape and inside.all()):
        raise ValueError
    return rows, columns, values


def _compressed(arrays: _Arrays, nodes: int, *, blocks: bool) -> _Entries:
    starts, minor, values = _indices(arrays["indptr"]), _indices(arrays["indices"]), arrays["data"]
    height, width = values.shape[1:] if blocks else (1, 1)
    fits = (len(starts) - 1) * height == nodes and starts[-1] == len(minor) == len(values)
    if not fits or starts[0] != 0 or (starts[1:] < starts[:-1]).any() or (minor >= nodes).any():
        raise ValueError
    major = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    if not blocks:
        return major, minor, values
    block, down, across = np.nonzero(values)
    return major[block] * height + down, minor[block] * width + across, values[block, down, across]
