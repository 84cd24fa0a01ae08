"""Smooth curves through the points of a path."""

import math

import numpy as np

from numeric.arrays import Floats

_POINTS = 6


class LocalPolynomial:
    """On each interval, the quintic through the six nearest points; constant beyond the ends.

    SciPy's splines would serve, but importing them adds a fifth to a small prediction's time.
    """

    def __init__(self, times: Floats, values: Floats | None = None) -> None:
        """`values` has the shape (times, variables). Without them, the curve's value is the
        weight of each time."""
        self.times = times
        self.steps = np.diff(times)
        first = np.clip(np.arange(len(times) - 1) - _POINTS // 2 + 1, 0, len(times) - _POINTS)
        near = first[:, None] + np.arange(_POINTS)
        local = (times[near] - times[:-1, None]) / self.steps[:, None]
        powers = local[:, :, None] ** np.arange(_POINTS)
        if values is None:
            self.coefficients = np.zeros((len(near), _POINTS, len(times)))
            np.put_along_axis(self.coefficients, near[:, None], np.linalg.inv(powers), axis=2)
        else:
            self.coefficients = np.linalg.solve(powers, values[near])

    def __call__(self, at: Floats, derivative: int = 0) -> Floats:
        at = np.clip(at, self.times[0], self.times[-1])
        interval = np.minimum(np.searchsorted(self.times, at, "right"), len(self.steps)) - 1
        step = self.steps[interval, None]
        local = (at[:, None] - self.times[interval, None]) / step
        total = np.zeros((len(at), self.coefficients.shape[2]))
        for power in range(_POINTS - 1, derivative - 1, -1):
            total = (
                total * local + math.perm(power, derivative) * self.coefficients[interval, power]
            )
        return total / step**derivative


def quadrature_weights(times: Floats) -> Floats:
    """The weights that integrate the local quintics through values at `times`."""
    curve = LocalPolynomial(times)
    return np.einsum("i,p,ipt->t", curve.steps, 1 / np.arange(1, _POINTS + 1), curve.coefficients)
