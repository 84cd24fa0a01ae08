"""One time step with all sites solved together, for epidemics close to threshold.

There a sweep in frozen fields advances a slow collective mode by only R0 - 1 of the way.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from numeric.arrays import Floats
from numeric.networks.coupling import Coupling
from numeric.paths.relaxation.kernels import Csr, compiled, csr_parts, implicit_step, occupancy

_NEWTON_STEPS = 8
_KRYLOV_STEPS = 400
_KRYLOV_TOLERANCE = 1e-3  # the outer iteration removes the rest
_FACTOR_SITES = 5000  # larger factors can fill in beyond memory


class CoupledStepper:
    def __init__(self, coupling: Coupling, recovery: Floats, share: float) -> None:
        """`share` is the slowest rate over the sites' rates, by which residuals hide errors."""
        self.coupling, self.recovery, self.share = coupling, recovery, share
        self.matrices = csr_parts(coupling.matrix), csr_parts(coupling.pool)
        self.factorise = False  # Krylov methods fail on long cycles, which factorise cheaply

    def step(
        self, guess: Floats, other: Floats, opposed: Floats, past: Floats, pace: float
    ) -> Floats:
        """The values that satisfy the step in their own field, by Newton's method."""
        sizes, values = self.coupling.sizes, guess
        damping = max(self.share, 1 / (1 + pace * self.recovery[0]))
        tolerance = _KRYLOV_TOLERANCE * min(1.0, 10 * damping)
        for _ in range(_NEWTON_STEPS):
            gain, slope, residual = _linearise(
                *self.matrices, self.recovery, other, opposed, past, pace, values
            )
            step = self._solve(gain, slope, residual, tolerance)
            values = np.minimum(values + step, (1 + values) / 2)
            if _dot(step, step, sizes) <= 1e-3 * _dot(values, values, sizes):
                break
        return values

    def _solve(self, gain: Floats, slope: Floats, residual: Floats, tolerance: float) -> Floats:
        coupling = self.coupling
        if not self.factorise:
            step, solved = _bicgstab(
                *self.matrices, gain, slope, coupling.sizes, residual, tolerance
            )
            if solved or coupling.pool is not None or coupling.sites > _FACTOR_SITES:
                return step
            self.factorise = True
        feedback = sparse.diags_array(gain) @ coupling.matrix @ sparse.diags_array(slope)
        try:
            return splu((sparse.eye_array(coupling.sites) - feedback).tocsc()).solve(residual)
        except RuntimeError:  # singular: take the plain step
            return residual


@compiled
def _product(matrix: Csr, values: Floats) -> Floats:
    indptr, indices, data = matrix
    out = np.empty(len(indptr) - 1)
    for row in range(len(out)):
        total = 0.0
        for edge in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            total += data[edge] * values[np.uint64(indices[edge])]
        out[row] = total
    return out


@compiled
def _field(matrix: Csr, pool: Csr, values: Floats) -> Floats:
    """B times `values`. A pool without rows stands for none."""
    return _product(matrix, _product(pool, values) if len(pool[0]) > 1 else values)


@compiled
def _dot(left: Floats, right: Floats, weights: Floats) -> float:
    total = 0.0
    for index in range(len(left)):
        total += weights[index] * left[index] * right[index]
    return total


@compiled
def _feedback(matrix: Csr, pool: Csr, gain: Floats, slope: Floats, vector: Floats) -> Floats:
    """(1 - gain B slope) times `vector`."""
    scaled = np.empty(len(vector))
    for site in range(len(vector)):
        scaled[site] = slope[site] * vector[site]
    out = _field(matrix, pool, scaled)
    for site in range(len(vector)):
        out[site] = vector[site] - gain[site] * out[site]
    return out


@compiled
def _bicgstab(
    matrix: Csr, pool: Csr, gain: Floats, slope: Floats, sizes: Floats, source: Floats, tol: float
) -> tuple[Floats, bool]:
    """Van der Vorst's method for `_feedback`(u) = source. Also say whether it converged."""
    sites = len(source)
    solution, residual, search = np.zeros(sites), source.copy(), source.copy()
    overlap = _dot(source, residual, sizes)
    goal = tol**2 * overlap
    if overlap < 1e-200:
        return source, True
    for _ in range(_KRYLOV_STEPS):
        image = _feedback(matrix, pool, gain, slope, search)
        length = overlap / _dot(source, image, sizes)
        if not np.isfinite(length):
            break
        for site in range(sites):
            solution[site] += length * search[site]
            residual[site] -= length * image[site]
        if _dot(residual, residual, sizes) <= goal:
            break
        smoothed = _feedback(matrix, pool, gain, slope, residual)
        weight = _dot(smoothed, residual, sizes) / _dot(smoothed, smoothed, sizes)
        for site in range(sites):
            solution[site] += weight * residual[site]
            residual[site] -= weight * smoothed[site]
        previous, overlap = overlap, _dot(source, residual, sizes)
        turn = overlap / previous * length / weight
        if _dot(residual, residual, sizes) <= goal or not np.isfinite(turn):
            break
        for site in range(sites):
            search[site] = residual[site] + turn * (search[site] - weight * image[site])
    return solution, _dot(residual, residual, sizes) <= goal


@compiled
def _linearise(
    matrix: Csr,
    pool: Csr,
    recovery: Floats,
    other: Floats,
    opposed: Floats,
    past: Floats,
    pace: float,
    values: Floats,
) -> tuple[Floats, Floats, Floats]:
    """d(a)/dh of the step, dx/da, and the step's result less `values`."""
    sites = len(values)
    infected, slope = np.empty(sites), np.empty(sites)
    gain, residual = np.empty(sites), np.empty(sites)
    for site in range(sites):
        infected[site] = occupancy(values[site], other[site])
        slope[site] = (1 - other[site]) / (1 - values[site] * other[site]) ** 2
    felt = _field(matrix, pool, infected)
    for site in range(sites):
        target, gain[site] = implicit_step(
            past[site], pace, felt[site], opposed[site], recovery[site]
        )
        residual[site] = target - values[site]
    return gain, slope, residual
