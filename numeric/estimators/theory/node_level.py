"""The theory of the papers: the optimal path of the sites' shares, its action and its time.

It takes the states of neighbours to be independent, which is exact for large classes.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from numeric.arrays import Floats
from numeric.estimators.doubts import Kind
from numeric.estimators.estimate import Estimate
from numeric.estimators.estimator import Estimator, Workspace, shared
from numeric.estimators.question import Question
from numeric.estimators.theory import assumptions, ranges
from numeric.estimators.theory.assumptions import RARE_ACTION
from numeric.estimators.theory.threshold import topological_factor
from numeric.model.equilibria import endemic_state, infected_shares
from numeric.model.model import Model
from numeric.model.scenario import Scenario
from numeric.paths.components import RIVAL_GAP, infects, log_total_time
from numeric.paths.oscillation import spirals_too_long
from numeric.paths.pair import end_points, pair_factor, pair_system, solve_pair
from numeric.paths.path import Path
from numeric.paths.periodic.path import PeriodicPath, not_covered, periodic_path
from numeric.paths.prefactor import component_time
from numeric.paths.routes import NoPathError, Route, find_routes
from numeric.runtime.errors import ConvergenceError
from numeric.runtime.progress import Progress
from symbolic.kernels import well_mixed_prefactor

_SPIRAL = "the solver cannot follow so many turns about the endemic state"
_CYCLE_WORK = 5e8
_ABSENT = 1e-8  # of the commonest infected state's share; the endemic state is no more precise


@dataclass(frozen=True, eq=False, kw_only=True)
class NodeLevel:
    """`path` is that of the longest-lived component, `routes[0]`, or None if there is none.

    Only what the start can reach counts, and `r0` is of that. `endemic_x` is each site's infected
    share. `log_time` is from the endemic state, and `prefactor` says how its prefactor was found.
    `notes` and `warnings` hold whatever the time rests on; `caveats` only if it is this theory's.
    With a timeline there is at most a `periodic` path, and `endemic_x` is that of the mean rates.
    """

    endemic_x: Floats
    topological_factor: float
    r0: float
    path: Path | None = None
    routes: tuple[Route, ...] = ()
    log_time: float | None = None
    prefactor: str | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    caveats: tuple[str, ...] = ()
    periodic: PeriodicPath | None = None

    @property
    def phases(self) -> Floats | None:
        return self.periodic.phases if self.periodic else None

    @property
    def action(self) -> float:
        """0 with no endemic state, and NaN with one from which no path is known."""
        if self.periodic:
            return self.periodic.action
        return self.path.action if self.path else np.nan if self.endemic_x.any() else 0.0

    def without_path(self, obstacle: str) -> "NodeLevel":
        lacking = "no optimal path" if self.endemic_x.any() else "no endemic state and no path"
        warning = f"{obstacle[0].upper()}{obstacle[1:]}, so there is {lacking} to extinction."
        return replace(self, warnings=(warning,))


class NodeTheory(Estimator):
    """The WKB action and its prefactor; `paths` has the methods and their sources."""

    name = "node-level theory"

    def supports(self, question: Question) -> str | None:
        if question.deadline:
            return "it gives only the mean time"
        return "it gives no time" if node_level(question, self.workspace).log_time is None else None

    def refine(self, question: Question) -> Iterator[Estimate]:
        node, scenario = node_level(question, self.workspace), question.scenario
        assert node.log_time is not None and node.path
        doubts = [Kind.RICCATI(prefactor=node.prefactor)]
        doubts += [Kind.NOT_RARE(RARE_ACTION)] * (node.action < RARE_ACTION)
        low: float | None
        slow, few = assumptions.slack_of_slow_states(node.routes[0]) if node.routes else (0, [])
        if node.routes and _has_firm_classes(question.model, node.routes[0]):
            slack = assumptions.slack_of_classes(node.action) + slow
            low, high = node.log_time - slack, node.log_time + slack
        else:
            low, high = ranges.node_level_range(question.model, node.routes, node.log_time)
            high += slow
        found = Estimate(basis="node", method=self.name, value=node.log_time, low=low, high=high)
        yield assumptions.from_start(
            found.doubted(*doubts, *few), scenario, rivals(node.routes), node.action
        )


@shared
def node_level(question: Question, workspace: Workspace) -> NodeLevel:
    """Unless the theory itself was asked for, a path that is not found is only a warning."""
    scenario, model, options = question.scenario, question.model, workspace.options
    epidemic, progress = scenario.epidemic, workspace.executor.progress
    progress("Finding the endemic state", None)
    if not model.structure.has_sites:
        return _of_pairs(model, progress)
    endemic_x = np.zeros(len(model.sizes))
    endemic_x[scenario.sites] = infected_shares(epidemic)
    if scenario.timeline:
        return _with_timeline(question, endemic_x, workspace)
    spreading = epidemic if model.beta else replace(model, beta=1.0).epidemic
    factor = topological_factor(spreading) / model.nodes
    found = NodeLevel(endemic_x=endemic_x, topological_factor=factor, r0=epidemic.r0)
    if obstacle := endemic_state(epidemic).obstacle:
        return found.without_path(obstacle)
    if not options.plain_theory and spirals_too_long(epidemic):
        return found.without_path(_SPIRAL)
    try:
        routes = routes_of(scenario, near=options.near, jobs=options.jobs, progress=progress)
    except ConvergenceError as error:
        if options.plain_theory and not isinstance(error, NoPathError):
            raise
        return found.without_path(str(error))
    path, members = routes[0].path, routes[0].component.sizes.sum()
    notes = [f"The path is by {path.solver}, because {failure}." for failure in path.failures]
    if members < model.nodes - 0.5:
        notes.append(
            "The network is not strongly connected, and its components die out one by one. "
            "The path and the action are those of the longest-lived"
            + " that the start can reach" * (not scenario.whole)
            + f", which has {members:,.0f} of the {model.nodes:,} nodes."
        )
    found = replace(found, path=path, routes=tuple(routes), notes=tuple(notes))
    progress("Finding the prefactor", None)
    try:
        return _with_time(model, found)
    except ConvergenceError as error:
        caveat = f"The action stands, but node-level theory gives no time: {error}."
        return replace(found, caveats=(caveat,))


def _with_timeline(question: Question, endemic_x: Floats, workspace: Workspace) -> NodeLevel:
    found = NodeLevel(
        endemic_x=endemic_x, topological_factor=np.nan, r0=question.scenario.epidemic.r0
    )
    try:
        if reason := not_covered(question.scenario) or assumptions.against_cycle(
            question.scenario.epidemic
        ):
            raise ConvergenceError(reason)
        if not workspace.options.plain_theory and spirals_too_long(question.scenario.epidemic):
            raise ConvergenceError(_SPIRAL)
        most_work = min(workspace.options.allowed(_CYCLE_WORK), 20 * _CYCLE_WORK)
        path = periodic_path(question.scenario, workspace.executor.progress, most_work)
    except ConvergenceError as error:
        return replace(found, caveats=(f"Theory does not cover this timeline: {error}.",))
    return replace(found, periodic=path, log_time=path.log_time, prefactor="Riccati equation")


def routes_of(scenario: Scenario, **options: Any) -> list[Route]:
    """As `find_routes`, but with the sites numbered as in the model.

    A strain that the endemic state excludes stays absent along the path, and is left out.
    """
    sites, epidemic = scenario.sites, scenario.epidemic
    if (x := scenario.endemic_shares) is not None and not epidemic.is_sis:
        absent = epidemic.infected & (x.max(axis=1) < _ABSENT * x[epidemic.infected].max())
        if absent[epidemic.infectious].any():
            epidemic = epidemic.in_states(np.flatnonzero(~absent))
    return [
        replace(route, sites=sites[route.sites], copies=tuple(sites[list(route.copies)].tolist()))
        for route in find_routes(epidemic, **options)
    ]


def _of_pairs(model: Model, progress: Progress) -> NodeLevel:
    """The theory of Lindley, Shaw and Schwartz: the path of infected nodes and their links."""
    system, rate = pair_system(model), float(model.recovery[0])
    found = NodeLevel(endemic_x=np.zeros(1), topological_factor=pair_factor(system), r0=model.r0)
    if obstacle := endemic_state(model.epidemic).obstacle:
        return found.without_path(obstacle)
    path = solve_pair(system, progress)
    prefactor = well_mixed_prefactor(model.r0, model.nodes, rate)
    return replace(
        found,
        endemic_x=end_points(system)[0][:1],
        path=replace(path, times=path.times / rate),
        log_time=path.action + float(np.log(prefactor)),
        prefactor="well-mixed formula, which is exact only at --locality 0",
    )


def rivals(routes: tuple[Route, ...]) -> list[Route]:
    """The routes that add to the time. A feeble one's prefactor diverges, so it is left out."""
    least = max(routes[0].path.action - RIVAL_GAP, RARE_ACTION) if routes else 0
    return [*routes[:1], *(route for route in routes[1:] if route.path.action > least)]


def total_time(model: Model, routes: list[Route], log_times: list[float]) -> float:
    """ln of the mean time until all these components are clear."""
    logs = np.repeat(log_times, [len(route.copies) for route in routes])
    chains = infects(model.epidemic.transmitting, [site for r in routes for site in r.copies])
    return log_total_time(logs, chains)


def _has_firm_classes(model: Model, route: Route) -> bool:
    """Separate parts make a mode so soft that the Riccati equation gives far too short a time."""
    return not (model.is_graph or assumptions.has_separate_parts(route.component, is_graph=False))


def _with_time(model: Model, found: NodeLevel) -> NodeLevel:
    routes, epidemic = rivals(found.routes), model.epidemic
    times = [component_time(route, classes=_has_firm_classes(model, route)) for route in routes]
    log_time = total_time(model, routes, [each.log_time for each in times])
    if log_time < np.log(epidemic.sojourns[:, epidemic.infectious[0]].sum(axis=1).min()):
        raise ConvergenceError("the prefactor would make it shorter than one recovery")
    return replace(found, log_time=log_time, prefactor=times[0].method)
