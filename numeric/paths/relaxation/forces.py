"""The forces of a trial path at all times, found for one block of sites at a time."""

import math
from collections.abc import Callable
from functools import cache, partial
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
_WORK_FOR_TWO = 100_000  # from here on, a second core repays the handing over
_STAGES = 8
_LARGE_ENTRIES = 2e6
_LOWEST = -0.02  # clipping at 0 would make the sweep non-smooth all along the tail


@cache
def highest(dtype: DTypeLike) -> float:
    """The largest value of a or w. It keeps 1 - a w positive."""
    return 1 - 45 * float(np.finfo(np.dtype(dtype).name).eps)


def occupancy(own: Floats, other: Floats) -> Floats:
    """x from (a, w), or y from (w, a)."""
    result, both = 1 - other, own * other
    result *= own
    result /= np.subtract(1, both, out=both)
    return result


def is_large(state: Floats) -> bool:
    """Whether a trial path is so far beyond the cache that compiled loops repay their loading."""
    return state.size > _LARGE_ENTRIES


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
        count = max(work[-1] // _BLOCK_WORK + 1, 2 if work[-1] > _WORK_FOR_TWO else 1)
        levels = np.linspace(0, work[-1], count + 1)
        bounds = np.unique(np.searchsorted(work, levels)).tolist()
        self.blocks = [slice(*span) for span in pairwise(bounds)]
        self._rows = [[_rows(c.multiplier, b, dtype) for c in self.couplings] for b in self.blocks]

    def each_block(
        self, state: Floats, task: Callable[[slice, Floats], _Result], image: Floats | None = None
    ) -> list[_Result]:
        """Call `task(sites, forces)` with each block's forces in `state`.

        `state` is first clipped in place, since extrapolation may have left the unit interval.
        If `task` writes the sites' new values to `image`, later stages of blocks feel those in
        place of the old ones. As in the Gauss-Seidel method, that about halves the sweeps.
        """
        sides, times, sites = state.shape
        occupancies = np.empty((sides, sites, times), self.dtype)

        def occupy(values: Floats, index: int) -> None:
            _clip_and_find_occupancies(values, self.blocks[index], occupancies)

        def apply(index: int) -> _Result:
            block = self.blocks[index]
            forces = np.empty((sides, times, block.stop - block.start), self.dtype)
            for side, rows in enumerate(self._rows[index]):
                _multiply(rows, sources[side], forces[side], compiled=is_large(state))
            return task(block, forces)

        every = range(len(self.blocks))
        self.in_parallel(partial(occupy, state), every)
        sources = [
            values if coupling.pool is None else coupling.pool @ values
            for coupling, values in zip(self.couplings, occupancies, strict=True)
        ]
        if image is None or len(every) < _STAGES:
            return self.in_parallel(apply, every)
        results, length = [], 2 * math.ceil(len(every) / _STAGES / 2)  # even, for two cores
        for first in every[::length]:
            stage = every[first : first + length]
            results += self.in_parallel(apply, stage)
            if stage.stop < len(every):
                self.in_parallel(partial(occupy, image), stage)
        return results

    def in_parallel(self, task: Callable[[int], _Result], indices: range) -> list[_Result]:
        """The results of `task` for these indices of blocks, in order."""

        def some(first: int, stop: int) -> list[_Result]:
            return [task(index) for index in indices[first:stop]]

        pieces = self.over_rows(some, len(indices), _BLOCK_WORK * len(indices))
        return [result for piece in pieces for result in piece]


def _clip_and_find_occupancies(state: Floats, sites: slice, out: Floats) -> None:
    """`out` has the shape (sides, sites, times), so that an edge reads one contiguous row."""
    limits = np.array([_LOWEST, highest(state.dtype), 1], state.dtype)
    if is_large(state):
        from numeric.paths.relaxation.kernels import transposed_occupancy

        for side, own in enumerate(state):
            transposed_occupancy(own, state[-1 - side], sites.start, sites.stop, limits, out[side])
    else:
        values = np.clip(state[..., sites], limits[0], limits[1], out=state[..., sites])
        out[:, sites] = occupancy(values, mirrored(values)).transpose(0, 2, 1)


def _multiply(
    rows: sparse.csr_array | Floats, values: Floats, out: Floats, *, compiled: bool
) -> None:
    """`out` = (rows @ values).T."""
    if isinstance(rows, np.ndarray):
        np.matmul(values.T, rows.T, out=out)
    elif compiled:
        from numeric.paths.relaxation.kernels import transposed_product

        flat = values.astype(out.dtype, copy=False).ravel().view([("value", out.dtype)])
        row = np.empty(len(out), out.dtype)
        transposed_product(*unsigned_indices(rows), rows.data, flat, row, out)
    else:
        out[:] = (rows @ values).T


def unsigned_indices(matrix: sparse.csr_array) -> list[Ints]:
    """`indptr` and `indices`, in a type that spares a compiled loop its test for negative ones."""
    return [each.view(f"u{each.itemsize}") for each in (matrix.indptr, matrix.indices)]


def _rows(
    matrix: sparse.csr_array | Floats, block: slice, dtype: DTypeLike
) -> sparse.csr_array | Floats:
    whole = block.stop - block.start == matrix.shape[0]
    return (matrix if whole else matrix[block]).astype(dtype, copy=False)
