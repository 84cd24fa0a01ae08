"""Two ways to iterate sweeps on one mesh. Each improves the state in place."""

from collections.abc import Callable

import numpy as np

from numeric.arrays import Floats
from numeric.paths.relaxation.anderson import Anderson
from numeric.paths.relaxation.sweeps import Sweeper
from numeric.runtime.progress import Progress

_PATIENCE = 40  # sweeps in which the residual must halve
_STAGES = 12  # of pseudo-time, between two looks at the mesh
_STAGE_SWEEPS = 45


def accelerate(
    sweeper: Sweeper,
    sweep: Callable[[Floats], Floats],
    state: Floats,
    goal: float,
    progress: Progress,
) -> bool:
    """Extrapolate straight to the fixed point. Say whether the residual reached `goal`."""
    anderson = _anderson(sweeper)
    first = best = residual = anderson.advance(state, sweep(state))
    stale = 0
    while residual > goal and stale < _PATIENCE:
        done = max(0.0, np.log(residual / first) / np.log(goal / first))
        progress(f"Relaxing the path on {sweeper.mesh.points} time points", done)
        residual = anderson.advance(state, sweep(state))
        best, stale = (residual, 0) if residual < best / 2 else (best, stale + 1)
    return residual <= goal


def creep(
    sweeper: Sweeper,
    sweep: Callable[[Floats], Floats],
    state: Floats,
    goal: float,
    progress: Progress,
) -> bool:
    """Follow the plain iteration, many sweeps at a stride. Say whether it came to rest.

    Along directed cycles the sites' fronts must slide far apart in time, which linear
    extrapolation cannot do. The plain iteration is monotone and gets there, but slowly; an
    implicit Euler step in its pseudo-time does `stride` of its sweeps for the price of few.
    """
    anderson = _anderson(sweeper)
    stride = 30.0
    for _ in range(_STAGES):
        anchor = state.copy()
        anderson.restart()
        first = residual = np.inf
        for count in range(_STAGE_SWEEPS):
            progress(f"Letting the fronts slide on {sweeper.mesh.points} time points", None)
            image = sweep(state)
            image += (anchor - image) / (1 + stride)
            residual = anderson.advance(state, image)
            first = first if count else residual
            if not residual > 0.1 * first:
                break
        if first <= goal:
            return True
        if residual <= 0.1 * first:
            stride *= 3 if count < _STAGE_SWEEPS / 2 else 1.5
        else:
            stride /= 2
            if not residual < first:
                state[:] = anchor
    return False


def _anderson(sweeper: Sweeper) -> Anderson:
    weights = sweeper.weights.reshape(-1, 1)
    return Anderson(weights, (len(weights), sweeper.mesh.points), sweeper.over_rows)
