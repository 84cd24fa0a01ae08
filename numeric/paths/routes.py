"""Find the parts of a model that can sustain the infection, and the path of each."""

from dataclasses import dataclass

import numpy as np

from numeric.arrays import Ints
from numeric.errors import ConvergenceError
from numeric.paths.equilibria import Epidemic
from numeric.paths.path import Path
from numeric.paths.site_system import solve_sites_by_iamm
from numeric.progress import Progress, silent

THRESHOLD = 1 + 1e-9  # an R0 below this is 1 up to rounding
RIVAL_GAP = 8.0  # a component whose action is lower by this much adds nothing to the time
# The IAMM's cost grows with the cube of the sites, but it needs no compiled code to be loaded.
_IAMM_SITES = 8


@dataclass(frozen=True, eq=False)
class Route:
    """The path of one strongly connected component. The model holds `copies` just like it."""

    sites: Ints
    epidemic: Epidemic
    path: Path
    copies: int = 1


def solve_path(
    epidemic: Epidemic,
    *,
    near: Route | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Path:
    """The path of a strongly connected epidemic, by the solver that suits its size."""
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
    epidemic: Epidemic,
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

    apart = Epidemic(coupling.within_components, epidemic.recovery)
    # Along the path x <= x* and p falls steadily to p*, which bounds the integral of -x dp.
    bounds = np.bincount(component, -coupling.sizes * apart.endemic_x * apart.extinct_p)
    by_component = np.argsort(component, kind="stable")
    starts = np.concatenate([[0], np.cumsum(np.bincount(component))])
    routes: dict[bytes, Route] = {}
    best = 1e-9 * bounds.max()
    for index in np.argsort(-bounds, kind="stable"):
        if bounds[index] < best:
            break
        sites = by_component[starts[index] : starts[index + 1]]
        part = Epidemic(coupling.among(sites), epidemic.recovery[sites])
        key = sites.tobytes() if every else _fingerprint(part)
        if twin := routes.get(key):
            routes[key] = Route(twin.sites, twin.epidemic, twin.path, twin.copies + 1)
        elif part.r0 > THRESHOLD:
            routes[key] = Route(
                sites, part, solve_path(part, near=near, jobs=jobs, progress=progress)
            )
            best = best if every else max(best, routes[key].path.action)
    if not routes:
        raise ConvergenceError("no endemic state was found; R0 may be too close to 1")
    return sorted(routes.values(), key=lambda route: -route.path.action)


def _is_close(one: Epidemic, other: Epidemic) -> bool:
    """Whether one's path is a better first guess for the other than a plain front is."""
    if one.coupling.sites != other.coupling.sites:
        return False
    return bool(np.allclose(one.endemic_x, other.endemic_x, rtol=0.6, atol=0))


def _fingerprint(epidemic: Epidemic) -> bytes:
    coupling = epidemic.coupling
    arrays = coupling.matrix.indptr, coupling.matrix.indices, coupling.matrix.data
    return b"".join(array.tobytes() for array in (*arrays, coupling.sizes, epidemic.recovery))
