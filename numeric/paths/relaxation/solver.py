"""Iterate sweeps to convergence, on finer and finer meshes until the path passes its checks."""

from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto
from functools import partial

import numpy as np
from numpy.typing import DTypeLike

from numeric.arrays import Floats
from numeric.model.sis import SisEpidemic
from numeric.paths.checks import PathChecks
from numeric.paths.interpolation import LocalPolynomial
from numeric.paths.path import Path
from numeric.paths.relaxation.forces import Forces, mirrored, occupancy
from numeric.paths.relaxation.iteration import accelerate, continue_in_pseudo_time
from numeric.paths.relaxation.mesh import Mesh
from numeric.paths.relaxation.sliding import SlidingFronts
from numeric.paths.relaxation.sweeps import Sweeper, side_starts
from numeric.runtime.blas_threads import one_blas_thread
from numeric.runtime.cores import OverRows, row_pool
from numeric.runtime.errors import ConvergenceError
from numeric.runtime.progress import Progress, silent

_TAIL = 12.0  # relaxation times kept on each side
_END_GAP = 1e-4  # a tail that ends further than this from its equilibrium is lengthened
_STEPS = {5: 0.12, 3: 0.05}  # of the first mesh of each order, in s
_GROWTH = 1.4
_MOST_POINTS = 3000
_MOST_CELLS = 4e8  # sides times sites times points
_MOST_MESHES = 60
_SINGLE_CELLS = 2e6  # from here on, single precision is used if it will do
_LOOSEST_TOLERANCE = 1e-4  # to which the sweeps converge, even if the mesh is not refined
_SLOW_SHARE = 0.05  # an independent sweep gains about this share; below it, coupled sweeps win


class _Method(Enum):
    """How the sweeps are brought to converge. Each is slower and surer than the one before."""

    EXTRAPOLATION = auto()
    SLIDING = auto()  # with the coarse correction of `sliding`
    PSEUDO_TIME = auto()


def solve_by_relaxation(
    epidemic: SisEpidemic,
    *,
    near: tuple[SisEpidemic, Path] | None = None,
    tolerance: float = 1e-6,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Path:
    """The path of a strongly connected epidemic. `tolerance` is relative, on the action.

    `near` is a solved epidemic on the same sites, whose path is the first guess.
    """
    coupling = epidemic.coupling
    attempts = [(_Method.EXTRAPOLATION, guess) for guess in ([near, None] if near else [None])]
    if not coupling.symmetric and coupling.pool is None:
        attempts.append((_Method.SLIDING, None))
    with one_blas_thread(), row_pool(jobs) as over_rows, np.errstate(all="ignore"):
        for method, guess in attempts:
            with suppress(ConvergenceError):
                return _relax(epidemic, method, guess, tolerance, over_rows, progress)
        return _relax(epidemic, _Method.PSEUDO_TIME, None, tolerance, over_rows, progress)


def _relax(
    epidemic: SisEpidemic,
    method: _Method,
    near: tuple[SisEpidemic, Path] | None,
    tolerance: float,
    over_rows: OverRows,
    progress: Progress,
) -> Path:
    mesh = _first_mesh(epidemic, order=5 if method is _Method.EXTRAPOLATION else 3)
    forces = Forces(epidemic, _precision(epidemic, mesh, tolerance), over_rows)
    state = _rescaled(*near, epidemic, mesh) if near else _logistic(epidemic, mesh, forces.dtype)
    state = state.astype(forces.dtype, copy=False)
    most_points = min(_MOST_POINTS, int(_MOST_CELLS / state[:, 0].size))

    # The action's error is the square of the path's. A path so large that it is kept in single
    # precision gets less of a margin.
    goal = (0.2 if forces.dtype == np.float32 else 0.02) * np.sqrt(
        min(tolerance, _LOOSEST_TOLERANCE)
    )
    is_last_resort = method is _Method.PSEUDO_TIME
    if method is _Method.SLIDING:
        fronts = SlidingFronts(epidemic)
        mesh, state = fronts.spread(forces, mesh, state, most_points, progress)
        mesh, converge = replace(mesh, order=5), fronts.converge
    else:
        # An independent sweep's residual is only this share of the error in the slowest mode.
        slow_share = epidemic.slowest_relaxation[1]
        is_coupled = slow_share < _SLOW_SHARE
        sweep = Sweeper.coupled_sweep if is_coupled else Sweeper.independent_sweep
        goal *= 1 / 4 if is_coupled else slow_share
        converge = partial(continue_in_pseudo_time if is_last_resort else accelerate, sweep)

    coarse_action, least_goal = np.inf, goal / 200
    for _ in range(_MOST_MESHES):
        sweeper = Sweeper(epidemic, mesh, forces)
        # The first mesh gives only an action to compare with, which needs less than H does.
        is_rough = forces.dtype == np.float32 and coarse_action == np.inf
        converged = converge(sweeper, state, 3 * goal if is_rough else goal, progress)
        action, energy = sweeper.action(state)
        if not np.isfinite(action) or not (converged or is_last_resort):
            break
        checks = PathChecks(sweeper.end_gap(state), energy, abs(1 - coarse_action / action))
        weights = sweeper.weights.ravel()
        del sweeper  # frees its image
        if converged and checks.fault(tolerance) is None:
            return _path(state, mesh, forces, action, checks)

        reach = mesh.reach * (1.5 if checks.end_points > _END_GAP else 1)
        half = int(mesh.half * (_GROWTH if converged else 1.06))
        finer = replace(
            mesh.fitted(state.transpose(1, 0, 2).reshape(mesh.points, -1), weights),
            reach=reach,
            half=half,
        )
        if finer.points > most_points:
            raise checks.failure(tolerance, mesh.points)
        state, mesh = np.array([mesh.resample(side, finer.times) for side in state]), finer
        coarse_action = action if converged else np.inf
        if is_last_resort and converged:  # slow modes leave small residuals, so refine this too
            goal = max(goal / 3, least_goal)
    raise ConvergenceError(f"the sweeps did not converge on {mesh.points} time points")


def _first_mesh(epidemic: SisEpidemic, order: int) -> Mesh:
    rate = epidemic.front_rate
    front, reach = 2 / rate, _TAIL / min(epidemic.slowest_relaxation[0], rate)
    return Mesh(front, reach, int(np.arcsinh(reach / front) / _STEPS[order]), order)


def _precision(epidemic: SisEpidemic, mesh: Mesh, tolerance: float) -> DTypeLike:
    """Single precision halves the time and memory of a large path, where it has digits enough.

    The action is summed in double precision, and is stationary, so rounding enters it squared.
    """
    is_large = epidemic.coupling.sites * mesh.points > _SINGLE_CELLS
    healthy, slow_share = 1 - side_starts(epidemic).max(), epidemic.slowest_relaxation[1]
    has_digits = tolerance >= 1e-7 and healthy > 1e-3 and slow_share >= _SLOW_SHARE
    return np.float32 if is_large and has_digits and mesh.order == 5 else np.float64


def _logistic(epidemic: SisEpidemic, mesh: Mesh, dtype: DTypeLike) -> Floats:
    """The same front at every site."""
    front = (1 - np.tanh(epidemic.front_rate * mesh.times / 2)) / 2
    return side_starts(epidemic).astype(dtype)[:, None] * front.astype(dtype)[:, None]


def _rescaled(solved: SisEpidemic, path: Path, epidemic: SisEpidemic, mesh: Mesh) -> Floats:
    """A neighbour's path, rescaled to this epidemic's speed and equilibria."""
    w = -np.expm1(path.p)
    sides = [(path.times, path.x / (1 - w + path.x * w)), (-path.times[::-1], w[::-1])]
    at, guesses = mesh.times * epidemic.front_rate / solved.front_rate, []
    for start, (times, values) in zip(side_starts(epidemic), sides, strict=False):
        weights = LocalPolynomial(times)(at)
        guesses.append(weights @ values * start / np.maximum(values[0], 1e-300))
    return np.ascontiguousarray(guesses)


def _path(state: Floats, mesh: Mesh, forces: Forces, action: float, checks: PathChecks) -> Path:
    x, p = np.empty((2, *state.shape[1:]), state.dtype)

    def fill(index: int) -> None:
        sites = forces.blocks[index]
        values = np.maximum(state[..., sites], 0)
        a, w = values[0], mirrored(values)[0]
        x[:, sites], p[:, sites] = occupancy(a, w), np.log1p(-w)

    forces.in_parallel(fill, range(len(forces.blocks)))
    return Path(times=mesh.times, x=x, p=p, action=action, checks=checks, solver="relaxation")
