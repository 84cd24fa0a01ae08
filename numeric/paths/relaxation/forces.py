"""The forces of a trial path at all times, found for one block of sites at a time."""

from collections.abc import Callable
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import DTypeLike
from scipy import sparse

from numeric.arrays import Floats, Ints
from numeric.model.sis import SisEpidemic
from numeric.runtime.cores import OverRows

_Result = TypeVar("_Result")

_SITE_WORK = 20  # a site costs about as much as this many edges
_BLOCK_WORK = 400_000  # enough that Python's share is small, and few enough for the cache
_CACHED_BYTES = 16e6  # beyond this, SciPy's product waits on memory for most of its time
_LOWEST = -0.02  # clipping at 0 would make the sweep non-smooth all along the tail


def highest(dtype: DTypeLike) -> float:
    """The largest value of a or w. It keeps 1 - a w positive."""
    return 1 - 45 * float(np.finfo(np.dtype(dtype).name).eps)


def occupancy(own: Floats, other: Floats) -> Floats:
    """x from (a, w), or y from (w, a)."""
    result, both = 1 - other, own * other
    result *= own
    result /= np.subtract(1, both, out=both)
    return result


def mirrored(sides: Floats) -> Floats:
    """For each side the other one, reversed in time."""
    return sides[::-1, ::-1]


class Forces:
    """`blocks` are the slices of sites, and `couplings` has B and, if it differs, its adjoint."""

    def __init__(self, epidemic: SisEpidemic, dtype: DTypeLike, over_rows: OverRows) -> None:
        coupling = epidemic.coupling
        self.couplings = [coupling] if coupling.symmetric else [coupling, coupling.adjoint]
        self.dtype, self.over_rows = dtype, over_rows
        work = coupling.matrix.indptr + _SITE_WORK * np.arange(coupling.sites + 1)
        self.work = int(work[-1])
        levels = np.linspace(0, self.work, self.work // _BLOCK_WORK + 2)
        bounds = np.unique(np.searchsorted(work, levels)).tolist()
        self.blocks = [slice(*span) for span in pairwise(bounds)]
        self._rows = [[_rows(c.matrix, b, dtype) for c in self.couplings] for b in self.blocks]

    def each_block(self, state: Floats, task: Callable[[slice, Floats], _Result]) -> list[_Result]:
        """Call `task(sites, forces)` with each block's forces in `state`.

        `state` is first clipped in place, since extrapolation may have left the unit interval.
        """
        sides, times, sites = state.shape
        occupancies = np.empty((sides, sites, times), self.dtype)
        top = highest(self.dtype)

        def occupy(first: int, stop: int) -> None:
            for block in self.blocks[first:stop]:
                values = np.clip(state[..., block], _LOWEST, top, out=state[..., block])
                occupancies[:, block] = occupancy(values, mirrored(values)).transpose(0, 2, 1)

        def apply(first: int, stop: int) -> list[_Result]:
            results = []
            for block, rows in zip(self.blocks[first:stop], self._rows[first:stop], strict=True):
                forces = np.empty((sides, times, block.stop - block.start), self.dtype)
                for side in range(sides):
                    self._multiply(rows[side], sources[side], forces[side])
                results.append(task(block, forces))
            return results

        self.over_rows(occupy, len(self.blocks), self.work * times)
        sources = [
            values if coupling.pool is None else coupling.pool @ values
            for coupling, values in zip(self.couplings, occupancies, strict=True)
        ]
        pieces = self.over_rows(apply, len(self.blocks), self.work * times)
        return [result for piece in pieces for result in piece]

    def _multiply(self, rows: sparse.csr_array, values: Floats, out: Floats) -> None:
        """`out` = (rows @ values).T."""
        if values.nbytes < _CACHED_BYTES:
            out[:] = (rows @ values).T
            return
        from numeric.paths.relaxation.kernels import transposed_product

        flat, row = values.ravel().view([("value", out.dtype)]), np.empty(len(out), out.dtype)
        transposed_product(*unsigned_indices(rows), rows.data, flat, row, out)


def unsigned_indices(matrix: sparse.csr_array) -> list[Ints]:
    """`indptr` and `indices`, in a type that spares a compiled loop its test for negative ones."""
    return [each.view(f"u{each.itemsize}") for each in (matrix.indptr, matrix.indices)]


def _rows(matrix: sparse.csr_array, block: slice, dtype: DTypeLike) -> sparse.csr_array:
    whole = block.stop - block.start == matrix.shape[0]
    return (matrix if whole else matrix[block]).astype(dtype, copy=False)
