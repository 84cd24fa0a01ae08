"""A time mesh that is fine at the front, around time 0, and coarse in the tails."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from numeric.arrays import Floats
from numeric.paths.interpolation import LocalPolynomial

# Backward differentiation formulas, newest point first. They damp stiff sites.
# The fifth order amplifies the waves that run round long directed cycles; the third does not.
_BACKWARD = {3: (3.0, -3 / 2, 1 / 3), 5: (5.0, -5.0, 10 / 3, -5 / 4, 1 / 5)}
# Eighth order: the weights of f(s + k) - f(s - k) for k from 1.
CENTRAL_DIFFERENCES = (4 / 5, -1 / 5, 4 / 105, -1 / 280)
_STENCIL = np.arange(6)  # interpolation is by local quintics
_OTHERS = np.array([np.delete(_STENCIL, own) for own in _STENCIL])
_FITTED_CURVES = 1000


@dataclass(frozen=True)
class Mesh:
    """`2 * half + 1` times `front * sinh(s)` from `-reach` to `reach`, evenly spaced in s.

    `order` is that of the implicit steps taken on it.
    """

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
    def spacings(self) -> Floats:
        """dt for one step of the mesh, at each time."""
        return self._step * np.hypot(self.front, self.times)

    def implicit_steps(self) -> tuple[Floats, Floats]:
        """`weights` and `spans` in a[n] = weights . (a[n - 1], a[n - 2], ...) + spans[n] da/dt."""
        weights = np.array(_BACKWARD[self.order])
        return weights / weights.sum(), self.spacings / weights.sum()

    def fitted(self, curves: Floats, weights: Floats) -> "Mesh":
        """This mesh with the `front` that best resolves `curves`, of the shape (times, curves)."""
        if len(weights) > _FITTED_CURVES:  # sample them by their size
            sizes = np.ptp(curves, axis=0).astype(float)
            total = np.cumsum((weights * sizes) ** 2)
            chosen = np.searchsorted(total, np.linspace(0, total[-1], _FITTED_CURVES + 2)[1:-1])
            curves, weights = curves[:, chosen], 1 / sizes[chosen]
        third = LocalPolynomial(self.times, curves)(self.times, derivative=3)
        roughness = third**2 @ weights**2 * self.spacings

        def error(mesh: Mesh) -> float:
            return float(roughness @ (mesh._step * np.hypot(mesh.front, self.times)) ** 6)

        fronts = np.minimum(self.front * 2.0 ** np.linspace(-2, 2, 9), self.reach)
        return min((replace(self, front=float(front)) for front in fronts), key=error)

    def positions(self, times: Floats) -> Floats:
        """The fractional indices of `times`, held within the mesh."""
        return np.clip(np.arcsinh(times / self.front) / self._step + self.half, 0, self.points - 1)

    def resample(self, values: Floats, times: Floats) -> Floats:
        """Interpolate the rows of `values` from this mesh to `times`; constant beyond the ends."""
        positions = self.positions(times)
        first = np.clip(positions.astype(int) - 2, 0, self.points - len(_STENCIL))
        offsets = (positions - first)[:, None, None] - _OTHERS
        weights = (offsets / (_STENCIL[:, None] - _OTHERS)).prod(axis=2).astype(values.dtype)
        columns, rows = first[:, None] + _STENCIL, len(_STENCIL) * np.arange(len(times) + 1)
        parts = weights.ravel(), columns.ravel(), rows
        return sparse.csr_array(parts, shape=(len(times), self.points)) @ values
