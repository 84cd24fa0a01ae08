"""The edge-level action of a model, and the time that goes with it.

No prefactor has been derived at this level. That of the node level is carried over: it is scaled
to the edge level's action and distance from threshold as in a well-mixed population, and shifted
so that a large complete graph has its exact time.
"""

from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from numeric.model.model import Model
from numeric.paths.components import RIVAL_GAP, candidates
from numeric.paths.edge.cost import check_memory, edge_level_cost
from numeric.paths.prefactor import component_time
from numeric.paths.routes import Route, find_routes
from numeric.prediction.node_level import RARE_ACTION, NodeLevel, total_time
from numeric.prediction.threshold import diffusion_log_time, finite_size_correction
from numeric.runtime.errors import InputError
from numeric.runtime.progress import Progress
from symbolic.kernels import pair_kernels, site_kernels

# For each R0, what ln T must be shifted by to equal the master equation's on a complete graph (of
# 60 to 400 nodes). A test solves complete graphs of other sizes to check it.
_SHIFT_R0S = np.array([1.0, 1.1, 1.2, 1.5, 2.0, 3.0, 6.0, 20.0, 200.0])
_SHIFTS = np.array([0.0, 0.07, 0.21, 0.51, 0.77, 0.98, 1.14, 1.23, 1.27])

_PREFACTOR = (
    "The time is edge-level theory. Its prefactor is not derived at that level: it is the node "
    "level's, rescaled, and shifted so as to be exact on a complete graph."
)
_BELOW_THRESHOLD = (
    "With the correlation of neighbours there is no endemic state. The time given is that at "
    "threshold, which is an upper bound."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class EdgeLevel:
    """Of the longest-lived component, whose node-level path is `route`.

    `r0` is the infection rate over its value at the pair approximation's threshold, and None
    below that threshold. `log_time` counts every component.
    """

    action: float = 0.0
    action_error: float = 0.0
    r0: float | None = None
    log_time: float | None = None
    route: Route | None = None

    @property
    def note(self) -> str:
        return _PREFACTOR if self.r0 else _BELOW_THRESHOLD


def _unsupported(model: Model) -> str | None:
    if not model.is_graph:
        return "needs a graph, node by node; --model nodes draws one from a distribution"
    return None if model.epidemic.is_sis else "is for SIS dynamics only; use auto or node"


def require_edge_level(model: Model) -> None:
    """Refuse at once, before the node level is solved."""
    if reason := _unsupported(model):
        raise InputError(f"--theory edge {reason}")
    check_memory(edge_level_cost(model.sis)[1])


def edge_work(model: Model, node: NodeLevel) -> float | None:
    """What the edge level would cost, or None if it does not apply."""
    if _unsupported(model) or not node.routes:
        return None
    return sum(edge_level_cost(route.epidemic)[0] for route in node.routes)


def edge_theory(
    model: Model, node: NodeLevel, jobs: int | None, progress: Progress, most_work: float = np.inf
) -> EdgeLevel:
    """Raises ConvergenceError if a component takes more than `most_work`."""
    if not node.routes:
        return EdgeLevel()
    options = {"jobs": jobs, "progress": progress, "most_work": most_work}
    routes, parts = [node.routes[0]], [_component(node.routes[0], options)]
    # A component that the node level ranks low can be the longest-lived at this level.
    least = max(parts[0].action - RIVAL_GAP, RARE_ACTION)
    if any(bound > least for bound, *_ in islice(candidates(model.epidemic), 1, 2)):
        others = find_routes(model.epidemic, down_to=least, jobs=jobs, progress=progress)[1:]
        routes += [route for route in others if route.path.action > least]
        parts += [_component(route, options) for route in routes[1:]]
    log_times = np.array([part.log_time for part in parts], float)
    longest = parts[int(log_times.argmax())]
    return replace(longest, log_time=total_time(model, routes, log_times.tolist())[0])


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
    )


def _well_mixed(r0: float, action: float) -> float:
    """ln of the prefactor of the well-mixed population that has this R0 and this action."""
    size = action / (np.log(r0) + 1 / r0 - 1)
    return float(np.log(pair_kernels().well_mixed_prefactor(r0, size, 1.0)))
