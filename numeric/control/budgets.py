"""The best plan of treatment for any budget, on either side of threshold."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from numeric.arrays import Floats
from numeric.control.allocation import TOLERANCE
from numeric.control.descent import Budget, minimise
from numeric.control.evaluation import Evaluator
from numeric.control.objectives import ActionObjective, least_budget, lowest_r0

GROWTH, MOST_GROWTHS = 4.0, 10  # so the largest budget tried is a million times the rates
NEAR_THRESHOLD = 1.01  # below this R0, lowering the action is lowering R0


class PlansByBudget:
    """`unit` is a budget of 1, and `scale` the budget that doubles every rate of recovery."""

    def __init__(self, evaluator: Evaluator, unit: Budget, *, has_action: bool) -> None:
        self.evaluator, self.unit, self._has_action = evaluator, unit, has_action
        self.scale = float((unit.costs * unit.alpha).sum())

    @cached_property
    def threshold(self) -> float | None:
        """The budget that brings R0 down to 1."""
        model = self.evaluator.model
        self.evaluator.progress("Finding the budget that ends the endemic state", None)
        for growth in range(MOST_GROWTHS):
            enough = replace(self.unit, total=self.scale * GROWTH**growth)
            if replace(model, treatment=lowest_r0(model, enough)[0]).r0 <= 1:
                return least_budget(model, enough)
        return None

    def rates(self, total: float, stage: str) -> Floats:
        """The plan of least action. Past threshold, what is left over is spread evenly, since the
        time is then set by how fast the last cases recover, wherever they are."""
        model, budget = self.evaluator.model, replace(self.unit, total=total)
        if self.threshold is not None and total >= self.threshold:
            evenly = np.full(len(budget.costs), (total - self.threshold) / budget.costs.sum())
            if not self.threshold:
                return evenly
            return lowest_r0(model, replace(budget, total=self.threshold))[0] + evenly
        rates = lowest_r0(model, budget)[0]
        treated = replace(model, treatment=rates)
        if len(rates) == 1 or not self._has_action or treated.r0 < NEAR_THRESHOLD:
            return rates
        paths, progress = self.evaluator.paths, self.evaluator.stage(stage)
        objective = ActionObjective(model, paths, progress, rough=True)
        return minimise(objective, budget, rates, 30 * TOLERANCE).rates
