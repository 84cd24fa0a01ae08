"""The slowest linear modes at the two ends of a path, and when each site loses the infection."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

from numeric.arrays import Floats
from numeric.model.sis import SisEpidemic, solve_feedback
from numeric.networks.coupling import Coupling
from numeric.networks.spectrum import repeatable_arpack
from numeric.paths.path import Path
from numeric.runtime.errors import ConvergenceError
from symbolic.kernels import site_kernels

CLEARING_SHARES = (0.1, 0.5, 0.9)


@dataclass(frozen=True, eq=False)
class Mode:
    """Near its equilibrium the path is offset by a multiple of (`x`, `p`) exp(`rate` t)."""

    rate: float
    x: Floats
    p: Floats


def linear_modes(epidemic: SisEpidemic) -> tuple[Mode, Mode]:
    """Out of the endemic state and into the extinct one. At each the Jacobian is triangular."""
    forward, back, recovery = epidemic.coupling, epidemic.coupling.adjoint, epidemic.recovery
    curvature, rest = site_kernels().curvature, np.zeros(forward.sites)

    _, xp, pp, _, ph = curvature(epidemic.endemic_x, rest, forward @ epidemic.endemic_x, recovery)
    rate_out, p_out = _slowest(lambda source: _solve(back, -xp, ph, ph * source) / ph, len(rest))
    x_out = _solve(forward, rate_out - xp, ph, pp * p_out)

    xx, xp, _, xh, ph = curvature(rest, epidemic.extinct_p, rest, recovery)
    decay, x_in = _slowest(lambda source: _solve(forward, -xp, ph, source), len(rest))
    pull = xx * x_in + xh * (forward @ x_in) + back @ (xh * x_in)
    p_in = _solve(back, decay - xp, ph, ph * pull) / ph
    return Mode(rate_out, -x_out, -p_out), Mode(-decay, x_in, p_in)


def _solve(coupling: Coupling, diagonal: Floats, gain: Floats, source: Floats) -> Floats:
    """Solve diagonal u - gain (B u) = source."""
    return solve_feedback(coupling, gain / diagonal, source / diagonal, 1e-11)


def _slowest(inverse: Callable[[Floats], Floats], sites: int) -> tuple[float, Floats]:
    if sites < 30:
        values, vectors = np.linalg.eig(np.column_stack([inverse(each) for each in np.eye(sites)]))
    else:
        try:
            operator = LinearOperator((sites, sites), inverse, dtype=float)
            start = repeatable_arpack(np.ones(sites))
            values, vectors = eigs(operator, 1, tol=1e-9, maxiter=500, **start)
        except ArpackError as error:
            raise ConvergenceError("the linear modes did not converge") from error
    vector = np.abs(vectors[:, values.real.argmax()])
    return float(1 / values.real.max()), vector / vector.max()


def clearing_times(path: Path) -> Floats:
    """When each site has lost each of `CLEARING_SHARES` of its infection, as (shares, sites)."""
    sites, times = np.arange(path.x.shape[1]), []
    for share in CLEARING_SHARES:
        level = (1 - share) * path.x[0]
        after = np.maximum((path.x <= level).argmax(axis=0), 1)
        high, low = path.x[after - 1, sites], path.x[after, sites]
        part = np.divide(high - level, high - low, out=np.zeros(len(sites)), where=high > low)
        times.append(path.times[after - 1] + part * np.diff(path.times)[after - 1])
    return np.array(times)
