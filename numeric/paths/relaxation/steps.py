"""Implicit steps in time of independent sites, in given forces.

A step is a = past + span * da/dt, which is a quadratic in a:

    curvature * a^2 - slope * a + gain + past = 0,

with gain = span * force, curvature = span * counterforce, and
slope = 1 + span * (force + counterforce + recovery).
"""

import numpy as np

from numeric.arrays import Floats
from numeric.paths.relaxation.forces import highest, mirrored
from numeric.paths.relaxation.mesh import Mesh

_COMPILED_POINTS = 200
_TINY = 1e-30


def implicit_step(
    past: Floats, span: float, force: Floats, counterforce: Floats, recovery: Floats
) -> tuple[Floats, Floats]:
    """One step, and its derivative by `force`."""
    constant = span * force + np.minimum(past, 1)
    slope = 1 + span * (force + recovery + counterforce)
    root = np.sqrt(np.maximum(slope * slope - 4 * span * counterforce * constant, _TINY))
    value = np.minimum(2 * constant / (slope + root), highest(float))
    return value, span * (1 - value) / root


def integrate(
    mesh: Mesh, starts: Floats, forces: Floats, recovery: Floats, out: Floats, *, is_large: bool
) -> None:
    """Write to `out` all the steps of all sides from `starts`, of the shape (sides, sites).

    Compiled code repays its loading if the whole path `is_large`, or on a long mesh.
    """
    dtype, order = forces.dtype, mesh.order
    weights, spans = (each.astype(dtype) for each in mesh.implicit_steps())
    weights, limits = weights[::-1].copy(), np.array([_TINY, highest(dtype), 1], dtype)
    if is_large or mesh.points > _COMPILED_POINTS:
        from numeric.paths.relaxation.kernels import take_steps

        for side, start in enumerate(starts):
            values = np.zeros((order - 1 + mesh.points, len(start)), dtype)
            values[:order] = start
            both = forces[side], forces[-1 - side]
            take_steps(*both, recovery.astype(dtype), spans, weights, limits, values)
            out[side] = values[order - 1 :]
        return
    # The sides are laid side by side, so that one NumPy call takes a step of them all.
    values = np.empty((order - 1 + mesh.points, starts.size), dtype)
    values[:order] = starts.ravel()
    force, counterforce = (np.hstack(list(each)) for each in (forces, mirrored(forces)))
    _take_steps(force, counterforce, np.tile(recovery, len(starts)), spans, weights, limits, values)
    out[:] = values[order - 1 :].reshape(mesh.points, *starts.shape).transpose(1, 0, 2)


def _take_steps(
    force: Floats,
    counterforce: Floats,
    recovery: Floats,
    spans: Floats,
    weights: Floats,
    limits: Floats,
    values: Floats,
) -> None:
    """`values` begins with a row for each of `weights`, oldest first; the last is at time 0.

    `limits` are the least discriminant, the highest value, and 1.
    """
    gain, curvature = spans[:, None] * force, spans[:, None] * counterforce
    half_slope = (gain + curvature + (1 + spans[:, None] * recovery)) / 2
    squares, order = half_slope**2, len(weights)
    tiny, ceiling, one = np.repeat(limits[:, None], len(recovery), axis=1)  # faster than scalars
    for time in range(1, len(gain)):
        constant = np.minimum(weights @ values[time - 1 : time - 1 + order], one)
        constant += gain[time]
        root = np.sqrt(np.maximum(squares[time] - curvature[time] * constant, tiny))
        root += half_slope[time]
        constant /= root
        np.minimum(constant, ceiling, out=values[time - 1 + order])
