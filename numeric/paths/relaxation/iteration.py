"""Two ways to repeat a sweep on one mesh until it converges. Each improves the state in place."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from numeric.arrays import Floats
from numeric.paths.relaxation.anderson import Anderson
from numeric.paths.relaxation.sweeps import Sweeper
from numeric.runtime.progress import Progress

Sweep: TypeAlias = Callable[[Sweeper, Floats], Floats]

_PATIENCE = 40  # sweeps in which the residual must halve
_STAGES = 12  # steps in pseudo-time on one mesh
_STAGE_SWEEPS = 45


def accelerate(
    sweep: Sweep, sweeper: Sweeper, state: Floats, goal: float, progress: Progress
) -> bool:
    """Extrapolate straight to the fixed point. Say whether the residual reached `goal`."""
    anderson = _anderson(sweeper)
    first = best = residual = anderson.advance(state, sweep(sweeper, state))
    stale = 0
    while residual > goal and stale < _PATIENCE:
        done = max(0.0, np.log(residual / first) / np.log(goal / first))
        progress(f"Relaxing the path on {sweeper.mesh.points} time points", done)
        residual = anderson.advance(state, sweep(sweeper, state))
        best, stale = (residual, 0) if residual < best / 2 else (best, stale + 1)
    return residual <= goal


def continue_in_pseudo_time(
    sweep: Sweep, sweeper: Sweeper, state: Floats, goal: float, progress: Progress
) -> bool:
    """Follow the plain iteration, many sweeps at a stride. Say whether it came to rest.

    The plain iteration is monotone and converges where extrapolation does not, but slowly. With
    the count of sweeps as a time, an implicit Euler step does `stride` sweeps for the price of few.
    """
    anderson, stride = _anderson(sweeper), 30.0
    for _ in range(_STAGES):
        before = state.copy()
        anderson.restart()
        first = residual = np.inf
        for count in range(_STAGE_SWEEPS):
            progress(f"Relaxing the path slowly on {sweeper.mesh.points} time points", None)
            image = sweep(sweeper, state)
            image += (before - image) / (1 + stride)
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
                state[:] = before
    return False


def _anderson(sweeper: Sweeper) -> Anderson:
    return Anderson(sweeper.weights[:, None], sweeper.image.shape, sweeper.forces.over_rows)
