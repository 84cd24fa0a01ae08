"""How much each individual and each contact adds to the action, from one optimal path."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from numeric.arrays import Floats
from numeric.control.centrality import leading_vectors
from numeric.control.objectives import combined_action, site_gains
from numeric.control.path_sequence import PathSequence
from numeric.model.epidemic import THRESHOLD
from numeric.model.model import Model
from numeric.paths.routes import Route
from numeric.runtime.errors import ConvergenceError
from numeric.runtime.progress import Progress

_NEGLIGIBLE = 1e-9  # the weight of R0's sensitivities, which rank what lies on no path


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """A model's persistence, and its derivatives, up to a common factor below threshold.

    `persistence` is the action, or R0 - 1 up to threshold or without a path, so that it falls
    all the way. `routes` pairs each route with the derivative of the persistence by its action.
    """

    model: Model
    persistence: float
    routes: tuple[tuple[Route, float], ...] = ()

    @property
    def by_member(self) -> Floats:
        """By the size of each site."""
        right, left = _r0_vectors(self.model)
        scores = self._weight_of_r0 * _unit(right * (self.model.structure.contacts.adjoint @ left))
        for route, share in self.routes:
            scores[route.sites] += share * _by_member(route)
        return scores

    @property
    def by_weight(self) -> sparse.csr_array:
        """On a graph: [u, v] is by the weight with which u infects v."""
        (right, left), links = _r0_vectors(self.model), self.model.structure.contacts.matrix.tocoo()
        of_r0 = self._weight_of_r0 * _unit(right[links.col] * left[links.row])
        entries = [(of_r0, links.col, links.row)]
        for route, share in self.routes:
            own, sites = route.component.contacts.matrix.tocoo(), route.sites
            entries.append((share * route.contact_gradient(), sites[own.col], sites[own.row]))
        values, sources, targets = map(np.concatenate, zip(*entries, strict=True))
        return sparse.csr_array((values, (sources, targets)), shape=links.shape)

    @property
    def _weight_of_r0(self) -> float:
        return _NEGLIGIBLE if self.routes else 1.0


def sensitivity(model: Model, paths: PathSequence | None, progress: Progress) -> Sensitivity:
    """From rough paths, or without `paths` from R0."""
    progress("Finding the sensitivities", None)
    if paths is None or model.r0 <= THRESHOLD:
        return Sensitivity(model, model.r0 - 1)
    try:
        routes = paths.routes(model.epidemic, every=True, rough=True, progress=progress)
    except ConvergenceError:  # such a plan ranks last, but R0 still shows the way on from it
        return Sensitivity(model, np.inf)
    action, shares = combined_action(routes)
    return Sensitivity(model, action, tuple(zip(routes, shares.tolist(), strict=True)))


def _by_member(route: Route) -> Floats:
    """The action that one member of each site carries: its own p dx, less each term of H in which
    it takes part."""
    shares, momenta = route.path.shares, route.path.momenta
    own = ((momenta[1:] + momenta[:-1]) / 2 * np.diff(shares, axis=0)).sum(axis=(0, 1))
    moving = (route.rate_gradient() * route.component.rates).sum(axis=0)
    return own + (moving + route.infecting_gradient()) / route.component.sizes


def _r0_vectors(model: Model) -> tuple[Floats, Floats]:
    """A contact from j to i adds right[j] left[i] to R0, at first order.

    Ties go to the best connected.
    """
    contacts, (right, left) = model.structure.contacts, leading_vectors(model)
    right = right + 1e-3 * _unit(contacts @ np.ones(contacts.sites))
    left = left + 1e-3 * _unit(contacts.adjoint @ np.ones(contacts.sites))
    return right, left * site_gains(model.epidemic)


def _unit(values: Floats) -> Floats:
    return values / (values.max(initial=0) or 1)
