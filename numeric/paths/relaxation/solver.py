"""Iterate sweeps to convergence, on finer and finer meshes until the path passes its checks."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from numeric.arrays import Floats
from numeric.model.sis import SisEpidemic
from numeric.paths.checks import PathChecks
from numeric.paths.interpolation import LocalPolynomial
from numeric.paths.path import Path
from numeric.paths.relaxation.iteration import accelerate, creep
from numeric.paths.relaxation.mesh import Mesh
from numeric.paths.relaxation.sweeps import Sweeper, side_starts
from numeric.runtime.cores import OverRows, row_pool
from numeric.runtime.errors import ConvergenceError
from numeric.runtime.progress import Progress, silent

_TAIL = 12.0  # relaxation times kept on each side
_END_GAP = 1e-4  # a tail that ends further than this from its equilibrium is lengthened
_STEPS = {5: 0.12, 3: 0.05}  # of the first mesh of each order, in s
_GROWTH = 1.4
_MOST_POINTS = 3000
_MOST_CELLS = 4e8
_MOST_MESHES = 60
_SLOW_SHARE = 0.05  # a frozen sweep gains about this share; below it, coupled sweeps win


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
    with row_pool(jobs) as over_rows, np.errstate(all="ignore"):
        for guide in (near, None) if near else (None,):
            with suppress(ConvergenceError):
                return _relax(epidemic, guide, tolerance, over_rows, progress, patient=False)
        return _relax(epidemic, None, tolerance, over_rows, progress, patient=True)


def _relax(
    epidemic: SisEpidemic,
    near: tuple[SisEpidemic, Path] | None,
    tolerance: float,
    over_rows: OverRows,
    progress: Progress,
    *,
    patient: bool,
) -> Path:
    mesh, state = _first_guess(epidemic, order=3 if patient else 5)
    if near:
        state = _stretched(*near, epidemic, mesh)
    share = epidemic.slowest_relaxation[1]
    # The action's error is the square of the path's, which is the residual over `share`.
    accuracy = 0.02 * np.sqrt(tolerance)
    iterate = creep if patient else accelerate
    coarse_action = np.inf
    for _ in range(_MOST_MESHES):
        sweeper = Sweeper(epidemic, mesh, over_rows)
        if share < _SLOW_SHARE:
            settled = iterate(sweeper, sweeper.coupled_sweep, state, accuracy / 4, progress)
        else:
            settled = iterate(sweeper, sweeper.frozen_sweep, state, accuracy * share, progress)
        action, energy = sweeper.action(state)
        if not np.isfinite(action) or not (settled or patient):
            break
        checks = PathChecks(sweeper.end_gap(state), energy, abs(1 - coarse_action / action))
        if settled and checks.fault(tolerance) is None:
            return _path(state, mesh, action, checks)

        weights = sweeper.weights.ravel()
        del sweeper
        reach = mesh.reach * (1.5 if checks.end_points > _END_GAP else 1)
        half = int(mesh.half * (_GROWTH if settled else 1.06))
        finer = replace(
            mesh.fitted(state.reshape(-1, mesh.points), weights), reach=reach, half=half
        )
        if finer.points > _MOST_POINTS or len(weights) * finer.points > _MOST_CELLS:
            raise checks.failure(tolerance, mesh.points)
        state, mesh = mesh.resample(state, finer.times), finer
        coarse_action = action if settled else np.inf
        if patient and settled:  # sliding fronts leave small residuals, so refine this as well
            accuracy = max(accuracy / 3, 1e-7)
    raise ConvergenceError(f"the sweeps did not settle on {mesh.points} time points")


def _first_guess(epidemic: SisEpidemic, order: int) -> tuple[Mesh, Floats]:
    """A logistic front."""
    rate = epidemic.front_rate
    front, reach = 2 / rate, _TAIL / min(epidemic.slowest_relaxation[0], rate)
    mesh = Mesh(front, reach, int(np.arcsinh(reach / front) / _STEPS[order]), order)
    return mesh, side_starts(epidemic)[:, :, None] * (1 - np.tanh(rate * mesh.times / 2)) / 2


def _stretched(solved: SisEpidemic, path: Path, epidemic: SisEpidemic, mesh: Mesh) -> Floats:
    """A neighbour's path, at this epidemic's pace and from its equilibria."""
    w = -np.expm1(path.p)
    sides = [(path.times, path.x / (1 - w + path.x * w)), (-path.times[::-1], w[::-1])]
    at, guesses = mesh.times * epidemic.front_rate / solved.front_rate, []
    for start, (times, values) in zip(side_starts(epidemic), sides, strict=False):
        weights = LocalPolynomial(times, np.eye(len(times)))(at)
        guesses.append((weights @ values * start / np.maximum(values[0], 1e-300)).T)
    return np.ascontiguousarray(guesses)


def _path(state: Floats, mesh: Mesh, action: float, checks: PathChecks) -> Path:
    np.maximum(state, 0, out=state)
    a, w = state[0].T, state[-1].T[::-1]
    return Path(
        times=mesh.times,
        x=a * (1 - w) / (1 - a * w),
        p=np.log1p(-w),
        action=action,
        checks=checks,
        solver="relaxation",
    )
