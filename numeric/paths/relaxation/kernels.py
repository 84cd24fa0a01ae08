"""Compiled loops over sites. Those ending in `first, stop` work on that range of rows."""

from typing import TypeAlias

import numpy as np
from scipy import sparse

from numeric.arrays import Floats, Ints
from numeric.runtime.compiling import cached

MEMORY = 5  # earlier points that a step may use
_LANES = 16  # sites marched together, so that their square roots are vectorised
_TOP = 1 - 1e-14  # keeps 1 - a w positive
_BOTTOM = -0.02  # clipping at 0 would make the sweep non-smooth all along the tail

# Eighth-order central differences, for the action.
_SLOPE = (4 / 5, -1 / 5, 4 / 105, -1 / 280)

compiled = cached(fastmath={"contract", "reassoc", "nsz"})

Csr: TypeAlias = tuple[Ints, Ints, Floats]


def csr_parts(matrix: sparse.csr_array | None) -> Csr:
    """The arrays of a matrix, in the types for which the kernels are compiled."""
    if matrix is None:
        return np.zeros(1, np.int32), np.zeros(0, np.int32), np.zeros(0)
    return (
        matrix.indptr.astype(np.int32, copy=False),
        matrix.indices.astype(np.int32, copy=False),
        matrix.data,
    )


@compiled
def occupancy(own: float, other: float) -> float:
    """x from (a, w), or y from (w, a)."""
    return own * (1 - other) / (1 - own * other)


@compiled
def implicit_step(
    past: float, pace: float, felt: float, opposed: float, recovery: float
) -> tuple[float, float]:
    """Solve a - past = pace da/dt for a. Also return its derivative by `felt`."""
    constant = pace * felt + min(past, 1.0)
    linear = 1 + pace * (felt + recovery + opposed)
    root = np.sqrt(max(linear * linear - 4 * pace * opposed * constant, 1e-300))
    value = min(2 * constant / (linear + root), _TOP)
    return value, pace * (1 - value) / root


@compiled
def occupancies(own: Floats, other: Floats, out: Floats, first: int, stop: int) -> None:
    """Also clip `own` in place, since extrapolation may have left the unit interval."""
    last = own.shape[1] - 1
    for site in range(first, stop):
        mine, theirs, row = own[site], other[site], out[site]
        for time in range(last + 1):
            mine[time] = min(max(mine[time], _BOTTOM), _TOP)
        for time in range(last + 1):
            row[time] = occupancy(mine[time], min(max(theirs[last - time], _BOTTOM), _TOP))


@compiled
def multiply(
    indptr: Ints, indices: Ints, data: Floats, values: Floats, out: Floats, first: int, stop: int
) -> None:
    """A CSR matrix times all time points at once, four edges to a pass."""
    times = values.shape[1]
    for site in range(first, stop):
        row = out[site]
        row[:] = 0
        edge, end = indptr[site], indptr[site + 1]
        while edge + 4 <= end:
            w0, w1, w2, w3 = data[edge], data[edge + 1], data[edge + 2], data[edge + 3]
            v0, v1 = values[indices[edge]], values[indices[edge + 1]]
            v2, v3 = values[indices[edge + 2]], values[indices[edge + 3]]
            for time in range(times):
                row[time] += w0 * v0[time] + w1 * v1[time] + w2 * v2[time] + w3 * v3[time]
            edge += 4
        for single in range(edge, end):
            w0, v0 = data[single], values[indices[single]]
            for time in range(times):
                row[time] += w0 * v0[time]


@compiled
def march(
    felt: Floats,
    opposed: Floats,
    recovery: Floats,
    start: Floats,
    paces: Floats,
    history: tuple[float, ...],
    out: Floats,
    first: int,
    stop: int,
) -> None:
    """Integrate each site from `start` in given fields; `opposed` runs backwards in time."""
    times = len(paces)
    values = np.zeros((times + MEMORY, _LANES))
    h, q, alpha = np.zeros((times, _LANES)), np.zeros((times, _LANES)), np.ones(_LANES)
    for block in range(first, stop, _LANES):
        lanes = min(_LANES, stop - block)
        for lane in range(lanes):
            site = block + lane
            alpha[lane] = recovery[site]
            values[: MEMORY + 1, lane] = start[site]
            for time in range(times):
                h[time, lane] = felt[site, time]
                q[time, lane] = opposed[site, times - 1 - time]
        for time in range(1, times):
            now, pace = time + MEMORY, paces[time]
            for lane in range(lanes):
                past = 0.0
                for back in range(MEMORY):
                    past += history[back] * values[now - 1 - back, lane]
                values[now, lane] = implicit_step(
                    past, pace, h[time, lane], q[time, lane], alpha[lane]
                )[0]
        for lane in range(lanes):
            for time in range(times):
                out[block + lane, time] = values[time + MEMORY, lane]


@compiled
def action_terms(
    forward: Floats,
    backward: Floats,
    force: Floats,
    recovery: Floats,
    sizes: Floats,
    first: int,
    stop: int,
) -> Floats:
    """Three rows over the mesh: p . dx per step, H, and the terms of p . dx beyond the mesh.

    Up to a total derivative, p dx is (a dw - w da) / (2 (1 - a w)).
    """
    times, reach = forward.shape[1], len(_SLOPE)
    totals = np.zeros((3, times))
    a, w = np.empty(times + 4 * reach), np.empty(times + 4 * reach)
    kinetic = np.zeros(times + 2 * reach)
    for site in range(first, stop):
        for padded in range(times + 4 * reach):
            time = min(max(padded - 2 * reach, 0), times - 1)
            a[padded], w[padded] = forward[site, time], backward[site, times - 1 - time]
        size = sizes[site]
        for point in range(times + 2 * reach):
            now = point + reach
            da = dw = 0.0
            for k in range(reach):
                da += _SLOPE[k] * (a[now + k + 1] - a[now - k - 1])
                dw += _SLOPE[k] * (w[now + k + 1] - w[now - k - 1])
            kinetic[point] += size * (a[now] * dw - w[now] * da) / (2 * (1 - a[now] * w[now]))
        for time in range(times):
            now = time + 2 * reach
            gain = recovery[site] * a[now] - force[site, time] * (1 - a[now])
            totals[1, time] += size * w[now] * gain / (1 - a[now] * w[now])
        totals[2, 0] -= size * (np.log1p(-a[0] * w[0]) + np.log1p(-a[-1] * w[-1])) / 2
    for time in range(times):
        totals[0, time] = kinetic[time + reach]
    for point in range(reach):
        totals[2, 0] += kinetic[point] + kinetic[-1 - point]
    return totals
