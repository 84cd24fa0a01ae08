"""Minimise a falling function of the sites' extra recovery rates, within a budget."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from numeric.arrays import Floats

Objective: TypeAlias = Callable[[Floats], tuple[float, Floats]]  # the value and its gradient

_MOST_STEPS = 300
_MEMORY = 5  # a step need only beat the worst of this many earlier values
_HALVINGS = 8


@dataclass(frozen=True, eq=False)
class Budget:
    """Extra rates t >= 0 with `costs` . t = `total`, which are added to the rates `alpha`."""

    total: float
    costs: Floats
    alpha: float | Floats

    def in_proportion(self, pattern: Floats) -> Floats:
        return self.total * pattern / (self.costs @ pattern)

    def fill(self, floor: Floats, slope: Floats) -> Floats:
        """Water-filling: the rates max(0, floor + level slope) that spend the budget."""
        usable = np.flatnonzero(slope > 0)
        order = usable[np.argsort(-floor[usable] / slope[usable], kind="stable")]
        spent, per_level = (np.cumsum((self.costs * each)[order]) for each in (floor, slope))
        level = ((self.total - spent) / per_level).min()
        rates = np.where(slope > 0, np.maximum(floor + level * slope, 0), 0)
        return self.in_proportion(
            rates if rates.any() else 1.0 * (np.arange(len(rates)) == order[0])
        )

    def gap(self, rates: Floats, gradient: Floats) -> float:
        """The Frank-Wolfe gap: the first-order gain of moving the budget to the best site.

        It is 0 at an optimum, and bounds what is left to gain if the function is convex.
        """
        return float(gradient @ rates - self.total * (gradient / self.costs).min())


@dataclass(frozen=True, eq=False)
class Minimum:
    rates: Floats
    value: float
    gradient: Floats
    gap: float  # as a share of the value


def minimise(objective: Objective, budget: Budget, rates: Floats, tolerance: float) -> Minimum:
    """Projected gradient steps of Barzilai and Borwein's length, until the gap is small.

    A site's gradient falls about as the inverse square of its recovery rate, which gives each
    its own scale and makes a step nearly Newton's.
    """
    value, gradient = objective(rates)
    values, length = [value], 1.0
    for _ in range(_MOST_STEPS):
        if budget.gap(rates, gradient) <= tolerance * value:
            break
        gains = -gradient / budget.costs
        curvature = 2 * budget.costs * np.maximum(gains, 0.1 * gains.max()) / (budget.alpha + rates)
        scale = length / curvature
        step = budget.fill(rates - scale * gradient, scale * budget.costs) - rates
        for _ in range(_HALVINGS):
            trial_value, trial_gradient = objective(rates + step)
            if trial_value <= max(values[-_MEMORY:]) + 1e-4 * gradient @ step:
                break
            step = step / 4
        else:
            break
        rise = step @ (trial_gradient - gradient)
        length = float(np.clip(step**2 @ curvature / rise, 1e-5, 1e4)) if rise > 0 else 4 * length
        rates, value, gradient = rates + step, trial_value, trial_gradient
        values.append(value)
    return Minimum(rates, value, gradient, budget.gap(rates, gradient) / value if value else 0.0)
