"""Find the least treatment that brings the mean time to extinction down to a target.

The plan's estimated time is at most the target. The search gives up at a budget some 100,000 times
the rates. Theory alone refuses a target that is too near threshold for it.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from numeric.control.allocation import Control, treatment_baselines, treatment_budget
from numeric.control.budgets import GROWTH, MOST_GROWTHS, NEAR_THRESHOLD, PlansByBudget
from numeric.control.comparison import Outcome, remarks
from numeric.control.descent import Budget
from numeric.control.evaluation import Evaluator
from numeric.estimators.theory.assumptions import RARE_ACTION
from numeric.model.epidemic import THRESHOLD
from numeric.model.model import Model, checked_model
from numeric.runtime.arguments import real_number
from numeric.runtime.errors import ConvergenceError, InputError
from numeric.runtime.progress import Progress, silent
from numeric.runtime.times import time_in

_SHORTEST, _LONGEST = 1e-100, 1e300
_MOST_TRIALS = 14
_TIME_TOLERANCE = 2e-3  # in ln T, for an estimate that has no noise
_BUDGET_TOLERANCE = 1e-3
_CURVE_SHARES = (0.5, 1.15, 0.8)  # of the budget; the curve gets these, unless it has one near


@dataclass(frozen=True, eq=False, kw_only=True)
class LeastTreatment(Control):
    """The treatment of least budget whose mean time is at most `target_time`.

    `curve` holds the outcome of each budget that was tried, in rising order. If the target is not
    `reached`, the plan is that of the largest. `budget_low` and `budget_high` are where the ends
    of the time's range meet the target, or None if they do not within the curve.
    """

    target_time: float
    reached: bool
    budget_low: float | None
    budget_high: float | None
    curve: dict[float, Outcome]

    def summary(self) -> dict[str, Any]:
        points = [outcome.time_summary() for outcome in self.curve.values()]
        keys = "log_time", "log_time_low", "log_time_high", "log_time_basis"
        return {
            **super().summary(),
            "target_time": self.target_time,
            "reached": self.reached,
            "budget": self.budget.total if self.reached else None,
            "budget_low": self.budget_low,
            "budget_high": self.budget_high,
            "curve": {"budget": list(self.curve), **{k: [p[k] for p in points] for k in keys}},
        }


def check_target(target_time: Any) -> float:
    if not _SHORTEST <= real_number("the target time", target_time) <= _LONGEST:
        raise InputError(
            f"--target-time must be a positive time, from {_SHORTEST:g} to {_LONGEST:g}, "
            f"not {target_time:g}"
        )
    return float(target_time)


def least_treatment(
    model: Model,
    target_time: float | str,
    *,
    cost: str = "per-class",
    start: Any = None,
    infected: Any = (),
    theory: str = "auto",
    seed: int | None = 0,
    jobs: int | None = None,
    progress: Progress = silent,
) -> LeastTreatment:
    """Find the least budget, and its plan, that brings the mean time down to a target.

    Parameters
    ----------
    model : Model
        From `build_model`, with no treatment.
    target_time : float or str
        The mean time to extinction, in the unit of the rates or like "10y".
    cost : {"per-class", "per-node"}
        With "per-node", each class's rate counts once for each of its members.
    start, infected : optional
        The initial state of every time, as for `simulate`. By default everyone is infected.
    theory : {"auto", "node", "edge"}
        How times are estimated, as in `predict`.
    seed : int or None
        Of the simulations that "auto" may run.
    jobs : int, optional
        The number of cores; all by default.
    progress : callable, optional
        Is told each stage, and the share done if that is known.

    Returns
    -------
    LeastTreatment
        With `reached`, `budget.total` and its range, the rates by label in `treated`, and the
        `curve` of time against budget.

    Examples
    --------
    >>> from numeric import build_model
    >>> round(least_treatment(build_model("mixed:n=200", r0=2), 1000).budget.total, 2)
    0.54
    """
    target_time = time_in(checked_model(model).unit, target_time, "target_time")
    goal = math.log(check_target(target_time))
    evaluator = Evaluator.checked(model, theory, seed, jobs, progress, start, infected)
    search = _Search(evaluator, treatment_budget(model, 1, cost), goal)
    total = search.least()
    reached, curve = total is not None, search.curve
    total = max(curve) if total is None else total
    for share in _CURVE_SHARES * bool(reached and total):
        if all(abs(share * total - tried) > 0.1 * total for tried in curve):
            search.log_time(share * total)
    curve, budget = dict(sorted(curve.items())), replace(search.unit, total=total)
    baselines, warnings = treatment_baselines(evaluator, budget) if reached and total else ({}, ())
    said = remarks(model, curve[0], curve[total])
    said["warnings"] += warnings
    low, high = (_crossing(curve, total, end, goal) for end in ("log_time_low", "log_time_high"))
    return LeastTreatment(
        **evaluator.given,
        untreated=curve[0],
        best=curve[total],
        baselines=baselines,
        budget=budget,
        cost=cost,
        least_budget=search.plans.threshold if total and curve[total].r0 <= THRESHOLD else None,
        target_time=float(target_time),
        reached=reached,
        budget_low=None if low is None or not reached else min(low, total),
        budget_high=None if high is None or not reached else max(high, total),
        curve=curve,
        **said,
    )


class _Search:
    """The time of each budget's best plan, and a root of that curve."""

    def __init__(self, evaluator: Evaluator, unit: Budget, goal: float) -> None:
        self.evaluator, self.unit, self.goal = evaluator, unit, goal
        self.curve = {0.0: evaluator.untreated()}
        self.plans = PlansByBudget(evaluator, unit, has_action=bool(self.curve[0.0].action))

    def least(self) -> float | None:
        """False position with the Illinois rule, which keeps a bracket although times are noisy."""
        if -math.inf < self.log_time(0.0) <= self.goal:
            return 0.0
        threshold = self.plans.threshold
        # Just past threshold, since the path solvers are slowest at R0 = 1 itself.
        low, high = 0.0, NEAR_THRESHOLD * threshold if threshold else self.plans.scale
        for _ in range(MOST_GROWTHS):
            if self.log_time(high) <= self.goal:
                break
            low, high = high, GROWTH * high
        else:
            return None
        weights, last = [1.0, 1.0], None
        for _ in range(_MOST_TRIALS):
            slack = self._slack(high)
            if self.log_time(high) >= self.goal - slack or high - low <= _BUDGET_TOLERANCE * high:
                break
            aim = _straightened(self.goal - slack / 2, self.log_time(high))
            ends = [_straightened(self.log_time(t), self.log_time(high)) for t in (low, high)]
            above, below = weights[0] * (ends[0] - aim), weights[1] * (aim - ends[1])
            share = above / (above + below) if math.isfinite(above + below) else 0.5
            middle = low + (high - low) * min(max(share, 0.02), 0.98)
            side = int(self.log_time(middle) <= self.goal)
            low, high = (low, middle) if side else (middle, high)
            weights[side], weights[1 - side] = 1.0, weights[1 - side] / (2 if side == last else 1)
            last = side
        if not math.isfinite(self.log_time(high)):
            raise ConvergenceError(
                f"the target lies too near threshold, at a budget above {low:.4g}, for "
                f"--theory {self.evaluator.theory} to give a time; use --theory auto"
            )
        return high

    def log_time(self, total: float) -> float:
        if total not in self.curve:
            evaluator, stage = self.evaluator, f"Trying a budget of {total:.4g}"
            plan = evaluator.treatment(self.plans.rates(total, stage))
            self.curve[total] = evaluator.outcome(plan, stage, timed=True)
        outcome = self.curve[total]
        if outcome.log_time is not None:
            return outcome.log_time
        if self.evaluator.theory != "auto" and (outcome.action or 0) < RARE_ACTION:
            return -math.inf  # shorter than any time that a theory can give
        raise ConvergenceError(f"no time could be estimated for a budget of {total:.4g}")

    def _slack(self, total: float) -> float:
        """How far below the target a time may lie: about one standard error, if it is measured."""
        lifetime = self.curve[total].lifetime
        if lifetime is None or lifetime.basis != "measured" or lifetime.log_time_high is None:
            return _TIME_TOLERANCE
        return max(_TIME_TOLERANCE, (lifetime.log_time_high - self.log_time(total)) / 2)


def _straightened(log_time: float, shortest: float) -> float:
    """ln T grows about as the square of the budget's distance from threshold."""
    return math.sqrt(1 + log_time - shortest) if shortest > -math.inf else math.nan


def _crossing(curve: dict[float, Outcome], total: float, end: str, goal: float) -> float | None:
    """The budget at which one end of the time's range meets the target.

    The range at `total` is carried along the curve of estimates, made monotone. So the ranges of
    other budgets, which may rest on another basis, do not enter.
    """
    lifetime = curve[total].lifetime
    bound = lifetime and getattr(lifetime, end)
    if lifetime is None or lifetime.log_time is None or bound is None:
        return None
    timed = {budget: each.log_time for budget, each in curve.items() if each.log_time is not None}
    times = np.minimum.accumulate(np.array(list(timed.values()))) + bound - lifetime.log_time
    if goal < times[-1]:
        return None
    return float(np.interp(-goal, -times, list(timed)))
