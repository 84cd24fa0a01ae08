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

# On a longer mesh a solve takes so many small steps that compiled code repays its loading.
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


def integrate(mesh: Mesh, starts: Floats, forces: Floats, recovery: Floats) -> Floats:
    """All the steps of all sides from `starts`, of the shape (sides, sites)."""
    dtype, order = forces.dtype, mesh.order
    weights, spans = (each.astype(dtype) for each in mesh.implicit_steps())
    # Time comes first, so that a step works on one contiguous row.
    spans = spans[:, None, None]
    gain = np.multiply(spans, forces.transpose(1, 0, 2), order="C")
    curvature = np.multiply(spans, mirrored(forces).transpose(1, 0, 2), order="C")
    half_slope = gain + curvature
    half_slope += 1 + spans * recovery.astype(dtype)
    half_slope *= 0.5
    gain, curvature, half_slope = (
        e.reshape(mesh.points, -1) for e in (gain, curvature, half_slope)
    )
    values = np.empty((order - 1 + mesh.points, starts.size), dtype)
    values[:order] = starts.ravel()
    take_steps = _take_steps
    if mesh.points > _COMPILED_POINTS:
        from numeric.paths.relaxation.kernels import take_steps
    take_steps(gain, curvature, half_slope, weights[::-1].copy(), highest(dtype), values)
    return values[order - 1 :].reshape(mesh.points, *starts.shape).transpose(1, 0, 2)


def _take_steps(
    gain: Floats, curvature: Floats, half_slope: Floats, weights: Floats, top: float, values: Floats
) -> None:
    """`values` begins with a row for each of `weights`, oldest first; the last is at time 0."""
    order = len(weights)
    one, tiny, ceiling = (np.full(values.shape[1], each, values.dtype) for each in (1, _TINY, top))
    for time in range(1, len(gain)):
        constant = np.minimum(weights @ values[time - 1 : time - 1 + order], one)
        constant += gain[time]
        root = np.sqrt(np.maximum(half_slope[time] ** 2 - curvature[time] * constant, tiny))
        root += half_slope[time]
        constant /= root
        np.minimum(constant, ceiling, out=values[time - 1 + order])
