"""What theory says of a model: its endemic state, its path to extinction and the action."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from numeric.arrays import Floats
from numeric.errors import ConvergenceError
from numeric.models import Model, require_cycle
from numeric.paths.equilibria import Epidemic
from numeric.paths.prefactor import lifetime, log_mean_of_longest
from numeric.paths.routes import RIVAL_GAP, THRESHOLD, Route, find_routes
from numeric.progress import Progress, silent
from symbolic.kernels import site_kernels

RARE_ACTION = 3.0  # below this, extinction is not a rare event


@dataclass(frozen=True, eq=False, kw_only=True)
class Prediction:
    """`route` is that of the longest-lived component, or None if there is no endemic state."""

    model: Model
    endemic_x: Floats
    topological_factor: float
    route: Route | None = None
    log_time: float | None = None
    prefactor: str | None = None  # how it was found
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def prevalence(self) -> float:
        return float(np.average(self.endemic_x, weights=self.model.sizes))

    @property
    def action(self) -> float:
        return self.route.path.action if self.route else 0.0

    @property
    def action_error(self) -> float:
        return self.route.path.action_error if self.route else 0.0

    @property
    def action_weak(self) -> float:
        excess = self.model.r0 - 1 if self.route else 0.0
        return self.model.nodes * excess**2 * self.topological_factor / 2

    def summary(self) -> dict[str, Any]:
        path = self.route.path if self.route else None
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
        }


def predict(model: Model, *, jobs: int | None = None, progress: Progress = silent) -> Prediction:
    """Find the most probable path to extinction. Raises unless the path passes its checks."""
    progress("Finding the endemic state", None)
    require_cycle(model.structure)
    factor = topological_factor(model)
    if model.r0 <= THRESHOLD:
        return Prediction(
            model=model,
            endemic_x=np.zeros(len(model.sizes)),
            topological_factor=factor,
            notes=model.notes,
            warnings=(
                *model.warnings,
                f"R0 = {model.r0:.6g} is not above 1, so there is no endemic state: "
                "the infection dies out quickly by itself.",
            ),
        )
    epidemic = Epidemic(model.coupling, model.recovery, model.r0)
    routes = find_routes(epidemic, jobs=jobs, progress=progress)
    notes, warnings = list(model.notes), list(model.warnings)
    if len(routes[0].sites) < len(model.sizes):
        notes.append(
            "The network is not strongly connected, and its components die out one by one. "
            "The path and the action are those of the longest-lived, which has "
            f"{routes[0].epidemic.coupling.sizes.sum():,.0f} of the {model.nodes:,} nodes."
        )
    if routes[0].path.action < RARE_ACTION:
        warnings.append(
            f"The action is below {RARE_ACTION:g}: extinction is not rare here, "
            "and the theory is only a guide."
        )
    progress("Finding the prefactor", None)
    log_time = prefactor = None
    try:
        log_time, prefactor = _log_time(routes, classes=not model.is_graph)
        notes.append(f"The time is mean-field theory. Its prefactor comes from the {prefactor}.")
    except ConvergenceError as error:
        warnings.append(f"The action stands, but no time is given: {error}.")
    return Prediction(
        model=model,
        log_time=log_time,
        prefactor=prefactor,
        endemic_x=epidemic.endemic_x,
        topological_factor=factor,
        route=routes[0],
        notes=tuple(notes),
        warnings=tuple(warnings),
    )


def _log_time(routes: list[Route], *, classes: bool) -> tuple[float, str]:
    rivals = [route for route in routes if route.path.action > routes[0].path.action - RIVAL_GAP]
    # Close to threshold the prefactor diverges, which would make a feeble component the longest.
    rivals = [rivals[0], *(route for route in rivals[1:] if route.path.action > RARE_ACTION)]
    lives = [lifetime(route, classes=classes) for route in rivals]
    log_time = log_mean_of_longest([life.log_time for life in lives], [r.copies for r in rivals])
    method = "Riccati equation"
    if groups := lives[0].groups:
        method += f" on a reduction to {groups} group{'s' * (groups > 1)} of similar nodes"
    return log_time, method


def topological_factor(model: Model) -> float:
    """The F in S = N (R0 - 1)^2 F / 2 at threshold, with N counting every node."""
    modes = model.spectrum
    sizes = model.sizes[modes.sites]
    factor = site_kernels().topological_factor(
        modes.right, modes.left, model.recovery[modes.sites], sizes
    )
    return float(factor * sizes.sum() / model.nodes)
