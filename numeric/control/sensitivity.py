"""How much each individual and each contact adds to the action, from one optimal path."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from numeric.arrays import Floats
from numeric.control.centrality import leading_vectors
from numeric.control.objectives import combined_action, site_gains
from numeric.model.epidemic import THRESHOLD, Epidemic
from numeric.model.model import Model
from numeric.paths.routes import Route, find_routes
from numeric.runtime.errors import ConvergenceError
from numeric.runtime.progress import Progress

_NEGLIGIBLE = 1e-9  # the weight of R0's sensitivities, which rank what lies on no path


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """A model's persistence, and its derivatives, up to a common factor below threshold.

    `persistence` is the action, or R0 - 1 up to threshold or without a path, so that it falls
    all the way. `by_member[i]` is by the size of site i, and `by_weight[u, v]`, on a graph, is by
    the weight with which u infects v.
    """

    persistence: float
    by_member: Floats
    by_weight: sparse.csr_array | None


def sensitivity(model: Model, use_path: bool, jobs: int | None, progress: Progress) -> Sensitivity:
    progress("Finding the sensitivities", None)
    of_r0 = _of_r0(model)
    if not use_path or model.r0 <= THRESHOLD:
        return of_r0
    try:
        routes = find_routes(model.epidemic, every=True, jobs=jobs, progress=progress)
    except ConvergenceError:  # such a plan ranks last, but R0 still shows the way on from it
        return replace(of_r0, persistence=np.inf)
    action, shares = combined_action(routes)
    by_member, entries = _NEGLIGIBLE * of_r0.by_member, []
    for route, share in zip(routes, shares, strict=True):
        links = _unpooled(route.component).contacts.matrix.tocoo()
        by_contact = replace(route, component=_unpooled(route.component)).contact_gradient()
        infecting = np.bincount(links.col, by_contact * links.data, len(route.sites)).astype(float)
        by_member[route.sites] += share * _by_member(route, infecting)
        entries.append((share * by_contact, route.sites[links.col], route.sites[links.row]))
    if of_r0.by_weight is None:
        return Sensitivity(action, by_member, None)
    values, sources, targets = map(np.concatenate, zip(*entries, strict=True))
    by_weight = sparse.csr_array((values, (sources, targets)), shape=of_r0.by_weight.shape)
    return Sensitivity(action, by_member, by_weight + _NEGLIGIBLE * of_r0.by_weight)


def _by_member(route: Route, infecting: Floats) -> Floats:
    """The action that one member of each site carries: its own p dx, less each term of H in which
    it takes part. `infecting` is minus the integral of those in which its site infects others."""
    shares, momenta = route.path.shares, route.path.momenta
    own = ((momenta[1:] + momenta[:-1]) / 2 * np.diff(shares, axis=0)).sum(axis=(0, 1))
    moving = (route.rate_gradient() * route.component.rates).sum(axis=0)
    return own + (moving + infecting) / route.component.sizes


def _unpooled(epidemic: Epidemic) -> Epidemic:
    contacts = epidemic.contacts
    if contacts.pool is None:
        return epidemic
    whole = replace(contacts, matrix=(contacts.matrix @ contacts.pool).tocsr(), pool=None)
    return replace(epidemic, contacts=whole)


def _of_r0(model: Model) -> Sensitivity:
    """First-order perturbation of the leading eigenvalue. Ties go to the best connected."""
    contacts, gains = model.structure.contacts, site_gains(model.epidemic)
    right, left = leading_vectors(model)
    right = right + 1e-3 * _unit(contacts @ np.ones(contacts.sites))
    left = left + 1e-3 * _unit(contacts.adjoint @ np.ones(contacts.sites))
    by_member = _unit(right * (contacts.adjoint @ (left * gains)))
    if not model.is_graph:
        return Sensitivity(model.r0 - 1, by_member, None)
    links = contacts.matrix.tocoo()
    values = _unit(right[links.col] * (left * gains)[links.row])
    by_weight = sparse.csr_array((values, (links.col, links.row)), shape=links.shape)
    return Sensitivity(model.r0 - 1, by_member, by_weight)


def _unit(values: Floats) -> Floats:
    return values / (values.max(initial=0) or 1)
