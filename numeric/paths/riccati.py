"""The prefactor of the extinction time, from Gaussian fluctuations about the optimal path.

The quasi-stationary law is K exp(-S) and the chance of dying out is L exp(W). Along the path
S and W share the gradient p, and the Hessian M of each solves

    dM/dt = -(H_xx + H_xp M + M H_px + M H_pp M)
    d ln K/dt = -tr H_px - tr(H_pp M) / 2,    d ln L/dt = -tr(H_pp M) / 2

S starts from the endemic Gaussian, with K = sqrt(det M); W starts from the extinct end, where
lineages are independent and L = 1. Each is stable on its own half of the path. Where they meet,
the flux across the path gives

    T = exp(action) sqrt(2 pi det'(M_S - M_W)) / (K L |dx/dt|)

with det' taken normal to the path. At the extinct end this is the usual one-sided formula.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from numeric.arrays import Floats
from numeric.runtime.errors import ConvergenceError

_FIRST_STEPS = 8
_MANY_STEPS = 1024  # more are taken only while they clearly help
_MOST_STEPS = 8192
_TOLERANCE = 2e-3  # in ln T; the theory's own error, of order 1 / action, is rarely smaller


@dataclass(frozen=True, eq=False)
class Fluctuations:
    """A path in canonical coordinates, scaled so that H is that of the whole population.

    `jacobian(times)` has the shape (times, 2 d, 2 d). `velocity` is dx/dt at time 0.
    """

    mesh: Floats
    jacobian: Callable[[Floats], Floats]
    velocity: Floats


def log_prefactor(path: Fluctuations) -> float:
    """ln T less the action. Steps are halved until Richardson's extrapolation settles."""
    steps, values, best = _FIRST_STEPS, [], []
    while steps <= _MOST_STEPS:
        with np.errstate(all="ignore"):
            values.append(_on_mesh(path, steps))
        if len(values) > 1:
            best.append((4 * values[-1] - values[-2]) / 3)
        if len(best) > 1 and abs(best[-1] - best[-2]) < _TOLERANCE:
            return best[-1]
        changes = np.abs(np.diff(best[-3:]))
        if steps >= _MANY_STEPS and not changes[1] < changes[0] / 2:
            break
        steps *= 2
    raise ConvergenceError("the Riccati equation of the prefactor did not converge")


def _on_mesh(path: Fluctuations, steps: int) -> float:
    half, index = len(path.velocity), np.arange(len(path.mesh))
    centre = float(np.interp(0, path.mesh, index))
    logarithm, hessians = 0.5 * np.log(2 * np.pi), []
    for end in (0, len(index) - 1):
        # The square crowds the steps at time 0, where stiff sites would lag half a step.
        along = np.linspace(1, 0, steps + 1)
        along = along**2 * (1.3 / (0.3 + along))
        times = np.interp(centre + (end - centre) * along, index, path.mesh)
        frozen = path.jacobian(np.append(times[0], (times[1:] + times[:-1]) / 2))
        hessian = _at_saddle(frozen[0] if end == 0 else -frozen[0])
        if end == 0:
            logarithm -= _log_det(hessian) / 2
        generators = frozen[1:] * np.diff(times)[:, None, None]
        hessian, growth = _carry(hessian, generators)
        drift = np.trace(generators[:, :half, :half], axis1=1, axis2=2).sum()
        logarithm += (growth + (drift if end == 0 else -drift)) / 2
        hessians.append(hessian)
    normal = linalg.null_space(path.velocity[None])
    width = _log_det(normal.T @ (hessians[0] - hessians[1]) @ normal)
    return float(logarithm + width / 2 - np.log(np.linalg.norm(path.velocity)))


def _at_saddle(jacobian: Floats) -> Floats:
    """The M for which dp = M dx spans the unstable directions."""
    half = len(jacobian) // 2
    basis = linalg.schur(jacobian, sort="rhp")[1][:, :half]
    return np.linalg.solve(basis[:half].T, basis[half:].T)


def _log_det(matrix: Floats) -> float:
    sign, size = np.linalg.slogdet(matrix)
    return float(size) if sign > 0 else np.nan


def _carry(hessian: Floats, generators: Floats) -> tuple[Floats, float]:
    """M after the flows exp(generator), and ln det of how they stretch dx.

    A flow is kept as M -> shift + shrink' M (1 + spread M)^-1 shrink. That form can be
    doubled without overflow, however long a step is beside the fastest site's time.
    """
    half = len(hessian)
    identity, total = np.eye(half), 0.0
    for generator in generators:
        doublings = max(0, int(np.ceil(np.log2(np.abs(generator).sum(axis=0).max() / 4 + 1e-9))))
        flow = linalg.expm(generator / 2**doublings)
        shrink = np.linalg.inv(flow[:half, :half])
        spread, shift = shrink @ flow[:half, half:], flow[half:, :half] @ shrink
        # Where dx alone would decay, that form is singular; so measure from the present M.
        growth = _log_det(flow[:half, :half] + flow[:half, half:] @ hessian)
        damp = np.linalg.inv(identity + spread @ hessian)
        shift = shift + shrink.T @ hessian @ damp @ shrink - hessian
        shrink, spread = damp @ shrink, damp @ spread
        for _ in range(doublings):
            loop = identity + spread @ shift
            growth = 2 * growth + _log_det(loop)
            damp = np.linalg.inv(loop)
            damped = damp @ shrink
            shift = shift + shrink.T @ shift @ damped
            spread = spread + shrink @ damp @ spread @ shrink.T
            shrink = shrink @ damped
        hessian = hessian + (shift + shift.T) / 2
        total += growth
    return hessian, total
