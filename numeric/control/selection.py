"""The search that vaccination and cutting contacts share.

Node-level theory is cheap, and proposes plans. It can misrank them on a small or sparse graph, so
the best estimate of the time decides between its plans and those of the simple rules.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.control.comparison import Outcome, rank, remarks
from numeric.control.evaluation import Evaluator
from numeric.control.exchange import Knapsack, exchanged, greedy, swapped
from numeric.control.objectives import site_gains
from numeric.control.path_sequence import PathSequence
from numeric.control.sensitivity import Sensitivity, sensitivity
from numeric.exact.equation import exact_log_time, exact_work
from numeric.io.plan_file import Intervention
from numeric.model.interventions import with_plan
from numeric.model.model import Model
from numeric.runtime.cores import core_count
from numeric.runtime.errors import ConvergenceError
from numeric.runtime.executor import Executor
from numeric.simulation.jobs import Stopped

# The number of paths solved is this over the cost of one, which is counted in edges.
_PATH_WORK, _PATH_OVERHEAD = 2.4e7, 1e5
_FEWEST_SOLVES = 6
_EXACT_WORK, _FEWEST_EXACT_TRIALS = 1e9, 10
_RIVAL_SHARE, _RIVAL_GAP = 1.15, 3.0  # a plan whose action is higher by more is not timed by theory
_QUICK_WORK = 1e8  # of the runs that time one plan: about a second
# Two plans tie if they differ in this share of the budget, and in action by the error of runs.
_TIED_SHARE, _TIED_GAP = 0.1, 0.15
_REMEMBERED_NUMBERS = 2e7
_NOT_SIMULATED = (
    "A rule whose time is from theory was not simulated: even the low end of its range does not "
    "beat the plan. On a graph, theory's times are mostly too long."
)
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
    views: list[Callable[[Model], Model]] = [_unchanged]
    if model.is_graph and evaluator.theory != "node" and not untreated.burns_out:
        views.append(partial(_saturated, gain=site_gains(model.epidemic).mean()))
    # Other diseases than SIS start each path from the one before, so their order must be fixed.
    executor = Executor(evaluator.jobs if model.epidemic.is_sis else 1, evaluator.progress)
    paths = evaluator.paths if use_path else None
    if paths and model.epidemic.is_sis:  # the searches run side by side, and share the cores
        paths = PathSequence(max(1, core_count(evaluator.jobs) // len(views)))
    knapsacks = [_knapsack(model, removal, view, paths, executor) for view in views]
    solves = max(_FEWEST_SOLVES, _affordable_solves(model, use_path) // len(views))
    by_rule = rules(knapsacks[0])

    def search(knapsack: Knapsack) -> Ints:
        # Only the last search may start from a rule's plan, so that the proposals differ.
        starts = [
            greedy(knapsack, solves // 2),
            *(by_rule.values() if knapsack is knapsacks[-1] else ()),
        ]
        values = [knapsack.assess(each)[0] for each in starts]
        return exchanged(knapsack, starts[int(np.argmin(values))], solves // 2)

    proposals = executor.map_all(search, knapsacks, lambda _: ("Searching for a plan", None))
    if evaluator.theory == "auto" and not untreated.burns_out:
        candidates = [*proposals, *by_rule.values()]
        refined = _refined_exactly(evaluator, removal, knapsacks[-1], candidates)
        proposals = proposals if refined is None else [refined]

    outcomes = _outcomes(evaluator, removal, knapsacks, proposals, list(by_rule.values()))
    best = min(outcomes.values(), key=lambda each: _judged(each, untreated, evaluator.theory))
    best = evaluator.timed(best, "Time with the plan")
    said = remarks(model, untreated, best)
    baselines = {name: outcomes[taken.tobytes()] for name, taken in by_rule.items()}
    is_measured = _is_measured(outcomes[proposals[0].tobytes()])
    if is_measured and not all(map(_is_measured, baselines.values())):
        said["notes"] += (_NOT_SIMULATED,)
    if untreated.burns_out:
        said["warnings"] += (_BURNS_OUT,)
    elif not use_path:
        said["notes"] += ("There is no path to extinction, so the search was guided by R0.",)
    return {
        **evaluator.given,
        "untreated": untreated,
        "best": best,
        "baselines": baselines,
        **said,
    }


def _unchanged(model: Model) -> Model:
    return model


def _saturated(model: Model, gain: float) -> Model:
    """The graph with each edge's L transmissions per infectious period cut to 2 L / (2 + L).

    L is the weight times `gain`. Most of a strong edge's transmissions reach a neighbour who is
    still infected by the last one, which node-level theory ignores. This model only guides the
    search; no figure comes from it.
    """
    contacts = model.structure.contacts
    matrix = contacts.matrix.copy()
    matrix.data /= 1 + gain * matrix.data / 2
    return replace(
        model, structure=replace(model.structure, contacts=replace(contacts, matrix=matrix))
    )


def _knapsack(
    model: Model,
    removal: Removal,
    view: Callable[[Model], Model],
    paths: PathSequence | None,
    executor: Executor,
) -> Knapsack:
    def end_if_stopped(*_: object) -> None:
        if executor.stopped:
            raise Stopped

    @lru_cache(maxsize=max(4, int(_REMEMBERED_NUMBERS / len(removal.costs))))
    def assess(selection: bytes) -> tuple[float, Floats]:
        taken = np.frombuffer(selection, int)
        left = view(with_plan(model, removal.plan_of(taken)))
        end_if_stopped()
        found = sensitivity(left, paths, end_if_stopped)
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


def _outcomes(
    evaluator: Evaluator,
    removal: Removal,
    knapsacks: list[Knapsack],
    proposals: list[Ints],
    by_rule: list[Ints],
) -> dict[bytes, Outcome]:
    """Of each distinct plan. The first is always timed, and so are all if that is quick.

    Where it takes theory, the action tells which others to time. Where it takes long runs, the
    action alone may misrank them. Then each is estimated until its range shows that it loses,
    which that of node-level theory may do before any run.
    """
    first = proposals[0]
    leader = evaluator.outcome(removal.plan_of(first), "Time of plan 1", timed=True)
    outcomes, is_slow = {first.tobytes(): leader}, leader.work > _QUICK_WORK
    others = [each for each in proposals if not (is_slow and _are_tied(knapsacks, first, each))]
    for taken in [*others, *by_rule]:
        if taken.tobytes() in outcomes:
            continue
        plan, stage = removal.plan_of(taken), f"Time of plan {len(outcomes) + 1}"
        if _is_measured(leader):
            to_beat = _range(min(outcomes.values(), key=rank)) if is_slow else None
            outcome = evaluator.outcome(plan, stage, timed=True, to_beat=to_beat)
        elif _may_win(outcome := evaluator.outcome(plan, stage), leader):
            outcome = evaluator.timed(outcome, stage)
        outcomes[taken.tobytes()] = outcome
    return outcomes


def _is_measured(outcome: Outcome) -> bool:
    return outcome.lifetime is not None and outcome.lifetime.basis == "measured"


def _range(outcome: Outcome) -> tuple[float, float] | None:
    lifetime = outcome.lifetime
    if lifetime is None or lifetime.log_time_low is None or lifetime.log_time_high is None:
        return None
    return lifetime.log_time_low, lifetime.log_time_high


def _are_tied(knapsacks: list[Knapsack], one: Ints, other: Ints) -> bool:
    """Whether two proposals are nearly one plan, between which only noise would choose."""
    is_alike = knapsacks[0].costs @ np.abs(one - other) <= 2 * _TIED_SHARE * knapsacks[0].budget
    return is_alike and all(
        abs(each.assess(one)[0] - each.assess(other)[0]) <= _TIED_GAP for each in knapsacks
    )


def _may_win(outcome: Outcome, leader: Outcome) -> bool:
    if outcome.action is None or leader.action is None:
        return True
    return outcome.action <= _RIVAL_SHARE * leader.action + _RIVAL_GAP


def _judged(outcome: Outcome, untreated: Outcome, theory: str) -> tuple[float, ...]:
    """At the node level the action decides, as in the papers."""
    if untreated.burns_out:
        return (outcome.r0,)
    return rank(replace(outcome, lifetime=None) if theory == "node" else outcome)
