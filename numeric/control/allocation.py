"""Find whom to treat: the share-out of a budget that minimises the action, beside simple rules."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from numeric.arrays import Floats
from numeric.control.descent import Budget, minimise
from numeric.control.objectives import (
    action_objective,
    least_budget,
    lowest_r0,
    prevalence_objective,
)
from numeric.model.epidemic import THRESHOLD
from numeric.model.model import Model, require_cycle
from numeric.model.sis import SisEpidemic
from numeric.paths.routes import find_routes
from numeric.prediction.node_level import RARE_ACTION, community_doubts
from numeric.runtime.errors import ConvergenceError, InputError
from numeric.runtime.progress import Progress, silent

COSTS = ("per-class", "per-node")
_TOLERANCE = 1e-4  # of the optimality gap, over the action
_LOOSEST_GAP = 1e-2
_FEW_SITES = 8  # prevalence can have several minima; with so few sites each corner is tried
_SCAN_POINTS = 21


@dataclass(frozen=True, eq=False)
class Outcome:
    """What comes of adding `rates` to the sites' recovery rates."""

    rates: Floats
    r0: float
    action: float
    prevalence: float
    doubts: tuple[str, ...] = ()

    def summary(self) -> dict[str, float]:
        return {"action": self.action, "r0": self.r0, "prevalence": self.prevalence}


@dataclass(frozen=True, eq=False, kw_only=True)
class Control:
    """`scan` is the action at even steps of the second site's share, if there are two sites.

    `least_budget` is set if this budget can end the endemic state; `best` then lowers R0 most.
    `measured` holds simulations, by plan.
    """

    model: Model
    budget: Budget
    cost: str
    untreated: Outcome
    best: Outcome
    baselines: dict[str, Outcome]
    optimality_gap: float | None = None
    least_budget: float | None = None
    scan: Floats | None = None
    measured: dict[str, Any] | None = None
    partial: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def weights(self, outcome: Outcome) -> Floats:
        """Each site's share of the budget."""
        return self.budget.costs * outcome.rates / self.budget.total

    def summary(self) -> dict[str, Any]:
        keys = "method", "log_time", "log_time_error"
        measured = {
            name: {key: getattr(each.estimate, key) for key in keys}
            for name, each in (self.measured or {}).items()
        }
        return {
            **self.model.summary(),
            "budget": self.budget.total,
            "cost": self.cost,
            "action": self.best.action,
            "action_untreated": self.untreated.action,
            "log_speedup": self.untreated.action - self.best.action,
            "r0_treated": self.best.r0,
            "prevalence": self.best.prevalence,
            "prevalence_untreated": self.untreated.prevalence,
            "optimality_gap": self.optimality_gap,
            "least_budget": self.least_budget,
            "labels": list(self.model.structure.labels),
            "weights": self.weights(self.best),
            "rates": self.best.rates,
            "baselines": {
                name: {**outcome.summary(), "weights": self.weights(outcome)}
                for name, outcome in self.baselines.items()
            },
            "measured": measured or None,
            "partial": self.partial,
        }


def best_treatment(
    model: Model,
    budget: float,
    *,
    cost: str = "per-class",
    jobs: int | None = None,
    progress: Progress = silent,
) -> Control:
    """The extra rates sum to `budget`; with the cost "per-node", each times its site's size."""
    purse = _budget(model, budget, cost)
    untreated = _outcome(model, np.zeros(len(model.sizes)), jobs, _staged(progress, "No treatment"))
    plans, warnings = _rules(model, purse, progress)
    baselines = {
        name: _outcome(model, rates, jobs, _staged(progress, f"Baseline {name}"))
        for name, rates in plans.items()
    }
    control = Control(
        model=model,
        budget=purse,
        cost=cost,
        untreated=untreated,
        best=baselines["min_r0"],
        baselines=baselines,
        notes=model.notes,
        warnings=(*model.warnings, *warnings, *untreated.doubts),
    )
    starts = list(baselines.values())
    if len(model.sizes) == 2:
        shares = np.linspace(0, 1, _SCAN_POINTS)
        plan_of = np.column_stack([1 - shares, shares]) * purse.total / purse.costs
        scan = [_outcome(model, rates, jobs, _staged(progress, "Scanning")) for rates in plan_of]
        control, starts = replace(control, scan=np.array([s.action for s in scan])), starts + scan
    if untreated.r0 <= THRESHOLD:
        warning = "There is no endemic state even without treatment."
        return replace(control, least_budget=0.0, warnings=(*control.warnings, warning))
    if control.best.r0 <= THRESHOLD:
        progress("Finding the least budget that is enough", None)
        return replace(control, least_budget=least_budget(model, purse))

    start = min(starts, key=lambda outcome: outcome.action)
    report = _staged(progress, "Lowering the action")
    objective = partial(action_objective, model, jobs=jobs, progress=report)
    found = minimise(objective, purse, start.rates, _TOLERANCE)
    if found.gap > _LOOSEST_GAP:
        raise ConvergenceError(
            f"the best treatment was not found: up to {found.gap:.0%} of the action may remain"
        )
    best = _outcome(model, found.rates, jobs, report)
    warning = f"The action is below {RARE_ACTION:g} after treatment, so it is only a guide."
    return replace(
        control,
        best=best,
        optimality_gap=found.gap,
        warnings=control.warnings + (warning,) * (best.action < RARE_ACTION),
    )


def _budget(model: Model, total: float, cost: str) -> Budget:
    if not 0 < total < np.inf:
        raise InputError(f"the budget must be finite and positive, not {total:g}")
    if cost not in COSTS:
        raise InputError(f"unknown cost {cost!r}; choose from {', '.join(COSTS)}")
    if model.structure.kind == "pair":
        raise InputError("the pair model has no classes to share a budget between")
    if model.treatment is not None:
        raise InputError("the model is already treated; start from the untreated one")
    require_cycle(model.structure)
    if not model.beta:
        raise InputError("with no infection there is nothing to treat; raise --r0 or --beta")
    return Budget(float(total), model.sizes if cost == "per-node" else model.sizes**0, model.alpha)


def _rules(model: Model, budget: Budget, progress: Progress) -> tuple[dict[str, Floats], list[str]]:
    """Degree means strength on a weighted graph, and in plus out on a directed one."""
    ones, modes = np.ones(len(model.sizes)), model.spectrum
    centrality = 0 * ones
    centrality[modes.sites] = np.sqrt(modes.right * modes.left)
    plans = {
        "uniform": budget.in_proportion(ones),
        "degree": budget.in_proportion(model.coupling @ ones + model.coupling.adjoint @ ones),
        "centrality": budget.in_proportion(centrality),
    }
    progress("Lowering R0", None)
    plans["min_r0"], settled = lowest_r0(model, budget)
    warnings = ["The rule min_r0 did not settle, and is approximate."] * (not settled)
    plans["min_prevalence"] = plans["min_r0"]
    if replace(model, treatment=plans["min_r0"]).r0 > THRESHOLD:

        def objective(rates: Floats) -> tuple[float, Floats]:
            progress("Lowering the prevalence", None)
            return prevalence_objective(model, rates)

        starts = [min(plans.values(), key=lambda rates: objective(rates)[0])]
        if len(ones) <= _FEW_SITES:
            starts += list(np.diag(budget.total / budget.costs))
        found = [minimise(objective, budget, start, 10 * _TOLERANCE) for start in starts]
        lowest = min(found, key=lambda minimum: minimum.value)
        plans["min_prevalence"] = lowest.rates
        if lowest.gap > _LOOSEST_GAP:
            warnings.append("The rule min_prevalence did not settle, and is approximate.")
    return plans, warnings


def _outcome(model: Model, rates: Floats, jobs: int | None, progress: Progress) -> Outcome:
    modes = (replace(model, treatment=rates) if rates.any() else model).spectrum
    r0 = modes.first
    if r0 <= THRESHOLD:
        return Outcome(rates, r0, 0.0, 0.0)
    epidemic = SisEpidemic(model.coupling, model.alpha + rates, modes)
    route = find_routes(epidemic, jobs=jobs, progress=progress)[0]
    prevalence = float(np.average(epidemic.endemic_x, weights=model.sizes))
    doubts = () if rates.any() else community_doubts(route)
    return Outcome(rates, r0, route.path.action, prevalence, doubts)


def _staged(progress: Progress, stage: str) -> Progress:
    return lambda *_: progress(stage, None)


def modest_budget(model: Model, cost: str = "per-class") -> float:
    """A round budget to begin with: spread evenly, it would remove a third of R0 - 1."""
    costs = _budget(model, 1, cost).costs
    rate = model.alpha * (model.r0 / (1 + 2 / 3 * max(model.r0 - 1, 0)) - 1)
    return float(f"{costs.sum() * max(rate, 0.01 * model.alpha):.2g}")
