"""Speed up a linear fixed-point iteration by GMRES, in a fixed amount of memory."""

from collections.abc import Callable

import numpy as np
from scipy.linalg.blas import daxpy, dgemv

from numeric.arrays import Floats

_BASIS_BYTES = 1.1e9
_FEWEST_VECTORS, _MOST_VECTORS = 8, 24
_MOST_REPEATS = 64
_SLOW_CYCLE = 0.03  # a cycle that leaves more of the residual than this has stalled


class Accelerator:
    """Solves (1 - G) correction = residual, one restart cycle at a time.

    It works on 1 - G^p, and doubles p whenever a cycle stalls. A high power removes all but the
    slow modes, which a few vectors can then hold. SciPy's GMRES would take twice the memory.
    """

    def __init__(self, size: int) -> None:
        vectors = int(np.clip(_BASIS_BYTES / (8 * size), _FEWEST_VECTORS, _MOST_VECTORS))
        self._basis = np.empty((vectors, size))
        self._repeats = 2
        self.residual = self._basis[0]  # the caller fills it before each cycle

    def correction(self, iterate: Callable[[Floats], None], scale: Floats, gain: float) -> Floats:
        """`iterate` applies G in place. The residual, over `scale`, is to fall by `gain`.

        The result is overwritten by the next cycle.
        """
        basis = self._basis
        basis[1] = basis[0]
        for _ in range(self._repeats - 1):
            iterate(basis[1])
            basis[0] += basis[1]
        basis[0] /= scale
        norm = float(np.linalg.norm(basis[0]))
        if not 0 < norm < np.inf:
            return basis[0]
        basis[0] /= norm
        hessenberg, target = np.zeros((len(basis), len(basis) - 1)), np.eye(len(basis))[0]
        for count in range(1, len(basis)):
            image, known = basis[count], basis[:count]
            np.multiply(known[-1], scale, out=image)
            for _ in range(self._repeats):
                iterate(image)
            image /= scale
            np.subtract(known[-1], image, out=image)
            for _ in range(2):  # Gram-Schmidt needs a second pass to resolve tiny eigenvalues
                overlaps = known @ image
                dgemv(-1.0, known.T, overlaps, 1.0, image, overwrite_y=True)
                hessenberg[:count, count - 1] += overlaps
            length = hessenberg[count, count - 1] = np.linalg.norm(image)
            weights = np.linalg.lstsq(hessenberg[:, :count], target, rcond=1e-16)[0]
            left = np.linalg.norm(hessenberg[:, :count] @ weights - target)
            if left <= gain or not length > 1e-15:
                break
            image /= length
        if left > max(gain, _SLOW_CYCLE):
            self._repeats = min(2 * self._repeats, _MOST_REPEATS)
        dgemv(norm, known.T, weights, 0.0, image, overwrite_y=True)
        image *= scale
        return image


def add_multiple(values: Floats, factor: float, other: Floats) -> None:
    """values += factor * other, with no temporary array."""
    daxpy(other, values, a=factor)


def largest_ratio(values: Floats, scale: Floats) -> float:
    """max |values| / scale, in pieces that fit the processor's cache."""
    pieces = (slice(first, first + 2**15) for first in range(0, len(values), 2**15))
    return float(np.max([(np.abs(values[piece]) / scale[piece]).max() for piece in pieces]))
