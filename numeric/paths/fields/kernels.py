"""Compiled integration of each site's two linear equations, by backward differences."""

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.runtime.compiling import lean

_NEWTON_STEPS = 40


@lean
def respond(
    arrows: Ints,
    infectious: Ints,
    rates: Floats,
    ends: Floats,
    fields: Floats,
    weights: Floats,
    vectors: Floats,
    work: Floats,
    response: Floats,
    first: int,
    stop: int,
) -> None:
    """Fill `response` with x_b and y_b of the sites from `first` to `stop`, in these fields.

    `arrows[a]` is the source, the target, and the `by` as an index of `infectious` or -1.
    `ends[0, site]` starts rho and `ends[1, site]` starts phi. `weights[direction, step]` are those
    of the backward differences, newest first. `vectors[site % len(vectors)]` receives rho and phi,
    as (2, times, states). `work` has the shape (2 states + 3, states).
    """
    times, states = fields.shape[3], ends.shape[2]
    for site in range(first, stop):
        own = vectors[site % len(vectors)]
        for direction in range(2):
            sign, time, shift = 1 - 2 * direction, direction * (times - 1), 0.0
            for state in range(states):
                own[direction, time, state] = ends[direction, site, state]
            for step in range(1, times):
                time += sign
                for row in range(states):
                    past = 0.0
                    for back in range(1, weights.shape[2]):
                        earlier = time - sign * min(back, step)
                        past -= weights[direction, step, back] * own[direction, earlier, row]
                    work[2 * states, row] = past
                    for column in range(states):
                        work[row, column] = 0.0
                    work[row, row] = weights[direction, step, 0]
                for kind in range(len(infectious)):
                    work[infectious[kind], infectious[kind]] += fields[1, site, kind, time]
                for arrow in range(len(arrows)):
                    source, by, rate = arrows[arrow, 0], arrows[arrow, 2], rates[arrow, site]
                    if by >= 0:
                        rate *= fields[0, site, by, time]
                    work[source, source] += rate
                    work[arrows[arrow, 1 - direction], arrows[arrow, direction]] -= rate
                shift = _implicit_step(work, shift, weights[direction, step, 0])
                for state in range(states):
                    own[direction, time, state] = work[2 * states + 1, state]
        for time in range(times):
            overlap = 0.0
            for state in range(states):
                overlap += own[0, time, state] * own[1, time, state]
            for kind in range(len(infectious)):
                state = infectious[kind]
                response[0, site, kind, time] = own[0, time, state] * own[1, time, state] / overlap
                response[1, site, kind, time] = 0.0
            for arrow in range(len(arrows)):
                source, target, by = arrows[arrow, 0], arrows[arrow, 1], arrows[arrow, 2]
                if by >= 0:
                    loss = own[0, time, source] * (own[1, time, source] - own[1, time, target])
                    response[1, site, by, time] += rates[arrow, site] * loss / overlap


@lean
def _implicit_step(work: Floats, shift: float, pace: float) -> float:
    """Solve (A + shift) v = past, for the shift at which v sums to 1, and return that shift.

    The rows of `work` are A, room for its factors, past, v, and room for -dv/d(shift). Newton's
    method is applied to 1 / sum(v), which is almost linear in the shift.
    """
    states = work.shape[1]
    past, value, slope = 2 * states, 2 * states + 1, 2 * states + 2
    valid = np.inf
    for _ in range(_NEWTON_STEPS):
        positive = True
        for row in range(states):  # LU without pivoting, as for any M-matrix
            for column in range(states):
                entry = work[row, column] + (shift if row == column else 0.0)
                for inner in range(min(row, column)):
                    entry -= work[states + row, inner] * work[states + inner, column]
                work[states + row, column] = (
                    entry / work[states + column, column] if column < row else entry
                )
            positive &= work[states + row, row] > 0
        if not positive:  # the shift has passed the principal eigenvalue
            shift = (shift + valid) / 2 if valid < np.inf else shift + abs(shift) + pace
            continue
        valid = shift
        for source in range(past, slope):
            for row in range(states):
                entry = work[source, row]
                for column in range(row):
                    entry -= work[states + row, column] * work[source + 1, column]
                work[source + 1, row] = entry
            for row in range(states - 1, -1, -1):
                entry = work[source + 1, row]
                for column in range(row + 1, states):
                    entry -= work[states + row, column] * work[source + 1, column]
                work[source + 1, row] = entry / work[states + row, row]
        total = fall = 0.0
        for row in range(states):
            total += work[value, row]
            fall += work[slope, row]
        shift += total * (total - 1) / fall
        if abs(total - 1) < 1e-6:
            for row in range(states):
                work[value, row] -= (total - 1) / fall * work[slope, row]
            return shift
    work[value, 0] = np.nan
    return 0.0
