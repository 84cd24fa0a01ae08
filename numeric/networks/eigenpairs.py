"""The two eigenvalues with the largest real parts of an irreducible matrix A >= 0.

LAPACK or ARPACK is tried first. For a symmetric matrix, the residual bounds their error. For any
other it does not, so the first eigenvalue is held to the bounds of perron.py, and the second to
that of the transpose. What fails is found again from the balanced matrix.
"""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import ArpackError, eigs, eigsh

from numeric.arrays import Floats
from numeric.networks.perron import PerronPair, balancing, by_inverse_iteration, confirmed, similar
from numeric.networks.products import for_products
from numeric.runtime.errors import ConvergenceError

_DENSE_SITES = 120  # below this LAPACK beats ARPACK
_CROWDED_DENSE_SITES = 600  # where ARPACK fails, LAPACK takes under a second up to here
_FACTORISED_SITES = 2000  # up to here a factorisation is quick, however much it fills in
_LARGE_SITES = 200_000  # from here on the eigenvalues take seconds
_RESTARTS = 300  # ARPACK needs more only on chains and lattices, which factorise cheaply
_FEW_PRODUCTS, _MANY_PRODUCTS = 40, 4000  # to restore small entries, before factorising
_AGREEMENT = 1e-7  # as a share of the first eigenvalue; reports print seven digits
_SHIFTS = 20  # each is four times nearer to the second eigenvalue
_ROUGH = 0.1  # ARPACK mostly reaches this even on the circle of eigenvalues of a long loop


class Eigenpairs(NamedTuple):
    """The real parts of up to two eigenvalues, and the Perron vectors of A and its transpose."""

    values: list[float]
    right: Floats
    left: Floats


def leading_eigenpairs(matrix: sparse.csr_array, *, symmetric: bool) -> Eigenpairs:
    size = matrix.shape[0]
    if size == 1 or not matrix.data.any():
        return Eigenpairs([float(matrix.sum()), 0.0][:size], np.ones(size), np.ones(size))
    if not symmetric:
        return _of_directed(matrix)
    if found := _by_library(matrix, symmetric=True):
        return Eigenpairs(*found, found[1])
    first, vector = by_inverse_iteration(matrix, np.zeros(size))
    return Eigenpairs([first, _second_by_inversion(matrix, first)], vector, vector)


def perron_pair_near(matrix: sparse.csr_array, guess: Floats, *, symmetric: bool) -> PerronPair:
    """The first eigenvalue and its vector alone, from a positive `guess` of that."""
    found = _by_library(matrix, symmetric=symmetric, guess=guess)
    if found and symmetric:
        return found[0][0], found[1]
    return _confirmed(matrix, found) or by_inverse_iteration(matrix, balancing(matrix))


def repeatable_arpack(start: Floats) -> dict[str, Any]:
    """The options with which ARPACK gives the same result in every run.

    When the Krylov space of `start` runs out, as on a star, it goes on from a random vector.
    SciPy draws that from `rng`, which it takes from version 1.17 on.
    """
    return {"v0": start, "rng": np.random.default_rng(0)}


def _of_directed(matrix: sparse.csr_array) -> Eigenpairs:
    transpose = matrix.T.tocsr()
    found = _by_library(matrix, symmetric=False)
    right = _confirmed(matrix, found)
    mirrored = _by_library(transpose, symmetric=False) if right else None
    left = _confirmed(transpose, mirrored)
    if found and mirrored and right and left:
        first, seconds = right[0], (found[0][1], mirrored[0][1])
        # In a large random graph, the two runs may each miss one of many close eigenvalues.
        if np.ptp(seconds) <= _AGREEMENT * first or not _factorises_quickly(matrix):
            return Eigenpairs([first, max(seconds)], right[1], left[1])
    logs = balancing(matrix)
    first, vector = right or by_inverse_iteration(matrix, logs)
    left = left or by_inverse_iteration(transpose, -logs)
    return Eigenpairs([first, _second(similar(matrix, logs), first)], vector, left[1])


def _factorises_quickly(matrix: sparse.csr_array) -> bool:
    """Whether the matrix is small, or has hardly more links than a tree that goes both ways."""
    return bool(matrix.nnz - 2 * matrix.shape[0] < 0 or matrix.shape[0] <= _FACTORISED_SITES)


def _confirmed(
    matrix: sparse.csr_array, found: tuple[list[float], Floats] | None
) -> PerronPair | None:
    products = _FEW_PRODUCTS if matrix.shape[0] <= _FACTORISED_SITES else _MANY_PRODUCTS
    return confirmed(matrix, found[0][0], found[1], products) if found else None


def _by_library(
    matrix: sparse.csr_array, *, symmetric: bool, guess: Floats | None = None
) -> tuple[list[float], Floats] | None:
    """The leading values and the first vector, or None if ARPACK does not converge.

    With a `guess` of the Perron vector, only the first eigenvalue is sought.
    """
    size = matrix.shape[0]
    if size <= _DENSE_SITES:
        return _top_two(*(linalg.eigh if symmetric else linalg.eig)(matrix.toarray()))
    # ARPACK's tolerance turns absolute for small eigenvalues, so give it a matrix of order 1.
    scale = matrix.data.max()
    matrix = sparse.csr_array((matrix.data / scale, matrix.indices, matrix.indptr), matrix.shape)
    start, count = (_start(size), 2) if guess is None else (guess, 1)
    options = repeatable_arpack(start) | {"tol": 1e-12, "maxiter": _RESTARTS}
    if symmetric and size > _LARGE_SITES:
        with suppress(ArpackError):
            values, vector = _top_two(*_from_single_precision(matrix, count, start))
            return [float(value * scale) for value in values], vector
    try:
        if symmetric:
            pairs = eigsh(for_products(matrix), count, which="LA", **options)
        else:
            pairs = eigs(for_products(matrix), 2 * count - 1, which="LR", ncv=30, **options)
    except ArpackError:
        return None
    values, vector = _top_two(*pairs)
    if not np.linalg.norm(matrix @ vector - values[0] * vector) < 1e-6 * values[0]:
        return None
    return [float(value * scale) for value in values], vector


def _from_single_precision(
    matrix: sparse.csr_array, count: int, start: Floats
) -> tuple[Floats, Floats]:
    """Leading eigenpairs of a large symmetric matrix, whose products wait mostly on memory.

    The vectors are found in single precision, in half the time. Projecting on them in double
    precision gives eigenvalues whose error is the square of theirs. A crowded spectrum, where
    that would not do, raises ArpackError.
    """
    parts = matrix.data.astype(np.float32), matrix.indices, matrix.indptr
    options = repeatable_arpack(start.astype(np.float32)) | {
        "tol": 1e-6,
        "maxiter": _RESTARTS // 10,
    }
    basis = eigsh(sparse.csr_array(parts, matrix.shape), count, which="LA", **options)[1]
    basis = basis.astype(float)
    images = matrix @ basis
    values, mixes = linalg.eigh(basis.T @ images, basis.T @ basis)
    return values, images @ mixes  # one more product restores the digits of the small entries


def _second(balanced: sparse.csr_array, first: float) -> float:
    if balanced.shape[0] <= _CROWDED_DENSE_SITES:
        return _next_below(linalg.eigvals(balanced.toarray() / first)) * first
    found = _by_library(balanced, symmetric=False)
    if found and abs(found[0][0] - first) <= _AGREEMENT * first:
        return found[0][1]
    return _second_by_inversion(balanced, first)


def _second_by_inversion(matrix: sparse.csr_array, first: float) -> float:
    """Shift and invert, for crowded spectra.

    Close eigenvalues far from the shift do not converge. A rough estimate of them does, and
    draws the shift nearer.
    """
    unit, shift = (matrix / first).tocsc(), 1 + _AGREEMENT

    def near_shift(tolerance: float) -> float:
        start = repeatable_arpack(_start(unit.shape[0]))
        options = {"tol": tolerance, "maxiter": _RESTARTS // 10, "return_eigenvectors": False}
        return _next_below(eigs(unit, 4, sigma=shift, **options, **start))

    rough = 0.0
    for _ in range(_SHIFTS):
        with suppress(ArpackError):
            return near_shift(1e-10) * first
        with suppress(ArpackError):
            rough = near_shift(_ROUGH)
        shift = rough + (shift - rough) / 4
    raise ConvergenceError("the second eigenvalue did not converge, as too many lie close to it")


def _next_below(values: np.ndarray) -> float:
    """The largest real part among eigenvalues, but for the Perron root 1 if that is one of them."""
    parts = np.sort(values.real)
    return min(float(parts[-2] if parts[-1] > 1 - _AGREEMENT else parts[-1]), 1.0)


def _start(size: int) -> Floats:
    return np.random.default_rng(0).uniform(0.5, 1.5, size)


def _top_two(values: np.ndarray, vectors: np.ndarray) -> tuple[list[float], Floats]:
    order = np.argsort(-values.real)[:2]
    return values.real[order].tolist(), np.abs(vectors[:, order[0]])
