"""What a treatment can be chosen to minimise, each with its gradient by the extra rates."""

from dataclasses import replace

import numpy as np

from numeric.arrays import Floats
from numeric.control.descent import Budget
from numeric.model.model import Model
from numeric.model.sis import SisEpidemic, solve_feedback
from numeric.paths.interpolation import quadrature_weights
from numeric.paths.routes import Route, find_routes
from numeric.runtime.progress import Progress, silent
from symbolic.kernels import site_kernels

_MOST_SWEEPS = 20_000


def action_gradient(route: Route) -> Floats:
    """dS/d(alpha_i) = -n_i times the integral of dH/d(alpha_i), since S is stationary."""
    path = route.path
    along = quadrature_weights(path.times) @ site_kernels().by_recovery(path.x, path.p)
    return -route.epidemic.coupling.sizes * along


def action_objective(
    model: Model, rates: Floats, jobs: int | None = None, progress: Progress = silent
) -> tuple[float, Floats]:
    """The action. With several endemic components, ln(1 + sum(exp(S) - 1)): a smooth stand-in
    for the largest, as the time itself is."""
    epidemic = SisEpidemic(model.coupling, model.alpha + rates)
    routes = find_routes(epidemic, every=True, jobs=jobs, progress=progress)
    actions = np.array([route.path.action for route in routes])
    shares = np.exp(actions - actions[0])
    total = 1 + (shares[1:] * -np.expm1(-actions[1:])).sum()
    gradient = np.zeros(len(rates))
    for route, share in zip(routes, shares, strict=True):
        gradient[route.sites] = share / total * action_gradient(route)
    return float(actions[0] + np.log(total)), gradient


def prevalence_objective(model: Model, rates: Floats) -> tuple[float, Floats]:
    """One solve with the adjoint gives how every site's rate moves the prevalence."""
    epidemic = SisEpidemic(model.coupling, model.alpha + rates)
    x, shares = epidemic.endemic_x, model.sizes / model.nodes
    turnover = epidemic.recovery + model.coupling @ x
    gain = (1 - x) / turnover
    influence = solve_feedback(model.coupling.adjoint, gain, gain, 1e-8) / gain
    return float(shares @ x), -shares * influence * x / turnover


def lowest_r0(model: Model, budget: Budget) -> tuple[Floats, bool]:
    """The rates that lower R0 most, and whether they settled.

    At the optimum n u v / cost is the same on all treated sites, for the right and left
    eigenvectors u and v. So each power iteration is followed by the rates that make it so.
    This also holds where eigenvalues cross, and a gradient would not exist.
    """
    coupling = model.coupling.within_components
    sides = [coupling] if coupling.symmetric else [coupling, coupling.adjoint]
    vectors = np.ones((len(sides), coupling.sites))
    floor = np.full(coupling.sites, -budget.alpha)
    for _ in range(_MOST_SWEEPS):
        fields = np.array([side @ vector for side, vector in zip(sides, vectors, strict=True)])
        pull = np.sqrt(fields[0] * fields[-1] * coupling.sizes / budget.costs)
        rates = budget.fill(floor, np.where(pull > 1e-100 * pull.max(), pull, 0))
        images = fields / (budget.alpha + rates)
        images /= images.max(axis=1, keepdims=True)
        if np.abs(images - vectors).max() < 1e-9:
            return rates, True
        vectors += 0.7 * (images - vectors)  # a full step would swing on a bipartite graph
    return rates, False


def least_budget(model: Model, enough: Budget) -> float:
    """The smallest budget that brings R0 down to 1, given one that does."""
    from scipy.optimize import brentq

    def excess(total: float) -> float:
        rates = lowest_r0(model, replace(enough, total=total))[0] if total else None
        return 1 - 1 / replace(model, treatment=rates).r0

    if excess(enough.total) >= 0:
        return enough.total
    return float(brentq(excess, 0, enough.total, rtol=1e-8, xtol=1e-300))
