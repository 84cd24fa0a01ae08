"""Iterate sweeps to convergence, on finer and finer meshes until the path passes its checks.

Where a hub infects each leaf over about twice as fast as it recovers, the closure can spread the
hub's recovery over time, and H does not reach 0. The path is then `rough`, if its checks are within
0.1. Stars of three or four nodes fail at an R0 of 50 or more. So can any graph within about 1e-6 of
the pair approximation's threshold, where rounding hides H.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from numeric.arrays import Floats
from numeric.model.epidemic import THRESHOLD
from numeric.paths.checks import END_POINT_LIMIT, PathChecks
from numeric.paths.edge.cost import check_memory, edge_level_cost, memory_of, work_of
from numeric.paths.edge.ends import find_ends, norm_weights
from numeric.paths.edge.equations import EdgeEquations
from numeric.paths.edge.pairs import Pairs, reproduction_number
from numeric.paths.edge.stepping import ImplicitStepper
from numeric.paths.edge.sweeps import Measures, TrialPath
from numeric.paths.path import Path
from numeric.paths.relaxation.anderson import Anderson
from numeric.paths.relaxation.mesh import Mesh
from numeric.paths.routes import Route
from numeric.runtime.cores import row_pool
from numeric.runtime.errors import ConvergenceError, InputError
from numeric.runtime.progress import Progress, silent

__all__ = ["EdgePath", "edge_level_cost", "solve_edge_level"]

_TAIL = 10.0  # relaxation times kept on each side
_FIRST_STEPS = {5: 0.12, 3: 0.07}  # of the first mesh of each order, in its even coordinate
_GROWTH = 1.4
_MOST_MESHES = 6
_DAMPING = 0.7  # a whole sweep overshoots
_PATIENCE = 8  # sweeps in which the residual must fall by a third
_STEP_ACCURACY = 0.1  # of a step in time, over the last sweep's residual
# Where a hub infects its leaves much faster than they recover, its front can slide almost freely,
# and the sweeps never settle. The action hardly feels that: it stands if all checks are this small.
_ROUGH = 0.1
_OFF_CENTRE = 0.5  # the front may drift this far from time 0, in units of its duration


@dataclass(frozen=True, eq=False, kw_only=True)
class EdgePath(Path):
    """`x` and `p` are those of the nodes. `p` is the momentum of x at fixed covariances.

    `r0` is the infection rate over its value at the pair approximation's threshold. `work` is what
    the solve took, in the units of `edge_level_cost`. A `rough` path has not passed its checks, but
    its action has settled, to within `action_error`.
    """

    endemic_x: Floats
    extinct_p: Floats
    r0: float
    work: float
    rough: bool


def solve_edge_level(
    route: Route,
    *,
    tolerance: float = 1e-3,
    most_work: float = np.inf,
    jobs: int | None = None,
    progress: Progress = silent,
) -> EdgePath | None:
    """The edge-level path of one strongly connected component of a graph, for SIS.

    `tolerance` is relative, on the action. None means that the pair approximation has no endemic
    state: its threshold is higher than that of the node level. A solve that passes `most_work`, in
    the units of `edge_level_cost`, ends in ConvergenceError.
    """
    epidemic = route.epidemic
    if epidemic.coupling.pool is not None or (epidemic.coupling.sizes != 1).any():
        raise InputError("edge-level theory needs a graph; classes of nodes have no edges")
    check_memory(edge_level_cost(epidemic)[1])
    progress("Finding the threshold of the pair approximation", None)
    pairs = Pairs.of(epidemic)
    r0 = reproduction_number(pairs, epidemic.r0, epidemic.endemic_x)
    if r0 is None or r0 <= THRESHOLD:
        return None

    with row_pool(jobs) as over_rows, np.errstate(all="ignore"):
        equations = EdgeEquations(pairs, over_rows)
        stepper = ImplicitStepper(norm_weights(epidemic, pairs), over_rows)

        def within_budget(stage: str, done: float | None) -> None:
            if work_of(equations.evaluations, equations.size) > most_work:
                raise ConvergenceError("the edge-level path takes more work than was allowed")
            progress(stage, done)

        ends = find_ends(epidemic, r0, equations, stepper, within_budget)

        def attempt(order: int) -> tuple[TrialPath, float, PathChecks, bool]:
            front, reach = 2 / ends.front_rate, _TAIL / min(ends.slowest_rate, ends.front_rate)
            mesh = Mesh(front, reach, int(np.arcsinh(reach / front) / _FIRST_STEPS[order]), order)
            trial = TrialPath(equations, stepper, ends, mesh, route.path)
            return trial, *_refine(trial, tolerance, within_budget)

        # The fifth order amplifies the waves that run round long directed cycles.
        try:
            trial, action, checks, rough = attempt(order=5)
        except ConvergenceError:
            trial, action, checks, rough = attempt(order=3)
        else:
            if rough and not pairs.symmetric:
                with suppress(ConvergenceError):
                    trial, action, checks, rough = attempt(order=3)
    momenta = trial.momenta[:, : equations.nodes].copy()
    return EdgePath(
        times=trial.mesh.times,
        x=trial.x(),
        p=momenta,
        action=action,
        checks=checks,
        solver="edge",
        endemic_x=trial.endemic_x,
        extinct_p=momenta[-1],
        r0=r0,
        work=work_of(equations.evaluations, equations.size),
        rough=rough,
    )


def _refine(
    trial: TrialPath, tolerance: float, progress: Progress
) -> tuple[float, PathChecks, bool]:
    """Improve `trial` until it passes its checks. Return the action, checks and roughness."""
    # The action is stationary, so its error is about the square of the path's.
    goal = enough = 0.06 * np.sqrt(min(tolerance, 1e-3))
    residual, coarse = 0.1, Measures(np.inf, np.inf, np.inf)
    for _ in range(_MOST_MESHES):
        residual = _relax(trial, goal, residual, progress)
        found = trial.measure()
        checks = PathChecks(found.end_points, found.energy, abs(1 - coarse.action / found.action))
        if checks.fault(tolerance) is None and residual <= enough:
            return found.action, checks, False
        stalled = residual > enough and found.energy > 0.7 * coarse.energy
        if stalled or not np.isfinite(found.energy):
            break
        # The tails fall exponentially, which says how much longer they must be.
        longer = np.log(END_POINT_LIMIT / 5) / np.log(min(found.end_points, 0.1))
        mesh = trial.fitted_mesh()
        finer = replace(mesh, reach=mesh.reach * max(longer, 1), half=int(mesh.half * _GROWTH))
        check_memory(memory_of(finer.points, trial.equations.size))
        trial.move_to(finer, trial.centre())
        coarse, goal, residual = found, goal / (6 if goal == enough else 2), min(residual, goal)
    if all(error <= _ROUGH for error in vars(checks).values()):
        return found.action, checks, True
    raise ConvergenceError(
        f"the edge-level path failed its checks on {trial.mesh.points} time points: "
        f"{checks.fault(tolerance) or 'its sweeps do not converge'}"
    )


def _relax(trial: TrialPath, goal: float, residual: float, progress: Progress) -> float:
    """Sweep on the present mesh until the residual reaches `goal` or stops falling; return it.

    `residual` is about how far off the path is at first.
    """
    mesh, equations = trial.mesh, trial.equations
    weights = trial.stepper.weights / (trial.momentum_scale * np.sqrt(mesh.points))
    anderson = Anderson(
        weights, trial.momenta.shape, equations.over_rows, largest_jump=0.5, damping=_DAMPING
    )
    stage = f"Relaxing the edge-level path on {mesh.points} time points"
    least, stale = np.inf, 0
    while stale < _PATIENCE:
        image = trial.sweep(_STEP_ACCURACY * min(residual, 0.1), stage, progress)
        residual = anderson.advance(trial.momenta, image)
        least, stale = (residual, 0) if residual < least / 1.5 else (least, stale + 1)
        if residual <= goal or stale == _PATIENCE:
            trial.momenta = image
            break
        del image
        if abs(origin := trial.centre()) * trial.ends.front_rate > _OFF_CENTRE:
            trial.move_to(mesh, origin)
            anderson.restart()
    return residual
