"""MATLAB .mat files up to version 7, read by SciPy: one square matrix, dense or sparse."""

import io
import math
import warnings
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat, whosmat

from numeric.io.readers.excerpts import quoted, quoted_list
from numeric.io.readers.options import ReadOptions
from numeric.io.readers.structured.builder import NetworkBuilder
from numeric.io.readers.structured.fields import check_size
from numeric.io.readers.structured.node_labels import LabelsFromOne
from numeric.networks.network import Network
from numeric.runtime.errors import InputError


def read_matlab(data: bytes, name: str, options: ReadOptions) -> Network:
    """The only square matrix in the file or in its structs, or the one that --weight names."""
    builder = NetworkBuilder(name, "a MATLAB file", options)
    builder.refuse_options(content="matrix")
    try:
        matrices = _square_matrices(data, name)
    except (InputError, MemoryError):
        raise
    except Exception:  # SciPy raises errors of a dozen kinds on a damaged file
        raise InputError(f"{name} is cut short or damaged; save the matrix again") from None
    if not matrices:
        raise InputError(
            f"{name} holds no square matrix of real numbers; write a two-mode network as a list "
            "of edges"
        )
    chosen = [key for key in matrices if options.weight in (None, key, key.partition(".")[2])]
    if len(chosen) != 1:
        raise InputError(
            f"{name} has the square matrices {quoted_list(matrices)}; choose with --weight NAME"
        )
    builder.remarks.append(f"the matrix is {quoted(chosen[0])}")
    entries = sparse.coo_array(matrices[chosen[0]].astype(np.float64))
    weights = None if (entries.data == 1).all() else entries.data
    return builder.matrix(LabelsFromOne(entries.shape[0]), entries.row, entries.col, weights)


def _square_matrices(data: bytes, name: str) -> dict[str, Any]:
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # SciPy only warns of a variable that it cannot read
        wanted = []
        for key, shape, kind in whosmat(io.BytesIO(data)):
            if kind == "struct" or _is_square(shape):
                # whosmat calls a sparse matrix of booleans logical, just as a dense one.
                check_size(name, shape[0], 0 if kind in ("sparse", "logical") else math.prod(shape))
                wanted.append(key)
        variables = loadmat(io.BytesIO(data), variable_names=wanted, simplify_cells=True)
    for key, value in list(variables.items()):
        if isinstance(value, dict):  # such as Problem.A in the SuiteSparse collection
            variables |= {f"{key}.{field}": inner for field, inner in value.items()}
    matrices = {
        key: value
        for key, value in variables.items()
        if _is_square(getattr(value, "shape", ())) and value.dtype.kind in "biuf"
    }
    for matrix in filter(sparse.issparse, matrices.values()):
        if matrix.format == "csc":
            matrix.check_format(full_check=True)
    return matrices


def _is_square(shape: tuple[int, ...]) -> bool:
    return len(shape) == 2 and shape[0] == shape[1] > 1
