"""Compiled integration of each site's two linear equations, by backward differences.

A block of sites is stepped together. They are the last axis of every array, and the innermost
loop, which the compiler turns into vector instructions.
"""

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.runtime.compiling import inlined, lean

_NEWTON_STEPS = 40
_SUM_TOLERANCE = 1e-6  # a last linear correction leaves its square


@lean
def integrate(
    arrows: Ints,
    infectious: Ints,
    rates: Floats,
    fields: Floats,
    weights: Floats,
    backward: int,
    vectors: Floats,
    matrices: Floats,
    columns: Floats,
    numbers: Floats,
) -> None:
    """Fill `vectors[time, state]` with rho from its first time, or `backward` phi from its last.

    `arrows[a]` is the source, the target, and the `by` as an index of `infectious` or -1.
    `fields` are [force or cost, infectious state, time]. `weights[step]` are those of the backward
    differences, newest first. The last three arrays are room for `_implicit_step`.
    """
    times, states, sites = vectors.shape
    matrix, past, sign = matrices[0], columns[0], 1 - 2 * backward
    for step in range(1, times):
        time = times - 1 - step if backward else step
        for row in range(states):
            for column in range(states):
                diagonal = weights[step, 0] if row == column else 0.0
                for site in range(sites):
                    matrix[row, column, site] = diagonal
            for site in range(sites):
                past[row, site] = 0.0
            for back in range(1, weights.shape[1]):
                weight, earlier = weights[step, back], vectors[time - sign * min(back, step), row]
                for site in range(sites):
                    past[row, site] -= weight * earlier[site]
        for kind in range(len(infectious)):
            state = infectious[kind]
            for site in range(sites):
                matrix[state, state, site] += fields[1, kind, time, site]
        for arrow in range(len(arrows)):
            source, by = arrows[arrow, 0], arrows[arrow, 2]
            leaving = matrix[source, source]
            moving = matrix[arrows[arrow, 1 - backward], arrows[arrow, backward]]
            for site in range(sites):
                rate = rates[arrow, site] * (fields[0, by, time, site] if by >= 0 else 1.0)
                leaving[site] += rate
                moving[site] -= rate
        _implicit_step(matrices, columns, numbers, weights[step, 0], vectors[time])


@lean
def exert(arrows: Ints, infectious: Ints, rates: Floats, vectors: Floats, exerted: Floats) -> None:
    """Add x_b and y_b, times rho . phi, to `exerted`. `vectors` holds rho and phi."""
    _, times, _, sites = vectors.shape
    for time in range(times):
        rho, phi = vectors[0, time], vectors[1, time]
        for kind in range(len(infectious)):
            state = infectious[kind]
            for site in range(sites):
                exerted[0, kind, time, site] += rho[state, site] * phi[state, site]
        for arrow in range(len(arrows)):
            source, target, by = arrows[arrow, 0], arrows[arrow, 1], arrows[arrow, 2]
            if by >= 0:
                for site in range(sites):
                    loss = rho[source, site] * (phi[source, site] - phi[target, site])
                    exerted[1, by, time, site] += rates[arrow, site] * loss


@inlined()
def _implicit_step(
    matrices: Floats, columns: Floats, numbers: Floats, pace: float, result: Floats
) -> None:
    """Solve (A + shift) v = past, for the shift at which v sums to 1.

    `matrices` are A and room for its factors. `columns` are past, and room for v and -dv/d(shift).
    `numbers` are the shift of the step before, which is replaced, and room for four more.
    Newton's method is applied to 1 / sum(v), which is almost linear in the shift.
    """
    states, sites = result.shape
    value, slope = columns[1], columns[2]
    shift, valid, least_pivot = numbers[0], numbers[1], numbers[2]
    total, fall = numbers[3], numbers[4]
    for site in range(sites):
        valid[site] = np.inf
    for _ in range(_NEWTON_STEPS):
        _factorise(matrices[0], shift, matrices[1], least_pivot)
        _solve(matrices[1], columns[0], value, total)
        _solve(matrices[1], value, slope, fall)
        unsettled = 0
        for site in range(sites):
            now, excess = shift[site], total[site] - 1
            # Without positive pivots, the shift has passed the principal eigenvalue.
            is_valid = least_pivot[site] > 0
            back = (now + valid[site]) / 2 if valid[site] < np.inf else now + abs(now) + pace
            fall[site] = excess / fall[site]
            shift[site] = now + total[site] * fall[site] if is_valid else back
            valid[site] = now if is_valid else valid[site]
            unsettled += not (is_valid & (abs(excess) < _SUM_TOLERANCE))
        if not unsettled:
            break
    for row in range(states):
        for site in range(sites):
            corrected = value[row, site] - fall[site] * slope[row, site]
            result[row, site] = np.nan if unsettled else corrected


@inlined()
def _factorise(matrix: Floats, shift: Floats, factors: Floats, least_pivot: Floats) -> None:
    """LU of matrix + shift without pivoting, as for any M-matrix. The pivots are kept inverted."""
    states, _, sites = matrix.shape
    for row in range(states):
        for column in range(states):
            for site in range(sites):
                factors[row, column, site] = matrix[row, column, site]
        for column in range(row):
            for site in range(sites):
                factors[row, column, site] *= factors[column, column, site]
            for later in range(column + 1, states):
                for site in range(sites):
                    product = factors[row, column, site] * factors[column, later, site]
                    factors[row, later, site] -= product
        for site in range(sites):
            pivot = factors[row, row, site] + shift[site]
            least_pivot[site] = least_pivot[site] if row and least_pivot[site] < pivot else pivot
            factors[row, row, site] = 1 / pivot


@inlined()
def _solve(factors: Floats, right: Floats, solution: Floats, total: Floats) -> None:
    """`total` receives the sum of the solution."""
    states, sites = right.shape
    for row in range(states):
        for site in range(sites):
            solution[row, site] = right[row, site]
        for column in range(row):
            for site in range(sites):
                solution[row, site] -= factors[row, column, site] * solution[column, site]
    for site in range(sites):
        total[site] = 0.0
    for row in range(states - 1, -1, -1):
        for column in range(row + 1, states):
            for site in range(sites):
                solution[row, site] -= factors[row, column, site] * solution[column, site]
        for site in range(sites):
            solution[row, site] *= factors[row, row, site]
            total[site] += solution[row, site]
