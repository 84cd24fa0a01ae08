"""The node-level path solvers, what each supports, and the choice among them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from numeric.model.epidemic import Epidemic
from numeric.model.equilibria import infected_shares
from numeric.paths.path import Path
from numeric.paths.site_system import solve_sites_by_iamm
from numeric.runtime.errors import ConvergenceError, InputError
from numeric.runtime.progress import Progress, silent

# The IAMM's cost grows with the cube of the coordinates, one for each site and state but S.
IAMM_COORDINATES = 32
_IAMM_SITES_IF_TUNED = 8  # beyond this, relaxation repays the loading of its compiled code
_MOST_R0 = 1e8  # 1 - x* must keep its digits


@dataclass(frozen=True)
class Solver:
    """`solve(epidemic, near=, jobs=, progress=)` returns a checked path, or raises.

    It also takes a `tolerance`, for the action's change on a finer mesh.
    """

    title: str
    supports: Callable[[Epidemic], bool]
    solve: Callable[..., Path]
    needs_same_sites: bool = True  # to start from the path of a near epidemic


def coordinates(epidemic: Epidemic) -> int:
    return len(epidemic.sizes) * (len(epidemic.infected) - 1)


def _suits_iamm(epidemic: Epidemic) -> bool:
    return coordinates(epidemic) <= (_IAMM_SITES_IF_TUNED if epidemic.is_sis else IAMM_COORDINATES)


def _suits_fields(epidemic: Epidemic) -> bool:
    return not epidemic.is_sis and len(epidemic.sizes) > 1


def _by_relaxation(epidemic: Epidemic, *, near: Any, **options: Any) -> Path:
    from numeric.paths.relaxation.solver import solve_by_relaxation

    return solve_by_relaxation(epidemic.sis, near=near and (near[0].sis, near[1]), **options)


def _by_fields(epidemic: Epidemic, **options: Any) -> Path:
    from numeric.paths.fields.solver import solve_by_fields

    return solve_by_fields(epidemic, **options)


SOLVERS = (
    Solver("the IAMM", _suits_iamm, solve_sites_by_iamm),
    Solver("relaxation", lambda epidemic: epidemic.is_sis, _by_relaxation),
    Solver("field iteration", _suits_fields, _by_fields, needs_same_sites=False),
)


def solve_path(
    epidemic: Epidemic,
    *,
    near: tuple[Epidemic, Path] | None = None,
    rough: bool = False,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Path:
    """The path of a strongly connected epidemic, by the first of `SOLVERS` that finds it.

    The path of a `near` epidemic is the first guess, if it is close enough. A `rough` path is for
    searches: it must reach its ends and keep H at 0, but no finer mesh need confirm its action.
    """
    if epidemic.r0 > _MOST_R0:
        raise InputError(
            f"R0 = {epidemic.r0:.3g} is above {_MOST_R0:g}, the limit of the path solvers"
        )
    options: dict[str, Any] = {"jobs": jobs, "progress": progress}
    options |= {"tolerance": np.inf} if rough else {}

    def solve_by(solver: Solver) -> Path:
        is_usable = near and (not solver.needs_same_sites or _is_close(near[0], epidemic))
        return solver.solve(epidemic, near=near if is_usable else None, **options)

    *others, last = (solver for solver in SOLVERS if solver.supports(epidemic))
    failures: tuple[str, ...] = ()
    for solver in others:
        try:
            return replace(solve_by(solver), failures=failures)
        except ConvergenceError as error:
            failures += (f"{solver.title} failed ({error})",)
    return replace(solve_by(last), failures=failures)


def _is_close(one: Epidemic, other: Epidemic) -> bool:
    if one.rates.shape != other.rates.shape or one.dynamics.shape != other.dynamics.shape:
        return False
    return bool(np.allclose(infected_shares(one), infected_shares(other), rtol=0.6, atol=0))
