"""Implicit steps in time, with all nodes and pairs solved together, and the steady state."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from numeric.arrays import Floats
from numeric.paths.edge.equations import EdgeEquations
from numeric.paths.relaxation.anderson import Anderson
from numeric.runtime.cores import OverRows
from numeric.runtime.errors import ConvergenceError
from numeric.runtime.progress import Progress

Velocity: TypeAlias = Callable[[Floats, Floats], tuple[Floats, Floats]]

_MOST_ITERATIONS = 80
_MOST_STEADY_STEPS = 80
_ROUNDING = 1e-15  # no residual falls below this


class ImplicitStepper:
    """Solves v = past + span * velocity(v) by Jacobi iteration, with Anderson acceleration."""

    def __init__(self, weights: Floats, over_rows: OverRows) -> None:
        """`weights` scale the entries in the norm of a residual."""
        self.weights = weights
        self.anderson = Anderson(weights, (1, len(weights)), over_rows, largest_jump=1)

    def step(
        self,
        velocity: Velocity,
        held: Floats,
        values: Floats,
        past: Floats,
        span: float,
        goal: float,
    ) -> bool:
        """Improve `values` in place, with the rest `held`. Say whether `goal` was met."""
        self.anderson.restart()
        least, best, best_change = np.inf, values, values
        for _ in range(_MOST_ITERATIONS):
            change, stiffness = velocity(values, held)
            change *= span
            change += past - values
            change /= 1 + span * stiffness
            change /= np.sqrt(1 + change * change)  # the variables are logarithms: go by under 1
            weighted = change * self.weights
            residual = float(np.sqrt(weighted @ weighted))
            if residual < least:
                least, best, best_change = residual, values.copy(), change
            elif least == np.inf:
                raise ConvergenceError("the edge-level equations overflowed")
            elif not residual < 3 * least:  # overshot: go back, and take a shorter plain step
                self.anderson.restart()
                least, best_change = 1.5 * least, best_change / 2
                values[:] = best + best_change
                continue
            self.anderson.advance(values[None], (values + change)[None])
            if residual <= max(goal, _ROUNDING):
                return True
        values[:] = best
        return False


def steady_state(
    equations: EdgeEquations,
    stepper: ImplicitStepper,
    x: Floats,
    rate: float,
    share: float,
    progress: Progress,
) -> Floats:
    """The endemic state, by ever longer steps in time from `x`.

    `rate` is about the slowest rate of relaxation, and `share` that over the nodes' own rates.
    """
    values, no_momenta = np.zeros(equations.size), np.zeros(equations.size)
    values[: len(x)] = np.log(x) - np.log1p(-x)
    span, change = 1 / rate, 1.0
    for _ in range(_MOST_STEADY_STEPS):
        progress("Finding the endemic state of the pair approximation", None)
        past, goal = values.copy(), 0.01 * share * min(change, 0.1)
        solved = stepper.step(equations.state_velocity, no_momenta, values, past, span, goal)
        change = float(np.linalg.norm((values - past) * stepper.weights))
        if solved and change < 1e-5 and span * rate > 10:
            return values
        span *= 5 if solved else 0.5
    raise ConvergenceError(
        "the endemic state of the pair approximation did not converge; "
        "R0 may be too close to its threshold"
    )
