"""The search that vaccination and cutting contacts share.

Node-level theory is cheap, and proposes plans. It can misrank them on a small or sparse graph, so
the best estimate of the time decides between its plans and those of the simple rules.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.control.comparison import Outcome, rank, remarks
from numeric.control.evaluation import Evaluator
from numeric.control.exchange import Knapsack, exchanged, greedy, swapped
from numeric.control.objectives import site_gains
from numeric.control.sensitivity import Sensitivity, sensitivity
from numeric.exact.equation import exact_log_time, exact_work
from numeric.io.plan_file import Intervention
from numeric.model.interventions import with_plan
from numeric.model.model import Model
from numeric.runtime.errors import ConvergenceError

# The number of paths solved is this over the cost of one, which is counted in edges.
_PATH_WORK, _PATH_OVERHEAD = 2.4e7, 1e5
_FEWEST_SOLVES = 6
_EXACT_WORK, _FEWEST_EXACT_TRIALS = 1e9, 10
_RIVAL_SHARE, _RIVAL_GAP = 1.15, 3.0  # a plan whose action is higher by more is not timed by theory
_REMEMBERED_NUMBERS = 2e7
_BURNS_OUT = (
    "The outbreak burns out by itself, in a time that hardly depends on the contacts, so the plan "
    "is the one that lowers R0 most."
)


@dataclass(frozen=True, eq=False)
class Removal:
    """Items that can be removed from a model, as in `Knapsack`.

    `plan_of` turns a selection into a plan, and `scores_of` gives the items' scores from the
    sensitivity of the model that it leaves.
    """

    costs: Floats
    capacities: Ints
    budget: float
    plan_of: Callable[[Ints], Intervention]
    scores_of: Callable[[Ints, Sensitivity], Floats]


def best_removal(
    evaluator: Evaluator, removal: Removal, rules: Callable[[Knapsack], dict[str, Ints]]
) -> dict[str, Any]:
    """The fields of a `Comparison`. `rules` gives the baselines' selections."""
    model, untreated = evaluator.model, evaluator.untreated()
    use_path = bool(untreated.action)
    views = [_unchanged]
    if model.is_graph and evaluator.theory != "node" and not untreated.burns_out:
        views.append(_saturated)
    knapsacks = [_knapsack(evaluator, removal, view, use_path) for view in views]
    solves = max(_FEWEST_SOLVES, _affordable_solves(model, use_path) // len(views))
    by_rule = rules(knapsacks[0])
    proposals: list[Ints] = []
    for knapsack in knapsacks:
        # Only the last search may start from a rule's plan, so that the proposals differ.
        starts = [
            greedy(knapsack, solves // 2),
            *(by_rule.values() if knapsack is knapsacks[-1] else ()),
        ]
        values = [knapsack.assess(each)[0] for each in starts]
        proposals.append(exchanged(knapsack, starts[int(np.argmin(values))], solves // 2))
    if evaluator.theory == "auto" and not untreated.burns_out:
        refined = _refined_exactly(evaluator, removal, knapsack, [*proposals, *by_rule.values()])
        proposals = proposals if refined is None else [refined]

    outcomes: dict[bytes, Outcome] = {}
    for taken in [*proposals, *by_rule.values()]:
        if taken.tobytes() not in outcomes:
            plan, stage = removal.plan_of(taken), f"Time of plan {len(outcomes) + 1}"
            leader = next(iter(outcomes.values()), None)
            outcome = evaluator.outcome(plan, stage, timed=_times_are_cheap(leader))
            if leader and _may_win(outcome, leader):
                outcome = evaluator.timed(outcome, stage)
            outcomes[taken.tobytes()] = outcome
    best = min(outcomes.values(), key=lambda each: _judged(each, untreated, evaluator.theory))
    best = evaluator.timed(best, "Time with the plan")
    said = remarks(model, untreated, best)
    if untreated.burns_out:
        said["warnings"] += (_BURNS_OUT,)
    elif not use_path:
        said["notes"] += ("There is no path to extinction, so the search was guided by R0.",)
    return {
        **evaluator.given,
        "untreated": untreated,
        "best": best,
        "baselines": {name: outcomes[taken.tobytes()] for name, taken in by_rule.items()},
        **said,
    }


def _unchanged(model: Model) -> Model:
    return model


def _saturated(model: Model) -> Model:
    """The graph with each edge's L transmissions per infectious period cut to 2 L / (2 + L).

    Most of a strong edge's transmissions reach a neighbour who is still infected by the last one,
    which node-level theory ignores. This model only guides the search; no figure comes from it.
    """
    contacts = model.structure.contacts
    matrix, gain = contacts.matrix.copy(), site_gains(model.epidemic).mean()
    matrix.data /= 1 + gain * matrix.data / 2
    return replace(
        model, structure=replace(model.structure, contacts=replace(contacts, matrix=matrix))
    )


def _knapsack(
    evaluator: Evaluator, removal: Removal, view: Callable[[Model], Model], use_path: bool
) -> Knapsack:
    paths = evaluator.paths if use_path else None

    @lru_cache(maxsize=max(4, int(_REMEMBERED_NUMBERS / len(removal.costs))))
    def assess(selection: bytes) -> tuple[float, Floats]:
        taken = np.frombuffer(selection, int)
        left = view(with_plan(evaluator.model, removal.plan_of(taken)))
        found = sensitivity(left, paths, evaluator.stage("Searching for a plan"))
        return found.persistence, removal.scores_of(taken, found)

    limits = removal.costs, removal.capacities, removal.budget
    return Knapsack(*limits, lambda taken: assess(taken.tobytes()))


def _affordable_solves(model: Model, use_path: bool) -> int:
    """A path's cost rises steeply with the number of compartments."""
    contacts, compartments = model.structure.contacts, len(model.dynamics.states)
    entries = contacts.matrix.nnz if contacts.pool is None else contacts.sites**2
    cost = (_PATH_OVERHEAD + entries + 50 * contacts.sites) * (compartments - 1) ** (4 * use_path)
    return int(_PATH_WORK / cost)


def _refined_exactly(
    evaluator: Evaluator, removal: Removal, knapsack: Knapsack, candidates: list[Ints]
) -> Ints | None:
    """The best candidate after swaps that the master equation judges, where that is cheap."""
    work = exact_work(
        with_plan(evaluator.model, removal.plan_of(candidates[0])), **evaluator.initial
    )
    if work * _FEWEST_EXACT_TRIALS > _EXACT_WORK:
        return None

    def judge(taken: Ints) -> float:
        left = with_plan(evaluator.model, removal.plan_of(taken))
        if exact_work(left, **evaluator.initial) > _EXACT_WORK / 2:  # it may have fewer twins
            return math.inf
        try:
            stage = evaluator.stage("Improving the plan by exact times")
            return exact_log_time(
                left, **evaluator.initial, progress=stage, most_work=_EXACT_WORK / 2, quickest=True
            )[0]
        except ConvergenceError:
            return math.inf

    distinct = {taken.tobytes(): taken for taken in candidates}.values()
    trials = int(_EXACT_WORK / (work + 2e6))
    return swapped(knapsack, min(distinct, key=judge), judge, trials)


def _times_are_cheap(leader: Outcome | None) -> bool:
    """Whether to time every plan. The first is always timed, and theory cannot rule out a plan
    where times are measured."""
    return leader is None or leader.lifetime is None or leader.lifetime.basis == "measured"


def _may_win(outcome: Outcome, leader: Outcome) -> bool:
    if outcome.action is None or leader.action is None:
        return True
    return outcome.action <= _RIVAL_SHARE * leader.action + _RIVAL_GAP


def _judged(outcome: Outcome, untreated: Outcome, theory: str) -> tuple[float, ...]:
    """At the node level the action decides, as in the papers."""
    if untreated.burns_out:
        return (outcome.r0,)
    return rank(replace(outcome, lifetime=None) if theory == "node" else outcome)
