"""Find the parts of a model that can sustain the infection, and the path of each."""

from dataclasses import dataclass, replace

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.model.epidemic import THRESHOLD, Epidemic
from numeric.model.equilibria import endemic_state
from numeric.model.sis import SisEpidemic
from numeric.paths.components import candidates, fingerprint
from numeric.paths.interpolation import quadrature_weights
from numeric.paths.path import Path
from numeric.paths.reduction import is_stable
from numeric.paths.site_system import SiteSystem, system_states
from numeric.paths.solvers import solve_path
from numeric.runtime.errors import ConvergenceError
from numeric.runtime.progress import Progress, silent

_ENTRIES_AT_ONCE = 20_000


class NoPathError(ConvergenceError):
    """The dynamics have no single stable endemic state for a path to start from."""


@dataclass(frozen=True, eq=False)
class Route:
    """The optimal path of one strongly connected `component`, which lies on the model's `sites`.

    `copies` has one site of each component that is identical to it, itself included.
    """

    sites: Ints
    component: Epidemic
    path: Path
    copies: tuple[int, ...] = (0,)

    @property
    def epidemic(self) -> SisEpidemic:
        """For SIS: the component in the form that the tuned solvers take."""
        return self.component.sis

    def rate_gradient(self) -> Floats:
        """The action's derivative by `component.rates`, of the shape (arrows, sites).

        The action is stationary, so it is minus the integral of the derivative of H.
        """
        system = SiteSystem(self.component)
        slopes = system.evaluate(system.kernels.by_rates, system_states(self.path))
        return -np.tensordot(quadrature_weights(self.path.times), slopes, 1) * self.component.sizes

    def contact_gradient(self) -> Floats:
        """The action's derivative by each stored entry of `component.contacts.matrix`."""
        contacts, by_force = self.component.contacts, self._by_force() * self.component.sizes
        receiving, sending = (
            np.ascontiguousarray(each.reshape(-1, contacts.sites).T)
            for each in (by_force, self.path.shares[:, self.component.infectious])
        )
        sending = sending if contacts.pool is None else contacts.pool @ sending
        links = contacts.matrix.tocoo()
        gradient = np.empty(links.nnz)
        for first in range(0, links.nnz, _ENTRIES_AT_ONCE):
            span = slice(first, first + _ENTRIES_AT_ONCE)
            rows, columns = receiving[links.row[span]], sending[links.col[span]]
            gradient[span] = -np.einsum("et,et->e", rows, columns)
        return gradient

    def infecting_gradient(self) -> Floats:
        """The action's derivative by a factor on all the infection that each site passes on."""
        component, sites = self.component, len(self.sites)
        costs = component.contacts.adjoint @ self._by_force().reshape(-1, sites).T
        sending = self.path.shares[:, component.infectious].reshape(-1, sites)
        return -np.einsum("it,ti->i", costs, sending) * component.sizes

    def _by_force(self) -> Floats:
        """dH/d(force) of one member, times dt, of the shape (times, infectious states, sites)."""
        system = SiteSystem(self.component)
        gradient = system.evaluate(system.kernels.gradient, system_states(self.path))
        weights = quadrature_weights(self.path.times)[:, None, None]
        return gradient[:, 2 * system.free_states :] * weights


def find_routes(
    epidemic: Epidemic,
    *,
    every: bool = False,
    down_to: float = np.inf,
    near: Route | None = None,
    rough: bool = False,
    jobs: int | None = None,
    progress: Progress = silent,
) -> list[Route]:
    """The routes that could last longest, or `every` one singly, in falling order of action.

    Infection never returns to a strongly connected component that has lost it once those
    upstream are clear. So they die out one by one, and the largest action sets the time.
    Components whose action could exceed `down_to` are solved in any case. `near` and `rough` are
    as in `solve_path`.
    """
    if obstacle := endemic_state(epidemic).obstacle:
        raise NoPathError(obstacle)

    def path_of(component: Epidemic) -> Path:
        if not is_stable(component):
            raise NoPathError("the endemic state is unstable, and the infection comes in waves")
        guide = (near.component, near.path) if near else None
        return solve_path(component, near=guide, rough=rough, jobs=jobs, progress=progress)

    if not epidemic.transmitting.component_of.any():
        return [Route(np.arange(len(epidemic.sizes)), epidemic, path_of(epidemic))]
    routes: dict[bytes, Route] = {}
    best = 0.0
    for bound, sites, part in candidates(epidemic):
        if bound < min(best, down_to):
            break
        key = sites.tobytes() if every else fingerprint(part)
        if twin := routes.get(key):
            routes[key] = replace(twin, copies=(*twin.copies, int(sites[0])))
        elif part.r0 > THRESHOLD:
            routes[key] = Route(sites, part, path_of(part), (int(sites[0]),))
            best = best if every else max(best, routes[key].path.action)
    if not routes:
        raise ConvergenceError("no endemic state was found; R0 may be too close to 1")
    return sorted(routes.values(), key=lambda route: -route.path.action)
