"""The mean extinction time of a site model, with no fitted constant."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from numeric.arrays import Floats, Ints
from numeric.model.sis import SisEpidemic
from numeric.networks.coupling import Coupling
from numeric.paths.interpolation import LocalPolynomial
from numeric.paths.path import Path
from numeric.paths.riccati import Fluctuations, log_prefactor
from numeric.paths.routes import Route, solve_path
from numeric.paths.site_system import SiteSystem

MOST_GROUPS = 24  # the cost grows with their cube


@dataclass(frozen=True)
class Lifetime:
    """`groups` is the size of the reduced model that gave the prefactor, if one did."""

    log_time: float
    groups: int | None


def lifetime(route: Route, *, classes: bool) -> Lifetime:
    """`classes` says that each site is a class of many nodes, as the Riccati method assumes."""
    epidemic, path = route.epidemic, route.path
    if classes and epidemic.coupling.sites <= MOST_GROUPS:
        return Lifetime(path.action + site_prefactor(epidemic, path), None)
    reduced = _reduced(epidemic)
    simpler = solve_path(reduced, jobs=1)
    # The prefactor falls as one over the root of the size, which is scaled to match the action.
    prefactor = site_prefactor(reduced, simpler) - math.log(path.action / simpler.action) / 2
    return Lifetime(path.action + prefactor, reduced.coupling.sites)


def site_prefactor(epidemic: SisEpidemic, path: Path) -> float:
    system, curve = SiteSystem(epidemic), LocalPolynomial(path.times, np.hstack([path.x, path.p]))
    root = np.tile(np.sqrt(epidemic.coupling.sizes), 2)  # sqrt(n) x and sqrt(n) p are canonical
    velocity = (root * curve(np.zeros(1), derivative=1)[0])[: epidemic.coupling.sites]

    def jacobian(times: Floats) -> Floats:
        return system.jacobian(curve(times)) * root[:, None] / root

    return log_prefactor(Fluctuations(path.times, jacobian, velocity))


def _reduced(epidemic: SisEpidemic) -> SisEpidemic:
    """The network's leading mode alone, in bins of centrality, with the same R0.

    Further modes are left out on purpose: communities that hardly touch make them so soft that
    their Gaussian correction is off by orders of magnitude. The bins do not depend on R0, so the
    prefactor varies smoothly with it.
    """
    coupling, recovery, modes = epidemic.coupling, epidemic.recovery, epidemic.modes
    felt, given = recovery * modes.right, recovery * modes.left
    traits = [np.sqrt(felt), recovery, *([] if coupling.symmetric else [np.sqrt(given)])]
    traits = [trait for trait in traits if np.ptp(trait) > 1e-6 * trait.max()]
    group_of, weights = np.zeros(coupling.sites, int), coupling.sizes * felt * modes.left
    for trait in traits:
        count = round(MOST_GROUPS ** (1 / len(traits)))
        group_of = group_of * count + _bins(trait, weights, count)
    group_of = np.unique(group_of, return_inverse=True)[1]
    sizes = np.bincount(group_of, coupling.sizes).astype(float)
    felt, given, rates = (
        np.bincount(group_of, coupling.sizes * each) / sizes for each in (felt, given, recovery)
    )
    felt, given = (np.maximum(each, 1e-8 * each.max()) for each in (felt, given))
    pool = sizes * given * epidemic.r0 / (sizes @ (felt * given / rates))
    column, row = sparse.csr_array(felt[:, None]), sparse.csr_array(pool[None])
    return SisEpidemic(Coupling(column, sizes, coupling.symmetric, row), rates)


def _bins(trait: Floats, weights: Floats, count: int) -> Ints:
    """Halfway between bins of equal width and of equal weight, so that neither end is crowded."""
    levels, level_of = np.unique(np.round(trait / trait.max(), 7), return_inverse=True)
    mass = np.bincount(level_of, weights) / weights.sum()
    position = (np.cumsum(mass) - mass / 2 + (levels - levels[0]) / np.ptp(levels)) / 2
    return np.minimum((position * count).astype(int), count - 1)[level_of]
