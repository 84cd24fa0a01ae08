"""A time mesh that is fine at the front, around time 0, and coarse in the tails."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from numeric.arrays import Floats
from numeric.paths.interpolation import LocalPolynomial
from numeric.paths.relaxation.kernels import resample

# Backward differences, newest point first. They damp stiff sites and cost one quadratic a step.
# The fifth order amplifies the waves that run round long directed cycles; the third does not.
_BACKWARD = {3: (3.0, -3 / 2, 1 / 3, 0.0, 0.0), 5: (5.0, -5.0, 10 / 3, -5 / 4, 1 / 5)}


@dataclass(frozen=True)
class Mesh:
    """`2 * half + 1` times `front * sinh(s)` from `-reach` to `reach`, evenly spaced in s."""

    front: float
    reach: float
    half: int
    order: int

    @property
    def points(self) -> int:
        return 2 * self.half + 1

    @cached_property
    def _step(self) -> float:
        return float(np.arcsinh(self.reach / self.front) / self.half)

    @cached_property
    def times(self) -> Floats:
        return self.front * np.sinh(self._step * np.arange(-self.half, self.half + 1))

    @cached_property
    def paces(self) -> Floats:
        """dt per step of the mesh."""
        return self._step * np.hypot(self.front, self.times)

    def differences(self) -> tuple[tuple[float, ...], Floats]:
        """The weights and paces of a step: a = weights . earlier values + pace da/dt."""
        lead = sum(_BACKWARD[self.order])
        return tuple(weight / lead for weight in _BACKWARD[self.order]), self.paces / lead

    def fitted(self, rows: Floats, weights: Floats) -> "Mesh":
        """This mesh with the `front` that best resolves the curves in `rows`."""
        bend = LocalPolynomial(self.times, np.eye(self.points))(self.times, derivative=3)
        roughness = weights**2 @ (rows @ bend.T) ** 2 * self.paces

        def error(mesh: Mesh) -> float:
            return float(roughness @ (mesh._step * np.hypot(mesh.front, self.times)) ** 6)

        fronts = np.minimum(self.front * 2.0 ** np.linspace(-2, 2, 9), self.reach)
        return min((replace(self, front=front) for front in fronts), key=error)

    def resample(self, values: Floats, times: Floats) -> Floats:
        """Interpolate along the last axis, from this mesh to `times`."""
        positions = np.arcsinh(times / self.front) / self._step + self.half
        rows = resample(values.reshape(-1, self.points), np.clip(positions, 0, self.points - 1))
        return rows.reshape(*values.shape[:-1], len(times))
