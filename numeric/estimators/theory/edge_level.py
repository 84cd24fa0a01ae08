"""The edge-level action of a model, and the time that goes with it.

No prefactor has been derived at this level. That of the node level is carried over: it is scaled
to the edge level's action and distance from threshold as in a well-mixed population, and shifted
so that a large complete graph has its exact time.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from numeric.estimators.doubts import Kind
from numeric.estimators.estimate import Estimate
from numeric.estimators.estimator import Estimator, Workspace, shared
from numeric.estimators.question import Question
from numeric.estimators.theory import assumptions, ranges
from numeric.estimators.theory.node_level import node_level, rivals, routes_of, total_time
from numeric.estimators.theory.threshold import diffusion_log_time, finite_size_correction
from numeric.model.scenario import Scenario
from numeric.paths.components import RIVAL_GAP, candidates
from numeric.paths.edge.cost import check_memory, edge_level_cost
from numeric.paths.prefactor import component_time
from numeric.paths.routes import Route
from numeric.runtime.errors import InputError
from symbolic.kernels import site_kernels, well_mixed_prefactor

# For each R0, what ln T must be shifted by to equal the master equation's on a complete graph (of
# 60 to 400 nodes). A test solves complete graphs of other sizes to check it.
_SHIFT_R0S = np.array([1.0, 1.1, 1.2, 1.5, 2.0, 3.0, 6.0, 20.0, 200.0])
_SHIFTS = np.array([0.0, 0.07, 0.21, 0.51, 0.77, 0.98, 1.14, 1.23, 1.27])

_OVERRUN = 2  # the edge level is given up at this many times the work that it may start with
_LEAST_CORRECTION = 0.1


@dataclass(frozen=True, eq=False, kw_only=True)
class EdgeLevel:
    """Of the longest-lived component, whose node-level path is `route`.

    `r0` is the infection rate over its value at the pair approximation's threshold, and None
    below that threshold. `log_time` counts every component. `rough` is as for `EdgePath`.
    """

    action: float = 0.0
    action_error: float = 0.0
    r0: float | None = None
    log_time: float | None = None
    route: Route | None = None
    rough: bool = False


class EdgeTheory(Estimator):
    """The WKB action of the pair approximation, edge by edge; `paths.edge` has the method."""

    name = "edge-level theory"
    most_work = 3e9

    def supports(self, question: Question) -> str | None:
        if question.deadline:
            return "it gives only the mean time"
        if reason := _unsupported(question.scenario):
            return f"it {reason}"
        return None if node_level(question, self.workspace).routes else "there is no path"

    def work(self, question: Question) -> float:
        routes = node_level(question, self.workspace).routes
        return sum(edge_level_cost(route.epidemic)[0] for route in routes)

    def is_cheap(self, question: Question) -> bool:
        """Any measurement that can be afforded is better."""
        return self.options.plain_theory

    def refine(self, question: Question) -> Iterator[Estimate]:
        edge, node = edge_level(question, self.workspace), node_level(question, self.workspace)
        assert edge.route and edge.log_time is not None
        low, high = ranges.edge_level_range(edge.route, edge.action, edge.log_time)
        slack = edge.action_error * edge.rough
        low, high = None if low is None else low - slack, high + slack
        found = Estimate(basis="edge", method=self.name, value=edge.log_time, low=low, high=high)
        found = found.doubted(*[Kind.ROUGH_PATH(slack)] * edge.rough)
        found = found.doubted(Kind.EDGE_PREFACTOR() if edge.r0 else Kind.BELOW_PAIR_THRESHOLD())
        excess = (
            0 if self.options.plain_theory else ranges.typical_overshoot(edge.route, edge.action)
        )
        if excess >= _LEAST_CORRECTION:
            method = f"{self.name}, less its usual excess"
            found = replace(found, value=edge.log_time - excess, method=method)
            found = found.doubted(Kind.EDGE_LOWERED(excess=excess))
        yield assumptions.from_start(found, question.scenario, rivals(node.routes), edge.action)


def _unsupported(scenario: Scenario) -> str | None:
    if scenario.timeline:
        return "needs constant rates and contacts, with no pulses or imports"
    if not scenario.model.is_graph:
        return "needs a graph, node by node; --model nodes draws one from a distribution"
    return None if scenario.epidemic.is_sis else "is for SIS dynamics only; use auto or node"


def require_edge_level(scenario: Scenario) -> None:
    """Refuse at once, before the node level is solved."""
    if reason := _unsupported(scenario):
        raise InputError(f"--theory edge {reason}")
    check_memory(edge_level_cost(scenario.epidemic.sis)[1])


@shared
def edge_level(question: Question, workspace: Workspace) -> EdgeLevel:
    node, scenario = node_level(question, workspace), question.scenario
    if not node.routes:
        return EdgeLevel()
    running: dict[str, Any] = {
        "jobs": workspace.options.jobs,
        "progress": workspace.executor.progress,
    }
    options = {**running, "most_work": _OVERRUN * workspace.options.allowed(EdgeTheory.most_work)}
    routes, parts = [node.routes[0]], [_component(node.routes[0], options)]
    # A component that the node level ranks low can be the longest-lived at this level.
    least = max(parts[0].action - RIVAL_GAP, assumptions.RARE_ACTION)
    if any(bound > least for bound, *_ in islice(candidates(scenario.epidemic), 1, 2)):
        others = routes_of(scenario, down_to=least, **running)[1:]
        routes += [route for route in others if route.path.action > least]
        parts += [_component(route, options) for route in routes[1:]]
    log_times = np.array([part.log_time for part in parts], float)
    longest = parts[int(log_times.argmax())]
    return replace(longest, log_time=total_time(question.model, routes, log_times.tolist()))


def _component(route: Route, options: dict[str, Any]) -> EdgeLevel:
    from numeric.paths.edge.solver import solve_edge_level

    path, node_r0 = solve_edge_level(route, **options), route.component.r0
    if path is None:
        sis, modes = route.epidemic, route.epidemic.modes
        size = len(route.sites) * site_kernels().topological_factor(
            modes.right, modes.left, sis.recovery, sis.coupling.sizes
        )
        return EdgeLevel(log_time=diffusion_log_time(route.component, 1.0, size), route=route)
    prefactor = component_time(route, classes=False).log_time - route.path.action
    prefactor += _well_mixed(path.r0, path.action) - _well_mixed(node_r0, route.path.action)
    prefactor += np.interp(-1 / path.r0, -1 / _SHIFT_R0S, _SHIFTS) + finite_size_correction(
        path.action
    )
    return EdgeLevel(
        action=path.action,
        action_error=path.action_error,
        r0=path.r0,
        log_time=float(path.action + prefactor),
        route=route,
        rough=path.rough,
    )


def _well_mixed(r0: float, action: float) -> float:
    """ln of the prefactor of the well-mixed population that has this R0 and this action."""
    size = action / (np.log(r0) + 1 / r0 - 1)
    return float(np.log(well_mixed_prefactor(r0, size, 1.0)))
