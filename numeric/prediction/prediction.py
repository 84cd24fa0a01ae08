"""What theory says of a model: its endemic state, its path to extinction and the action."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from numeric.arrays import Floats
from numeric.model.epidemic import THRESHOLD
from numeric.model.model import Model, require_cycle
from numeric.paths.components import IN_SERIES, RIVAL_GAP, infects, log_total_time
from numeric.paths.modes import Mode, linear_modes
from numeric.paths.pair import PairSystem, end_points, pair_factor, solve_pair
from numeric.paths.path import Path
from numeric.paths.prefactor import component_time
from numeric.paths.routes import Route, find_routes
from numeric.runtime.display import Displayable
from numeric.runtime.errors import ConvergenceError, InputError
from numeric.runtime.progress import Progress, silent
from symbolic.kernels import pair_kernels, site_kernels

RARE_ACTION = 3.0  # below this, extinction is not a rare event
_COMMUNITY_GAP = 0.25  # two cliques joined more firmly than this match the master equation


@dataclass(frozen=True, eq=False, kw_only=True)
class Prediction(Displayable):
    """`path` is None if there is no endemic state. For a model on sites it is that of `route`,
    the longest-lived component."""

    command = "predict"

    model: Model
    endemic_x: Floats
    topological_factor: float
    path: Path | None = None
    route: Route | None = None
    modes: tuple[Mode, Mode] | None = None
    log_time: float | None = None
    prefactor: str | None = None  # how it was found
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def prevalence(self) -> float:
        return float(np.average(self.endemic_x, weights=self.model.sizes))

    @property
    def action(self) -> float:
        return self.path.action if self.path else 0.0

    @property
    def action_error(self) -> float:
        return self.path.action_error if self.path else 0.0

    @property
    def action_weak(self) -> float:
        excess = self.model.r0 - 1 if self.path else 0.0
        return self.model.nodes * excess**2 * self.topological_factor / 2

    def summary(self) -> dict[str, Any]:
        path = self.path
        return {
            **self.model.summary(),
            "prevalence": self.prevalence,
            "action": self.action,
            "action_error": self.action_error,
            "action_weak": self.action_weak,
            "topological_factor": self.topological_factor,
            "log_time": self.log_time,
            "prefactor": self.prefactor,
            "solver": path and path.solver,
            "checks": path and {"time_points": len(path.times), **vars(path.checks)},
            **({"modes": self._mode_summary(self.modes)} if self.modes else {}),
        }

    def _mode_summary(self, modes: tuple[Mode, Mode]) -> dict[str, Any]:
        assert self.route
        labels = [self.model.structure.labels[site] for site in self.route.sites]
        return {"labels": labels, "endemic": vars(modes[0]), "extinct": vars(modes[1])}


def predict(
    model: Model,
    *,
    theory: str = "auto",
    modes: bool = False,
    near: Prediction | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Prediction:
    """Find the most probable path to extinction. Raises unless the path passes its checks.

    The prediction for a `near` model, such as the one before in a sweep, serves as a first guess.
    """
    progress("Finding the endemic state", None)
    require_cycle(model.structure)
    is_pair = model.structure.kind == "pair"
    if is_pair and modes:
        raise InputError("--modes compares sites, and the pair model has only one")
    found = Prediction(
        model=model,
        endemic_x=np.zeros(len(model.sizes)),
        topological_factor=pair_factor(pair_system(model))
        if is_pair
        else topological_factor(model),
        notes=model.notes,
        warnings=model.warnings,
    )
    if model.r0 <= THRESHOLD:
        warning = (
            f"R0 = {model.r0:.6g} is not above 1, so there is no endemic state: "
            "the infection dies out quickly by itself."
        )
        return replace(found, warnings=(*found.warnings, warning))
    found = (
        _with_pair_path(found, progress) if is_pair else _with_route(found, near, jobs, progress)
    )
    if modes and found.route:
        progress("Finding the linear modes", None)
        try:
            found = replace(found, modes=linear_modes(found.route.epidemic))
        except ConvergenceError as error:
            found = replace(found, warnings=(*found.warnings, f"The path stands, but {error}."))
    warning = (
        f"The action is below {RARE_ACTION:g}: extinction is not rare here, "
        "and the theory is only a guide."
    )
    return replace(found, warnings=found.warnings + (warning,) * (found.action < RARE_ACTION))


def pair_system(model: Model) -> PairSystem:
    structure = model.structure
    return PairSystem(model.nodes, structure.spectrum.first, model.r0, structure.locality or 0)


def _with_pair_path(found: Prediction, progress: Progress) -> Prediction:
    model, system = found.model, pair_system(found.model)
    path, rate = solve_pair(system, progress), float(model.recovery[0])
    prefactor = pair_kernels().well_mixed_prefactor(model.r0, model.nodes, rate)
    note = "The prefactor of the time is the well-mixed one, which is exact only at --locality 0."
    return replace(
        found,
        endemic_x=end_points(system)[0][:1],
        path=replace(path, times=path.times / rate),
        log_time=path.action + float(np.log(prefactor)),
        prefactor="well-mixed formula",
        notes=(*found.notes, note),
    )


def _with_route(
    found: Prediction, near: Prediction | None, jobs: int | None, progress: Progress
) -> Prediction:
    model, notes = found.model, list(found.notes)
    epidemic = model.sis
    routes = find_routes(
        model.epidemic, near=near.route if near else None, jobs=jobs, progress=progress
    )
    if routes[0].epidemic.coupling.sizes.sum() < model.nodes - 0.5:
        notes.append(
            "The network is not strongly connected, and its components die out one by one. "
            "The path and the action are those of the longest-lived, which has "
            f"{routes[0].epidemic.coupling.sizes.sum():,.0f} of the {model.nodes:,} nodes."
        )
    warnings = (*found.warnings, *community_doubts(routes[0]))
    found = replace(found, endemic_x=epidemic.endemic_x, path=routes[0].path, route=routes[0])
    progress("Finding the prefactor", None)
    try:
        return _with_time(replace(found, notes=tuple(notes), warnings=warnings), routes)
    except ConvergenceError as error:
        warning = f"The action stands, but no time is given: {error}."
        return replace(found, notes=tuple(notes), warnings=(*warnings, warning))


def _with_time(found: Prediction, routes: list[Route]) -> Prediction:
    # Close to threshold the prefactor diverges, which would make a feeble component the longest.
    least = max(routes[0].path.action - RIVAL_GAP, RARE_ACTION)
    rivals = [routes[0], *(route for route in routes[1:] if route.path.action > least)]
    lives = [component_time(route, classes=not found.model.is_graph) for route in rivals]
    logs = np.repeat([life.log_time for life in lives], [len(route.copies) for route in rivals])
    if logs.max() < -np.log(found.model.recovery.max()):
        raise ConvergenceError("the prefactor would make it shorter than one recovery")
    chains = infects(found.model.coupling, [site for route in rivals for site in route.copies])
    method = lives[0].method
    note = f"The time is mean-field theory. Its prefactor comes from the {method}."
    return replace(
        found,
        log_time=log_total_time(logs, chains),
        prefactor=method,
        notes=(*found.notes, note),
        warnings=found.warnings + (IN_SERIES,) * (chains is not None),
    )


def community_doubts(route: Route) -> tuple[str, ...]:
    """Theory lets every part reinfect every other at once, so it must clear them all together."""
    modes = route.epidemic.modes
    if modes.second <= max(1, (1 - _COMMUNITY_GAP) * modes.first):
        return ()
    return (
        f"Separate parts of the network can each hold the infection (the second mode has R0 = "
        f"{modes.second:.3g}). Theory clears them together; if they seldom reinfect each other "
        "they die out in turn, and far sooner. Check by simulation.",
    )


def topological_factor(model: Model) -> float:
    """The F in S = N (R0 - 1)^2 F / 2 at threshold, with N counting every node."""
    modes = model.spectrum
    sizes = model.sizes[modes.sites]
    factor = site_kernels().topological_factor(
        modes.right, modes.left, model.recovery[modes.sites], sizes
    )
    return float(factor * sizes.sum() / model.nodes)
