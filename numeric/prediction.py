"""What theory says of a model: its endemic state, its path to extinction and the action."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from numeric.arrays import Floats
from numeric.models import Model, require_cycle
from numeric.paths.equilibria import Epidemic
from numeric.paths.routes import THRESHOLD, Route, find_routes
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
    epidemic = Epidemic(model.coupling, model.recovery)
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
    return Prediction(
        model=model,
        endemic_x=epidemic.endemic_x,
        topological_factor=factor,
        route=routes[0],
        notes=tuple(notes),
        warnings=tuple(warnings),
    )


def topological_factor(model: Model) -> float:
    """The F in S = N (R0 - 1)^2 F / 2 at threshold, with N counting every node."""
    modes = model.spectrum
    sizes = model.sizes[modes.sites]
    factor = site_kernels().topological_factor(
        modes.right, modes.left, model.recovery[modes.sites], sizes
    )
    return float(factor * sizes.sum() / model.nodes)
