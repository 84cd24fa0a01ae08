"""A time mesh that is fine at the front, around time 0, and coarse in the tails."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from numeric.arrays import Floats
from numeric.paths.interpolation import LocalPolynomial

# Backward differences, newest point first. They damp stiff sites and cost one quadratic a step.
# The fifth order amplifies the waves that run round long directed cycles; the third does not.
_BACKWARD = {3: (3.0, -3 / 2, 1 / 3, 0.0, 0.0), 5: (5.0, -5.0, 10 / 3, -5 / 4, 1 / 5)}
# Eighth order: the weights of f(s + k) - f(s - k) for k from 1.
CENTRAL_DIFFERENCES = (4 / 5, -1 / 5, 4 / 105, -1 / 280)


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

    def interpolation(self, times: Floats) -> Floats:
        """The matrix that takes values on this mesh to values at `times`, by local quintics."""
        positions = np.arcsinh(times / self.front) / self._step + self.half
        return _interpolant(self.points)(positions)

    def resample(self, values: Floats, times: Floats) -> Floats:
        """Interpolate along the last axis, from this mesh to `times`."""
        return values @ self.interpolation(times).T.astype(values.dtype)


@lru_cache(maxsize=1)
def _interpolant(points: int) -> LocalPolynomial:
    return LocalPolynomial(np.arange(float(points)), np.eye(points))
