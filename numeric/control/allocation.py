"""Find whom to treat: the share-out of a budget that minimises the action, beside simple rules."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from numeric.arrays import Floats
from numeric.control.centrality import centralities, strengths
from numeric.control.comparison import Comparison, Outcome, rank, remarks
from numeric.control.descent import Budget, minimise
from numeric.control.evaluation import Evaluator
from numeric.control.objectives import (
    ActionObjective,
    least_budget,
    lowest_r0,
    prevalence_objective,
)
from numeric.estimators.theory.assumptions import RARE_ACTION
from numeric.model.epidemic import THRESHOLD
from numeric.model.model import Model
from numeric.model.remarks import treatment_notes
from numeric.runtime.arguments import one_of, real_number
from numeric.runtime.errors import ConvergenceError, InputError
from numeric.runtime.progress import Progress, silent

COSTS = ("per-class", "per-node")
TOLERANCE = 1e-4  # of the optimality gap, as a share of the action
_NO_PATH = "There is no path to extinction, so the plan is the one that lowers R0 most."
_LOOSEST_GAP = 1e-2
_FEW_SITES = 8  # prevalence can have several minima; with so few sites each corner is tried
_SCAN_POINTS = 21


@dataclass(frozen=True, eq=False, kw_only=True)
class Control(Comparison):
    """A treatment. `scan` is the action at even steps of the second site's share, if there are two.

    `least_budget` is set if this budget can end the endemic state; `best` then lowers R0 most.
    """

    budget: Budget
    cost: str
    optimality_gap: float | None = None
    least_budget: float | None = None
    scan: Floats | None = None

    @property
    def rival(self) -> str | None:
        return "uniform" if self.baselines else None

    def weights(self, outcome: Outcome) -> Floats:
        """Each site's share of the budget."""
        return self.budget.costs * outcome.rates / (self.budget.total or 1)

    def summary(self) -> dict[str, Any]:
        return {
            **super().summary(),
            "budget": self.budget.total,
            "cost": self.cost,
            "optimality_gap": self.optimality_gap,
            "least_budget": self.least_budget,
            "labels": list(self.model.structure.labels),
            "weights": self.weights(self.best),
            "rates": self.best.rates,
            "baselines": {
                name: {**outcome.summary(), "weights": self.weights(outcome)}
                for name, outcome in self.baselines.items()
            },
        }


def best_treatment(
    model: Model,
    budget: float,
    *,
    cost: str = "per-class",
    start: Any = None,
    infected: Any = (),
    theory: str = "auto",
    seed: int | None = 0,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Control:
    """Share out extra recovery rates so that the action, and with it the time, is least.

    Parameters
    ----------
    model : Model
        From `build_model`, with no treatment.
    budget : float
        The sum of the rates that are added to the sites' rates of recovery, per unit of time.
    cost : {"per-class", "per-node"}
        With "per-node", each class's rate counts once for each of its members.
    start, infected : optional
        The initial state of every time, as for `simulate`. By default everyone is infected.
    theory : {"auto", "node", "edge"}
        How the times with and without the plan are estimated, as in `predict`.
    seed : int or None
        Of the simulations that "auto" may run.
    jobs : int, optional
        The number of cores; all by default.
    progress : callable, optional
        Is told each stage, and the share done if that is known.

    Returns
    -------
    Control
        With the rates by label in `treated`, `log_time`, `log_speedup`, and `baselines`.

    Examples
    --------
    >>> from numeric import build_model
    >>> model = build_model("bimodal:n=200,low=5,high=50,fraction=0.1", beta=0.275)
    >>> {label: round(rate, 1) for label, rate in best_treatment(model, 3).treated.items()}
    {'5': 1.4, '50': 1.6}
    """
    if not 0 < real_number("the budget", budget) < np.inf:
        raise InputError(f"the budget must be finite and positive, not {budget:g}")
    evaluator = replace(
        Evaluator.checked(model, theory, seed, jobs, progress, start, infected), beside=True
    )
    control = _optimised(evaluator, treatment_budget(model, budget, cost), cost)
    best = evaluator.timed(control.best, "Time with the plan")
    said = remarks(model, control.untreated, best)
    return replace(
        control,
        best=best,
        notes=said["notes"] + treatment_notes(model) + control.notes,
        warnings=said["warnings"] + control.warnings,
    )


def treatment_budget(model: Model, total: float, cost: str) -> Budget:
    if not model.treatment_slopes.any():
        raise InputError(
            "treatment adds to alpha, but with these parameters no rate changes with it"
        )
    costs = model.sizes if one_of("cost", cost, COSTS) == "per-node" else model.sizes**0
    return Budget(float(total), costs, model.treated_rate)


def _optimised(evaluator: Evaluator, budget: Budget, cost: str) -> Control:
    model, untreated = evaluator.model, evaluator.untreated()
    baselines, warnings = treatment_baselines(evaluator, budget)
    control = Control(
        **evaluator.given,
        budget=budget,
        cost=cost,
        untreated=untreated,
        best=baselines["min_r0"],
        baselines=baselines,
        warnings=warnings,
    )
    if untreated.action is None or untreated.burns_out:
        control = replace(control, notes=(_NO_PATH,))
    starts = list(baselines.values())
    if len(model.sizes) == 2 and not control.notes:
        shares = np.linspace(0, 1, _SCAN_POINTS)
        splits = np.column_stack([1 - shares, shares]) * budget.total / budget.costs
        scan = [evaluator.outcome(evaluator.treatment(rates), "Scanning") for rates in splits]
        control = replace(control, scan=np.array([each.action for each in scan], float))
        starts += scan
    if control.best.r0 <= THRESHOLD:
        evaluator.progress("Finding the least budget that is enough", None)
        if untreated.r0 <= THRESHOLD and not untreated.prevalence:
            warnings += ("There is no endemic state even without treatment.",)
        return replace(control, least_budget=least_budget(model, budget), warnings=warnings)
    if control.notes:
        return control

    rates, stage = min(starts, key=rank).rates, evaluator.stage("Lowering the action")
    for rough in True, False:  # rough paths lead the way, and refined ones judge the end of it
        objective = ActionObjective(model, evaluator.paths, stage, rough)
        found = minimise(objective, budget, rates, TOLERANCE / (1 + rough))
        rates = found.rates
    if found.gap > _LOOSEST_GAP:
        raise ConvergenceError(
            f"the best treatment was not found: up to {found.gap:.0%} of the action may remain"
        )
    best = evaluator.outcome(evaluator.treatment(found.rates), "Time with the plan", timed=True)
    if found.value < RARE_ACTION and evaluator.theory == "node":
        warnings += (
            f"The action is below {RARE_ACTION:g} after treatment, so it is only a guide.",
        )
    return replace(control, best=best, optimality_gap=found.gap, warnings=warnings)


def treatment_baselines(
    evaluator: Evaluator, budget: Budget
) -> tuple[dict[str, Outcome], tuple[str, ...]]:
    """The outcomes of simple rules, and warnings for those that did not settle."""
    model, ones = evaluator.model, np.ones(len(budget.costs))
    plans = {
        "uniform": budget.in_proportion(ones),
        "degree": budget.in_proportion(strengths(model)),
        "centrality": budget.in_proportion(centralities(model)),
    }
    evaluator.progress("Lowering R0", None)
    plans["min_r0"], settled = lowest_r0(model, budget)
    warnings = ["The rule of least R0 did not settle, and is approximate."] * (not settled)
    plans["min_prevalence"] = plans["min_r0"]
    if replace(model, treatment=plans["min_r0"]).r0 > THRESHOLD:

        def objective(rates: Floats) -> tuple[float, Floats]:
            evaluator.progress("Lowering the prevalence", None)
            return prevalence_objective(model, rates)

        starts = [min(plans.values(), key=lambda rates: objective(rates)[0])]
        if len(ones) <= _FEW_SITES:
            starts += list(np.diag(budget.total / budget.costs))
        found = [minimise(objective, budget, start, 10 * TOLERANCE) for start in starts]
        lowest = min(found, key=lambda minimum: minimum.value)
        plans["min_prevalence"] = lowest.rates if lowest.value else plans["min_r0"]
        if lowest.gap > _LOOSEST_GAP:
            warnings.append("The rule of least prevalence did not settle, and is approximate.")
    outcomes = {
        name: evaluator.outcome(evaluator.treatment(rates), "Comparing simple rules")
        for name, rates in plans.items()
    }
    return outcomes, tuple(warnings)


def modest_budget(model: Model, cost: str = "per-class") -> float:
    """A round budget to begin with: spread evenly, it would remove about a third of R0 - 1."""
    budget = treatment_budget(model, 1, cost)
    growth = model.r0 / (1 + 2 / 3 * max(model.r0 - 1, 0)) - 1
    return float(f"{(budget.costs * budget.alpha).sum() * max(growth, 0.01):.2g}")
