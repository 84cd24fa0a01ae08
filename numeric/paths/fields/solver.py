"""Find the self-consistent fields, on finer and finer meshes until the path passes its checks.

A `Guide` gives the first guess and the mesh. The Jacobian of a model of a few bins preconditions
the iteration on the whole network, which is Anderson's, or Newton-Krylov where that stalls.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import linalg

from numeric.arrays import Floats
from numeric.model.epidemic import Epidemic
from numeric.model.equilibria import endemic_state, extinct_momenta
from numeric.paths.checks import PathChecks
from numeric.paths.fields.guide import Guide, borrowed_guide, own_guide, remember_guide
from numeric.paths.fields.jacobian import coarse_jacobian
from numeric.paths.fields.response import Response
from numeric.paths.interpolation import LocalPolynomial, quadrature_weights
from numeric.paths.path import Path
from numeric.paths.reduction import end_state_model
from numeric.paths.relaxation.anderson import Anderson
from numeric.paths.site_system import SiteSystem
from numeric.runtime.cores import OverRows, row_pool
from numeric.runtime.errors import ConvergenceError, InputError
from numeric.runtime.progress import Progress, silent

_FIRST_POINTS = 80
_GROWTH = 1.5
_MOST_POINTS = 1500
_MOST_CELLS = 1.5e8  # sites times states times mesh points
_STEP_GROWTH = 0.2  # of the step, per unit of time, on the first mesh
_END_GAP = 2e-4  # tails that end further than this from the equilibria are lengthened
_PATIENCE = 8  # extrapolations in which the residual must halve
_NEWTON_STEPS = 14
_KRYLOV_STEPS = 25
_RESIDUAL = 2e-6  # the action's error is of the order of its square
_SHORTEST_STEP = 1 / 40  # of the continuation in locality


def solve_by_fields(
    epidemic: Epidemic,
    *,
    near: tuple[Epidemic, Path] | None = None,
    tolerance: float = 1e-5,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Path:
    """The path of a strongly connected epidemic. `tolerance` is relative, on the action.

    `near` is an epidemic that this solver has solved, with any sites.
    """
    most = min(_MOST_POINTS, _MOST_CELLS / len(epidemic.sizes) / len(epidemic.infected))
    if most < 3 * _FIRST_POINTS:
        raise InputError(
            f"{len(epidemic.sizes):,} sites of {len(epidemic.infected)} states are too many for a "
            "path in memory; use --model degree or --model centrality, or fadeout simulate"
        )
    with row_pool(jobs) as over_rows, np.errstate(all="ignore"):
        refine = partial(_refined, epidemic, tolerance, most, over_rows, progress)
        if near and (borrowed := borrowed_guide(near[0], epidemic)):
            with suppress(ConvergenceError):
                return refine(borrowed, retry=False)
        return refine(own_guide(epidemic, progress), retry=True)


def _refined(
    epidemic: Epidemic,
    tolerance: float,
    most_points: float,
    over_rows: OverRows,
    progress: Progress,
    guide: Guide,
    *,
    retry: bool,
) -> Path:
    fineness, reach, coarse_action = min(1, _FIRST_POINTS / len(guide.mesh)) ** 0.5, 1.5, np.inf
    solved = None
    while True:
        times = _mesh(guide.mesh, fineness, reach)
        whole, to_times = Response(epidemic, times, over_rows), LocalPolynomial(guide.times)(times)

        def report(*_: object, points: int = len(times)) -> None:
            progress(f"Iterating the fields on {points} time points", None)

        report()
        amplitudes, fields = guide.amplitudes @ to_times.T, None
        guess = whole.prolong(amplitudes) if solved is None else solved @ to_times.T
        if jacobian := guide.jacobian:  # an old one mostly serves
            fields = _settler(whole, jacobian.at(times), report, [_extrapolated])(guess, 1.0)
        if fields is None:
            coarse = Response(end_state_model(epidemic), times, over_rows)
            jacobian = coarse_jacobian(coarse, coarse.prolong(amplitudes))
            settle = _settler(whole, jacobian.matrix, report, [_extrapolated, _by_newton_krylov])
            fields = _continued(settle, guess, retry=retry and solved is None)
        path = _path(whole, fields, coarse_action)
        guide = replace(guide, times=times, amplitudes=whole.restrict(fields), jacobian=jacobian)
        if path.checks.fault(tolerance) is None:
            remember_guide(epidemic, guide)
            return path
        if len(times) * _GROWTH > most_points:
            raise path.checks.failure(tolerance, len(times))
        solved, coarse_action, fineness = fields, path.action, fineness * _GROWTH
        reach *= 2 if path.checks.end_points > _END_GAP else 1


def _mesh(guide: Floats, fineness: float, reach: float) -> Floats:
    """`fineness` times as dense as `guide` and `reach` times as long, with smooth steps."""
    middles, steps = (guide[1:] + guide[:-1]) / 2, np.diff(guide)
    tails = np.linspace(1, reach, 30)
    at = np.unique(np.concatenate([guide[0] * tails, guide, middles, guide[-1] * tails]))
    density = fineness / (steps + _STEP_GROWTH * np.abs(at[:, None] - middles)).min(axis=1)
    count = np.append(0, np.cumsum(np.diff(at) * (density[1:] + density[:-1]) / 2))
    count -= np.interp(0, at, count)
    times = np.interp(np.arange(np.ceil(count[0]), count[-1]), count, at)
    logs = np.convolve(np.pad(np.log(np.diff(times)), 3, "edge"), [1, 2, 3, 4, 3, 2, 1], "valid")
    smooth = np.append(0, np.cumsum(np.exp(logs / 16)))
    return smooth - smooth[np.abs(times).argmin()]


def _settler(
    response: Response,
    jacobian: Floats,
    report: Callable[..., None],
    methods: list[Callable[..., Floats | None]],
) -> Callable[[Floats, float], Floats | None]:
    """A function from a guess and a locality to the fixed point, or to None if it is not found.

    A path can slide in time. So the coarse force at time 0 is held, and an unknown multiple of
    the fields' time derivative is added to the residual; it vanishes as the mesh is refined.
    """
    times, root = response.times, np.sqrt(response.epidemic.sizes)[:, None]
    centre, count = int(np.abs(times).argmin()), len(jacobian)
    norms = np.linalg.norm(root * response.end_fields, axis=(1, 2), keepdims=True)
    scale = (root / norms / np.sqrt(len(times)))[..., None]

    def settle(guess: Floats, locality: float) -> Floats | None:
        slide, held = np.gradient(guess, times, axis=3), response.restrict(guess)[0, centre]
        coarse_slide = response.restrict(slide)
        bordered = np.eye(count + 1) - np.pad(jacobian, (0, 1))
        bordered[:-1, -1], bordered[-1] = -coarse_slide.ravel(), np.arange(count + 1) == centre
        factors = linalg.lu_factor(bordered, check_finite=False)

        def correction(scaled: Floats) -> Floats:
            report()
            fields = scaled / scale
            residual = response(fields, locality) - fields
            amplitudes, offset = response.restrict(residual), held - response.restrict(fields)[0]
            step = linalg.lu_solve(factors, np.append(amplitudes, offset[centre]), 0, False, False)
            rest = step[:-1].reshape(2, -1) - amplitudes - step[-1] * coarse_slide
            return scale * (residual + step[-1] * slide + response.prolong(rest))

        for method in methods:
            if (found := method(correction, guess * scale, response.over_rows)) is not None:
                return found / scale
        return None

    return settle


def _extrapolated(
    correction: Callable[[Floats], Floats], guess: Floats, over_rows: OverRows
) -> Floats | None:
    """A zero of the correction by Anderson's method, which takes about half the responses of
    Newton's. It is given up as soon as it stalls."""
    state = guess.reshape(1, -1).copy()
    anderson = Anderson(np.broadcast_to(1.0, state.shape), state.shape, over_rows)
    best, stale = np.inf, 0
    while stale < _PATIENCE:
        step = correction(state.reshape(guess.shape)).reshape(state.shape)
        if not np.isfinite(residual := float(np.linalg.norm(step))):
            break
        if residual <= _RESIDUAL:
            return state.reshape(guess.shape)
        anderson.advance(state, state + step)
        best, stale = (residual, 0) if residual < best / 2 else (best, stale + 1)
    return None


def _by_newton_krylov(
    correction: Callable[[Floats], Floats], guess: Floats, _: OverRows
) -> Floats | None:
    from scipy import optimize

    try:
        return optimize.newton_krylov(
            correction,
            guess,
            rdiff=1e-7,
            method="gmres",
            inner_maxiter=_KRYLOV_STEPS,
            maxiter=_NEWTON_STEPS,
            f_tol=_RESIDUAL,
            tol_norm=np.linalg.norm,
        )
    except (optimize.NoConvergence, ValueError, OverflowError):  # the last two: not finite
        return None


def _continued(
    settle: Callable[[Floats, float], Floats | None], fields: Floats, *, retry: bool = True
) -> Floats:
    """If the iteration fails, go in steps from contacts of rank one to the network's own."""
    done, step = 0.0, 1.0
    while done < 1:
        locality = min(1.0, done + step)
        if (found := settle(fields, locality)) is not None:
            fields, done = found, locality
        elif not retry or (step := (locality - done) / 2) < _SHORTEST_STEP:
            raise ConvergenceError("the fields of the path did not converge")
    return fields


def _path(response: Response, fields: Floats, coarse_action: float) -> Path:
    """With the integral of p . dx - H dt as its action, which is stationary."""
    epidemic, times = response.epidemic, response.times
    (x, p), system = response.states(fields), SiteSystem(epidemic)
    slopes = LocalPolynomial(times)(times, derivative=1)
    rate = np.einsum("tsi,tsi,i->t", p, np.tensordot(slopes, x, 1), epidemic.sizes)
    energy = system.energy(np.hstack([x[:, 1:], p[:, 1:]]).reshape(len(times), -1))
    endemic, extinct = np.asarray(endemic_state(epidemic).x), extinct_momenta(epidemic)
    left = x[-1] - epidemic.disease_free
    tail = -(extinct * left).sum(axis=0) @ epidemic.sizes
    action = float(quadrature_weights(times) @ (rate - energy) + tail)

    def size(values: Floats) -> float:
        return float(np.sqrt((values**2).sum(axis=0) @ epidemic.sizes))

    gap = max(size(p[0]) / size(extinct), size(left) / size(endemic - epidemic.disease_free))
    checks = PathChecks(gap, np.abs(energy).max() / rate.max(), abs(1 - coarse_action / action))
    path = Path(times=times, x=x, p=p, action=action, checks=checks, solver="fields")
    return path.with_states(epidemic, x, p)
