"""One time step with all sites solved together, for epidemics close to threshold.

There a sweep in fixed forces advances a slow collective mode by only R0 - 1 of the way.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from numeric.arrays import Floats
from numeric.model.sis import solve_feedback
from numeric.networks.coupling import Coupling
from numeric.paths.relaxation.forces import occupancy, unsigned_indices
from numeric.paths.relaxation.steps import implicit_step

_NEWTON_STEPS = 8
_KRYLOV_STEPS = 400
_KRYLOV_TOLERANCE = 1e-3  # the outer iteration removes the rest
_DIRECT_SITES = 100  # up to here a dense solve beats loading compiled code
_FACTOR_SITES = 5000  # larger factors can fill in beyond memory


class CoupledStepper:
    def __init__(self, coupling: Coupling, recovery: Floats, slow_share: float) -> None:
        """`slow_share` is the slowest rate of relaxation over the rates of its sites.

        An error in that mode leaves a residual that is smaller by this factor.
        """
        self.coupling, self.recovery, self.slow_share = coupling, recovery, slow_share
        self.factorise = False  # Krylov methods fail on long cycles, which factorise cheaply

    def step(
        self, guess: Floats, other: Floats, counterforce: Floats, past: Floats, span: float
    ) -> Floats:
        """The values that satisfy the step in their own force, by Newton's method.

        `other` is the other side at this time, and is held.
        """
        sizes, values = self.coupling.sizes, guess
        damping = max(self.slow_share, 1 / (1 + span * self.recovery[0]))
        tolerance = _KRYLOV_TOLERANCE * min(1.0, 10 * damping)
        for _ in range(_NEWTON_STEPS):
            force = self.coupling @ occupancy(values, other)
            target, by_force = implicit_step(past, span, force, counterforce, self.recovery)
            by_value = (1 - other) / (1 - values * other) ** 2  # of the occupancy
            step = self._solve(by_force, by_value, target - values, tolerance)
            values = np.minimum(values + step, (1 + values) / 2)
            if sizes @ (step * step) <= 1e-3 * (sizes @ (values * values)):
                break
        return values

    def _solve(self, left: Floats, right: Floats, residual: Floats, tolerance: float) -> Floats:
        """Solve u = left * B (right * u) + residual."""
        coupling, matrix = self.coupling, self.coupling.matrix
        if coupling.sites <= _DIRECT_SITES or coupling.pool is not None:
            try:
                return solve_feedback(coupling, right * left, right * residual, tolerance) / right
            except np.linalg.LinAlgError:  # singular: take the plain step
                return residual
        data = np.repeat(left, np.diff(matrix.indptr)) * matrix.data * right[matrix.indices]
        if not self.factorise:
            from numeric.paths.relaxation.kernels import bicgstab

            work = np.zeros((5, coupling.sites))
            work[1:3] = residual
            indices = unsigned_indices(matrix)
            solved = bicgstab(
                *indices, data, coupling.sizes, residual, tolerance, _KRYLOV_STEPS, work
            )
            if solved or coupling.sites > _FACTOR_SITES:
                return work[0]
            self.factorise = True
        feedback = sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)
        try:
            return splu((sparse.eye_array(coupling.sites) - feedback).tocsc()).solve(residual)
        except RuntimeError:  # singular: take the plain step
            return residual
