"""Find the parts of a model that can sustain the infection, and the path of each."""

from dataclasses import dataclass, replace

import numpy as np

from numeric.arrays import Ints
from numeric.model.epidemic import THRESHOLD
from numeric.model.sis import SisEpidemic
from numeric.paths.components import candidates, fingerprint
from numeric.paths.path import Path
from numeric.paths.site_system import solve_sites_by_iamm
from numeric.runtime.errors import ConvergenceError, InputError
from numeric.runtime.progress import Progress, silent

# The IAMM's cost grows with the cube of the sites, but it needs no compiled code to be loaded.
_IAMM_SITES = 8
_MOST_R0 = 1e8  # 1 - x* must keep its digits


@dataclass(frozen=True, eq=False)
class Route:
    """The path of one strongly connected component. `copies` has a site of each just like it."""

    sites: Ints
    epidemic: SisEpidemic
    path: Path
    copies: tuple[int, ...] = (0,)


def solve_path(
    epidemic: SisEpidemic,
    *,
    near: Route | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Path:
    """The path of a strongly connected epidemic, by the solver that suits its size."""
    if epidemic.r0 > _MOST_R0:
        raise InputError(
            f"R0 = {epidemic.r0:.3g} is above {_MOST_R0:g}, the limit of the path solvers"
        )
    guide = (near.epidemic, near.path) if near and _is_close(near.epidemic, epidemic) else None
    if epidemic.coupling.sites <= _IAMM_SITES:
        try:
            return solve_sites_by_iamm(epidemic, near=guide, progress=progress)
        except ConvergenceError:
            pass
    progress("Loading the solver (the first run compiles it)", None)
    from numeric.paths.relaxation.solver import solve_by_relaxation

    return solve_by_relaxation(epidemic, near=guide, jobs=jobs, progress=progress)


def find_routes(
    epidemic: SisEpidemic,
    *,
    every: bool = False,
    near: Route | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> list[Route]:
    """The routes that could last longest, or `every` one singly, in falling order of action.

    Infection never returns to a strongly connected component that has lost it once those
    upstream are clear. So they die out one by one, and the largest action sets the time.
    """
    coupling, component = epidemic.coupling, epidemic.coupling.component_of
    if not component.any():
        path = solve_path(epidemic, near=near, jobs=jobs, progress=progress)
        return [Route(np.arange(coupling.sites), epidemic, path)]

    routes: dict[bytes, Route] = {}
    best = 0.0
    for bound, sites, part in candidates(epidemic):
        if bound < best:
            break
        key = sites.tobytes() if every else fingerprint(part)
        if twin := routes.get(key):
            routes[key] = replace(twin, copies=(*twin.copies, int(sites[0])))
        elif part.r0 > THRESHOLD:
            path = solve_path(part, near=near, jobs=jobs, progress=progress)
            routes[key] = Route(sites, part, path, (int(sites[0]),))
            best = best if every else max(best, path.action)
    if not routes:
        raise ConvergenceError("no endemic state was found; R0 may be too close to 1")
    return sorted(routes.values(), key=lambda route: -route.path.action)


def _is_close(one: SisEpidemic, other: SisEpidemic) -> bool:
    """Whether one's path is a better first guess for the other than a plain front is."""
    if one.coupling.sites != other.coupling.sites:
        return False
    return bool(np.allclose(one.endemic_x, other.endemic_x, rtol=0.6, atol=0))
