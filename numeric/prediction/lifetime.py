"""The best estimate of the mean extinction time: the one place that chooses what it rests on."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from numeric.model.model import Model
from numeric.paths.routes import Route
from numeric.prediction import ranges
from numeric.prediction.edge_level import EdgeLevel, edge_theory, edge_work, require_edge_level
from numeric.prediction.first_wave import first_wave_doubts
from numeric.prediction.node_level import RARE_ACTION, NodeLevel, site_theory
from numeric.prediction.pair_model import pair_theory
from numeric.prediction.threshold import diffusion_log_time, finite_size_correction
from numeric.runtime.arguments import one_of
from numeric.runtime.errors import ConvergenceError, FadeoutError
from numeric.runtime.progress import Progress, silent

THEORIES = ("auto", "node", "edge")
MASTER_EQUATION = "the master equation"

# Budgets of `auto`, in units of work of which a core does about 1e8 a second.
_EXACT_WORK = 5e7
_SIMULATION_WORK = 2e9
_EDGE_WORK = 3e9
_SIDE_WORK = 2e7  # for an edge level that is only shown beside a measurement

_OVERRUN = 2  # the edge level is given up at this many times its budget

_LEAST_CORRECTION = 0.1
_NORMAL_95 = 1.96
_NOT_RARE = f"The action is below {RARE_ACTION:g}: extinction is not rare here"


@dataclass(frozen=True, eq=False, kw_only=True)
class Lifetime:
    """ln of the mean extinction time, its range, and the theories that were solved on the way.

    `basis` is "node", "edge" or "measured", and `method` says it in full. `log_time_low` is None
    where there is only an upper bound. `diverges` marks a formula that is outside its domain.
    """

    node: NodeLevel
    edge: EdgeLevel | None = None
    log_time: float | None = None
    log_time_low: float | None = None
    log_time_high: float | None = None
    basis: str | None = None
    method: str | None = None
    diverges: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def log_time_node(self) -> float | None:
        return self.node.log_time

    @property
    def log_time_edge(self) -> float | None:
        return self.edge.log_time if self.edge else None

    @property
    def action_edge(self) -> float | None:
        return self.edge.action if self.edge else None

    def summary(self) -> dict[str, Any]:
        return {
            "log_time": self.log_time,
            "log_time_low": self.log_time_low,
            "log_time_high": self.log_time_high,
            "log_time_basis": self.basis,
            "log_time_method": self.method,
            "log_time_node": self.log_time_node,
            "log_time_edge": self.log_time_edge,
            "action_edge": self.action_edge,
            "action_edge_error": self.edge.action_error if self.edge else None,
        }


def estimate_lifetime(
    model: Model,
    *,
    theory: str = "auto",
    seed: int = 0,
    effort: float = 1.0,
    beside: bool = True,
    near: Route | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
    on_update: Callable[[Lifetime], None] = lambda _: None,
) -> Lifetime:
    """The time by one of `THEORIES`. `effort` scales the budgets of "auto".

    "auto" keeps the node level for classes in which extinction is rare. Otherwise it takes the
    first that it can afford of the master equation, simulation, the edge level and the node level.
    `on_update` is given the node level's estimate before any slower work begins. With `beside`, a
    cheap edge level is solved even if it is only to be shown beside a measurement.
    """
    if one_of("theory", theory, THEORIES) == "edge":
        require_edge_level(model)
    is_exact_affordable = cache(lambda: _is_exact_affordable(model, effort))
    if theory == "auto" and model.is_graph and not is_exact_affordable():
        from numeric.simulation.precompile import start_compiling

        start_compiling(model, jobs)
    progress("Finding the endemic state", None)
    solve = site_theory if model.structure.has_sites else pair_theory
    node = solve(model, near, jobs, progress, strict=theory != "auto")
    if theory == "node":
        return _by_node_level(model, node)
    if theory == "edge":
        return _by_edge_level(model, node, edge_theory(model, node, jobs, progress))
    if not model.is_graph and node.log_time is not None and node.action >= RARE_ACTION:
        return _by_node_level(model, node)
    on_update(_by_node_level(model, node))
    measured = None
    if model.structure.has_sites:  # the pair model's runs would be on a graph, of another threshold
        measured = _measured(model, node, seed, effort, jobs, progress, exact=is_exact_affordable())
    edge, notes = None, ["A measurement would take more than a few seconds; simulate makes one."]
    work = edge_work(model, node)
    budget = effort * (_SIDE_WORK * beside if measured else _EDGE_WORK)
    if work is not None and work <= budget:
        try:
            edge = edge_theory(model, node, jobs, progress, most_work=_OVERRUN * budget)
        except FadeoutError as error:
            notes.append(f"The edge level is left out: {error}.")
    elif work is not None:
        notes.append("The edge level is left out for its cost; --theory edge asks for it.")
    if measured:
        return replace(measured, edge=edge)
    found = (
        _by_corrected_edge_level(model, node, edge) if edge else _by_uniform_node_level(model, node)
    )
    return replace(found, notes=(*found.notes, *notes))


def _is_exact_affordable(model: Model, effort: float) -> bool:
    from numeric.exact.equation import exact_work

    return exact_work(model) <= effort * _EXACT_WORK


def _measured(
    model: Model,
    node: NodeLevel,
    seed: int,
    effort: float,
    jobs: int | None,
    progress: Progress,
    *,
    exact: bool,
) -> Lifetime | None:
    """From everyone infected: by the master equation if `exact`, or else by simulation."""
    from numeric.exact.equation import exact_log_time

    method: str | None = None
    warnings: tuple[str, ...] = ()
    if exact:
        with suppress(ConvergenceError):
            log_time, error = exact_log_time(
                model, progress=progress, most_work=4 * effort * _EXACT_WORK
            )
            method = MASTER_EQUATION
    if method is None:
        from numeric.simulation.measurement import measure_within

        work = effort * _SIMULATION_WORK
        estimate = measure_within(model, work, seed=seed, jobs=jobs, progress=progress)
        if estimate is None or estimate.log_time is None or estimate.log_time_error is None:
            return None
        log_time, error, warnings = estimate.log_time, estimate.log_time_error, estimate.warnings
        method = "direct runs" if estimate.method == "direct" else estimate.method
    return Lifetime(
        node=node,
        log_time=log_time,
        log_time_low=log_time - _NORMAL_95 * error,
        log_time_high=log_time + _NORMAL_95 * error,
        basis="measured",
        method=method,
        notes=node.notes,
        warnings=node.warnings + _first_wave_doubts(node) + warnings,
    )


def _by_node_level(model: Model, node: NodeLevel) -> Lifetime:
    """The papers' formula as it stands."""
    found = Lifetime(node=node, notes=node.notes, warnings=node.warnings + node.caveats)
    if node.log_time is None:
        return found
    note = f"The time is node-level theory. Its prefactor comes from the {node.prefactor}."
    doubts, diverges = _first_wave_doubts(node), node.action < RARE_ACTION
    low, high = ranges.node_level_range(model, node)
    if diverges:
        doubts += (f"{_NOT_RARE}. The formula diverges at threshold, and is only an upper bound.",)
    return replace(
        found,
        log_time=node.log_time,
        log_time_low=None if doubts else low,
        log_time_high=high,
        basis="node",
        method="node-level theory",
        diverges=diverges,
        notes=(*found.notes, note),
        warnings=found.warnings + doubts,
    )


def _by_uniform_node_level(model: Model, node: NodeLevel) -> Lifetime:
    """The node level, replaced near and below threshold by the diffusion of the slow mode."""
    found = _by_node_level(model, node)
    if node.log_time is not None and found.diverges:
        log_time = node.log_time + finite_size_correction(node.action)
    elif node.log_time is None and node.action < RARE_ACTION and node.topological_factor > 0:
        size = model.nodes * node.topological_factor
        log_time = diffusion_log_time(model.epidemic, model.r0, size)
    else:
        return found
    low, high = ranges.diffusion_range(model, log_time)
    return Lifetime(
        node=node,
        log_time=log_time,
        log_time_low=low,
        log_time_high=high,
        basis="node",
        method="node-level theory for the threshold region",
        notes=(*node.notes, "The time is that of a diffusion along the slowest mode."),
        warnings=node.warnings,
    )


def _by_edge_level(model: Model, node: NodeLevel, edge: EdgeLevel) -> Lifetime:
    if not node.path:
        return replace(_by_uniform_node_level(model, node), edge=edge)
    low, high = ranges.edge_level_range(edge)
    return Lifetime(
        node=node,
        edge=edge,
        log_time=edge.log_time,
        log_time_low=low,
        log_time_high=high,
        basis="edge",
        method="edge-level theory",
        notes=(*node.notes, edge.note),
        warnings=node.warnings + node.caveats,
    )


def _by_corrected_edge_level(model: Model, node: NodeLevel, edge: EdgeLevel) -> Lifetime:
    found, overshoot = _by_edge_level(model, node, edge), ranges.typical_overshoot(edge)
    if found.log_time is None or overshoot < _LEAST_CORRECTION:
        return found
    note = (
        f"ln T is lowered by {overshoot:.1f}, that theory's usual excess on graphs like this one."
    )
    return replace(
        found,
        log_time=found.log_time - overshoot,
        method=f"{found.method}, less its usual excess",
        notes=(*found.notes, note),
    )


def _first_wave_doubts(node: NodeLevel) -> tuple[str, ...]:
    return first_wave_doubts(node.routes[0]) if node.routes else ()
