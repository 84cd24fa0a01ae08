"""Compiled loops for the slow cases: long meshes, very large graphs, and R0 close to threshold."""

import math

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.runtime.compiling import lean, lean_sums
from numeric.runtime.random_numbers import prefetch

_AHEAD = 8  # edges; a neighbour's row is asked for this long before it is needed
_LINE_BYTES = 64
_TILE = 64  # sites transposed at once


@lean
def transposed_product(
    indptr: Ints, indices: Ints, data: Floats, flat: np.ndarray, row: Floats, out: Floats
) -> None:
    """`out` = (matrix @ values).T, where `row` is room for one row of the values.

    On a large graph each edge reads a row that is not in the cache, so the rows are prefetched.
    That takes records, so `flat` holds the values in a row, each as the field `value`.
    """
    times = np.uint64(len(row))
    line, last = np.uint64(_LINE_BYTES // row.itemsize), np.uint64(len(indices) - 1)
    for site in range(out.shape[1]):
        for time in range(times):
            row[time] = 0
        for edge in range(indptr[site], indptr[site + 1]):
            coming = indices[min(edge + np.uint64(_AHEAD), last)] * times
            for offset in range(np.uint64(0), times + line - np.uint64(1), line):
                prefetch(flat, coming + offset)
            first, weight = indices[edge] * times, data[edge]
            for time in range(times):
                row[time] += weight * flat[first + time].value
        for time in range(times):
            out[time, site] = row[time]


@lean
def transposed_occupancy(
    own: Floats, other: Floats, first: int, stop: int, limits: Floats, out: Floats
) -> None:
    """Clip the sites from `first` to `stop` of `own`, and write their occupancy to `out`.

    `other` is the other side, not yet reversed in time. `limits` are the lowest and the highest
    value, and 1, in the precision of the rest.
    """
    lowest, highest, one, last = limits[0], limits[1], limits[2], len(own) - 1
    for tile in range(first, stop, _TILE):
        for time in range(len(own)):
            for site in range(np.uint64(tile), np.uint64(min(tile + _TILE, stop))):
                mine = own[time, site] = min(max(own[time, site], lowest), highest)
                theirs = min(max(other[last - time, site], lowest), highest)
                out[site, time] = mine * (one - theirs) / (one - mine * theirs)


@lean
def take_steps(
    force: Floats,
    other_force: Floats,
    recovery: Floats,
    spans: Floats,
    weights: Floats,
    limits: Floats,
    values: Floats,
) -> None:
    """The same as `steps._take_steps`, for one side. `other_force` is not yet reversed in time."""
    tiny, highest, one, order = limits[0], limits[1], limits[2], len(weights)
    half = one / (one + one)
    for time in range(1, len(force)):
        now, span, mirror = time - 1 + order, spans[time], len(force) - 1 - time
        for back in range(order):
            weight, earlier = weights[back], time - 1 + back
            for site in range(len(recovery)):
                values[now, site] += weight * values[earlier, site]
        for site in range(len(recovery)):
            gain, curvature = span * force[time, site], span * other_force[mirror, site]
            constant = min(values[now, site], one) + gain
            half_slope = half * (one + gain + curvature + span * recovery[site])
            root = math.sqrt(max(half_slope * half_slope - curvature * constant, tiny))
            values[now, site] = min(constant / (half_slope + root), highest)


@lean_sums
def _product(indptr: Ints, indices: Ints, data: Floats, vector: Floats, out: Floats) -> None:
    """(1 - matrix) times `vector`."""
    for row in range(len(out)):
        total = vector[row]
        for entry in range(indptr[row], indptr[row + 1]):
            total -= data[entry] * vector[indices[entry]]
        out[row] = total


@lean_sums
def _dot(left: Floats, right: Floats, weights: Floats) -> float:
    total = 0.0
    for index in range(len(left)):
        total += weights[index] * left[index] * right[index]
    return total


@lean
def bicgstab(
    indptr: Ints,
    indices: Ints,
    data: Floats,
    sizes: Floats,
    source: Floats,
    tolerance: float,
    most_steps: int,
    work: Floats,
) -> bool:
    """Van der Vorst's method for (1 - matrix) u = source. Say whether it converged.

    `work` has five rows: 0, which becomes u; two copies of `source`; and two spare.
    """
    solution, residual, search, image, smoothed = work[0], work[1], work[2], work[3], work[4]
    overlap = _dot(source, source, sizes)
    goal = tolerance * tolerance * overlap
    if overlap < 1e-200:
        return True
    for _ in range(most_steps):
        _product(indptr, indices, data, search, image)
        length = overlap / _dot(source, image, sizes)
        if not math.isfinite(length):
            break
        for site in range(len(source)):
            solution[site] += length * search[site]
            residual[site] -= length * image[site]
        if _dot(residual, residual, sizes) <= goal:
            break
        _product(indptr, indices, data, residual, smoothed)
        weight = _dot(smoothed, residual, sizes) / _dot(smoothed, smoothed, sizes)
        for site in range(len(source)):
            solution[site] += weight * residual[site]
            residual[site] -= weight * smoothed[site]
        previous, overlap = overlap, _dot(source, residual, sizes)
        turn = overlap / previous * length / weight
        if _dot(residual, residual, sizes) <= goal or not math.isfinite(turn):
            break
        for site in range(len(source)):
            search[site] = residual[site] + turn * (search[site] - weight * image[site])
    return _dot(residual, residual, sizes) <= goal
