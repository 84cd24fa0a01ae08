"""The node-level mean extinction time of one component, with no fitted constant."""

import math
from dataclasses import dataclass

import numpy as np

from numeric.arrays import Floats
from numeric.model.epidemic import Epidemic
from numeric.paths.interpolation import LocalPolynomial
from numeric.paths.path import Path
from numeric.paths.reduction import end_state_path, leading_mode_model
from numeric.paths.riccati import Fluctuations, log_prefactor
from numeric.paths.routes import Route
from numeric.paths.site_system import SiteSystem, system_states
from numeric.paths.solvers import IAMM_COORDINATES, coordinates, solve_path

_MOST_CLASSES = 24


@dataclass(frozen=True)
class ComponentTime:
    """ln of the mean time, and in words how its prefactor was found."""

    log_time: float
    method: str


def component_time(route: Route, *, classes: bool) -> ComponentTime:
    """`classes` says that each site is a class of many nodes, as the Riccati method assumes.

    Otherwise, and for many classes, the prefactor is that of a reduction to rank one. Further
    modes are left out on purpose: communities that hardly touch make them so soft that their
    Gaussian correction is off by orders of magnitude.
    """
    component, path = route.component, route.path
    if classes and len(route.sites) <= _MOST_CLASSES and coordinates(component) <= IAMM_COORDINATES:
        return ComponentTime(path.action + site_prefactor(component, path), "Riccati equation")
    if component.is_sis:
        reduced, kept = leading_mode_model(component.sis), "the leading eigenvector"
        simpler = solve_path(reduced, jobs=1)
    else:
        reduced, simpler = end_state_path(component, path)
        kept = "the endemic force of infection"
    # The prefactor falls as one over the root of the size, which is scaled to match the action.
    prefactor = site_prefactor(reduced, simpler) - math.log(path.action / simpler.action) / 2
    bins = len(reduced.sizes)
    method = f"Riccati equation on a reduction to {kept}, in {bins} bin{'s' * (bins > 1)}"
    return ComponentTime(path.action + prefactor, method)


def site_prefactor(epidemic: Epidemic, path: Path) -> float:
    system, curve = SiteSystem(epidemic), LocalPolynomial(path.times, system_states(path))
    root = np.tile(np.sqrt(system.sizes), 2)  # sqrt(n) x and sqrt(n) p are canonical
    velocity = (root * curve(np.zeros(1), derivative=1)[0])[: len(system.sizes)]

    def jacobian(times: Floats) -> Floats:
        return system.jacobian(curve(times)) * root[:, None] / root

    return log_prefactor(Fluctuations(path.times, jacobian, velocity))
