"""What a plan can be chosen to minimise: the action, the prevalence, and R0."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.sparse.linalg import LinearOperator, lgmres

from numeric.arrays import Floats
from numeric.control.descent import Budget
from numeric.control.path_sequence import PathSequence
from numeric.model.epidemic import THRESHOLD, Epidemic
from numeric.model.equilibria import endemic_state
from numeric.model.model import Model
from numeric.paths.routes import Route
from numeric.runtime.progress import Progress, silent

_MOST_SWEEPS = 20_000
_MOST_LINEARISATIONS = 60
_STEP = 1e-5  # of a central difference, relative


def combined_action(routes: list[Route]) -> tuple[float, Floats]:
    """ln(1 + sum(exp(S) - 1)) over the components, and its derivative by each one's action S.

    It follows the largest action smoothly, as the time itself does.
    """
    actions = np.array([route.path.action for route in routes])
    shares = np.exp(actions - actions[0])
    total = 1 + (shares[1:] * -np.expm1(-actions[1:])).sum()
    return float(actions[0] + np.log(total)), shares / total


@dataclass(frozen=True)
class ActionObjective:
    """The action and its gradient, by the extra rates. `rough` is as in `solve_path`."""

    model: Model
    paths: PathSequence = field(default_factory=PathSequence)
    progress: Progress = silent
    rough: bool = False

    def __call__(self, rates: Floats) -> tuple[float, Floats]:
        treated = replace(self.model, treatment=rates)
        routes = self.paths.routes(
            treated.epidemic, every=True, rough=self.rough, progress=self.progress
        )
        action, shares = combined_action(routes)
        slopes, gradient = treated.treatment_slopes, np.zeros(len(rates))
        for route, share in zip(routes, shares, strict=True):
            by_alpha = route.rate_gradient() * slopes[:, route.sites]
            gradient[route.sites] = share * by_alpha.sum(axis=0)
        return action, gradient


def endemic_prevalence(epidemic: Epidemic) -> float:
    """The share of everyone that is infected in the endemic state, or 0 if there is none."""
    x = endemic_state(epidemic).x
    return (
        0.0 if x is None else float(np.average(x[epidemic.infected].sum(0), weights=epidemic.sizes))
    )


def prevalence_objective(model: Model, rates: Floats) -> tuple[float, Floats]:
    """One solve with the adjoint gives how every site's rate moves the prevalence."""
    epidemic = replace(model, treatment=rates).epidemic
    x = endemic_state(epidemic).x
    if x is None:
        return 0.0, np.zeros(len(rates))
    forces, infected, infectious = epidemic.forces(x), epidemic.infected, epidemic.infectious
    steps = _STEP * (forces + 1e-6 * forces.max())
    by_force = np.array(  # [c, s, i]: of site i's share in state s, by its force of c
        [
            epidemic.stationary_shares(forces + nudge) - epidemic.stationary_shares(forces - nudge)
            for nudge in np.eye(len(forces))[:, :, None] * steps
        ]
    ) / (2 * steps[:, None])
    by_rate = _by_treatment(
        model, rates, lambda t: replace(model, treatment=t).epidemic.stationary_shares(forces)
    )

    def spread(influence: Floats) -> Floats:
        return (epidemic.contacts.adjoint @ influence.reshape(forces.shape).T).T

    def without_feedback(influence: Floats) -> Floats:
        feedback = np.einsum("cbi,bi->ci", by_force[:, infectious], spread(influence))
        return influence - feedback.ravel()

    direct = by_force[:, infected].sum(axis=1).ravel()
    operator = LinearOperator((direct.size,) * 2, without_feedback, dtype=float)
    influence = lgmres(operator, direct, rtol=1e-8, maxiter=200)[0]  # of each force, in all
    gradient = by_rate[infected].sum(axis=0) + (spread(influence) * by_rate[infectious]).sum(axis=0)
    return endemic_prevalence(epidemic), gradient * model.sizes / model.sizes.sum()


def _by_treatment(model: Model, rates: Floats, of_sites: Callable[[Floats], Floats]) -> Floats:
    """The derivative of something that each site has on its own, by that site's extra rate."""
    step = _STEP * (model.treated_rate + rates)
    up, down = (of_sites(rates + s) for s in (step, -step))
    return (up - down) / (2 * step)


def site_gains(epidemic: Epidemic) -> Floats:
    """The R0 that each site would have alone, with one unit of contact."""
    sojourns = epidemic.sojourns[:, :, epidemic.infectious]
    gains = np.einsum("isb,isc->ibc", sojourns, epidemic.entry_rates)
    return gains[:, 0, 0] if gains.shape[1] == 1 else np.linalg.eigvals(gains).real.max(axis=1)


def lowest_r0(model: Model, budget: Budget) -> tuple[Floats, bool]:
    """The rates that lower R0 most, and whether they settled.

    One over a site's gain is taken to be linear in its rate, as it is for SIS. If it is not, the
    line is drawn again nearer to the rates that were found.
    """
    infectable = site_gains(model.epidemic) > 0

    def resistance(rates: Floats) -> Floats:
        return 1 / np.where(infectable, site_gains(replace(model, treatment=rates).epidemic), 1)

    rates, stride, last_move = budget.in_proportion(np.ones(len(infectable))), 1.0, np.inf
    for _ in range(_MOST_LINEARISATIONS):
        slope = np.maximum(_by_treatment(model, rates, resistance), 0)
        base = resistance(rates) - slope * rates
        base = np.maximum(base, 1e-3 * resistance(0 * rates))
        found, settled = _lowest_eigenvalue(
            model, budget, np.where(infectable, base, np.inf), slope
        )
        is_linear = np.allclose(resistance(found), base + slope * found, rtol=1e-7, atol=0)
        move = float(budget.costs @ np.abs(found - rates)) / budget.total
        if is_linear or move < 1e-4:
            return found, settled
        stride, last_move = stride / 2 if move > 0.9 * last_move else stride, move
        rates = rates + stride * (found - rates)
    return rates, False


def _lowest_eigenvalue(
    model: Model, budget: Budget, base: Floats, slope: Floats
) -> tuple[Floats, bool]:
    """Minimise the leading eigenvalue of the contacts, with each row over base + slope rate.

    At the optimum n u v slope / cost is the same on all treated sites, for the right and left
    eigenvectors u and v. So each power iteration is followed by the rates that make it so.
    This also holds where eigenvalues cross, and a gradient would not exist.
    """
    coupling = model.epidemic.transmitting.within_components
    sides = [coupling] if coupling.symmetric else [coupling, coupling.adjoint]
    vectors, responds = np.ones((len(sides), coupling.sites)), slope > 0
    divisor = np.where(responds, slope, 1)
    floor, worth = np.where(responds, -base / divisor, 0), responds * coupling.sizes / divisor
    for _ in range(_MOST_SWEEPS):
        fields = np.array([side @ vector for side, vector in zip(sides, vectors, strict=True)])
        pull = np.sqrt(fields[0] * fields[-1] * worth / budget.costs)
        if not pull.any():  # no rate can change R0
            return budget.in_proportion(np.ones(coupling.sites)), True
        rates = budget.fill(floor, np.where(pull > 1e-100 * pull.max(), pull, 0))
        images = fields / (base + slope * rates)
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

    if model.r0 <= THRESHOLD:
        return 0.0
    if excess(enough.total) >= 0:
        return enough.total
    return float(brentq(excess, 0, enough.total, rtol=1e-8, xtol=1e-300))
