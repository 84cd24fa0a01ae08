"""The leading eigenvalues and eigenvectors of a coupling."""

import inspect
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import ArpackError, eigs, eigsh, splu

from numeric.arrays import Floats, Ints
from numeric.networks.coupling import Coupling
from numeric.runtime.errors import ConvergenceError

_DENSE_SITES = 120  # below this LAPACK beats ARPACK
_RESTARTS = 300  # ARPACK needs more only on chains and lattices, which factorise cheaply
_TIE = 1e-12
_LARGE_SITES = 200_000  # from here on the eigenvalues take seconds


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The two eigenvalues of B / recovery with the largest real parts (those parts).

    `sites` is the strongly connected component that holds the first. `right` and `left` are
    its eigenvectors for B and the adjoint on those sites, with a mean square of 1.
    """

    first: float
    second: float
    sites: Ints
    right: Floats
    left: Floats


def spectrum(coupling: Coupling, recovery: Floats | None = None) -> Spectrum:
    """Solved a component at a time, since Krylov methods miss repeated eigenvalues."""
    if recovery is None:
        recovery = np.ones(coupling.sites)
    component = coupling.component_of
    row_sums = coupling.within_components @ np.ones(coupling.sites) / recovery
    bounds = np.zeros(component.max() + 1)
    np.maximum.at(bounds, component, row_sums)
    members = np.bincount(component, coupling.sizes)

    values: list[float] = []
    leader: tuple[Ints, Floats] | None = None
    for index in np.lexsort((-members, -bounds)):
        if len(values) >= 2 and bounds[index] <= values[1] * (1 + _TIE):
            break
        sites = np.flatnonzero(component == index)
        found, vector = _leading(coupling.among(sites), recovery[sites])
        if leader is None or found[0] > values[0] * (1 + _TIE):
            leader = sites, vector
        values = sorted([*values, *found], reverse=True)

    assert leader is not None
    home, right = leader
    left = right
    if not coupling.symmetric:
        left = _leading(coupling.among(home).adjoint, recovery[home])[1]
    return Spectrum(values[0], values[1] if len(values) > 1 else 0.0, home, right, left)


def perron_pair(
    matrix: sparse.csr_array, divisors: Floats, guess: Floats, *, symmetric: bool
) -> tuple[float, Floats]:
    """The leading eigenvalue and eigenvector of an irreducible `matrix` with its rows divided.

    `guess` is a positive vector near the eigenvector.
    """
    root = np.sqrt(divisors)
    values, vector = _eigenpairs(_scaled(matrix, 1 / root, 1 / root), symmetric, guess * root)
    return values[0], vector / root


def _leading(coupling: Coupling, recovery: Floats) -> tuple[list[float], Floats]:
    """Up to two leading eigenvalues of one component, and its Perron vector."""
    to_rate = sparse.diags_array(1 / recovery)
    if coupling.pool is not None and coupling.pool.shape[0] < coupling.sites:
        pooled = (coupling.pool @ to_rate @ coupling.matrix).toarray()
        values, fields = _top_two(*linalg.eig(pooled))
        values, vector = sorted([*values, 0.0], reverse=True)[:2], coupling.matrix @ fields
        vector = vector / recovery
    else:
        matrix = coupling.matrix if coupling.pool is None else coupling.matrix @ coupling.pool
        # This similarity makes a self-adjoint coupling a symmetric matrix.
        root = np.sqrt(coupling.sizes * recovery)
        matrix = _scaled(matrix.tocsr(), root / recovery, 1 / root)
        values, vector = _eigenpairs(matrix, coupling.symmetric)
        vector = vector / root
    norm = np.sqrt(np.average(vector**2, weights=coupling.sizes))
    return values, vector / norm if norm else np.ones(coupling.sites)


def _scaled(matrix: sparse.csr_array, rows: Floats, columns: Floats) -> sparse.csr_array:
    """A copy with each row and each column times its factor."""
    data = matrix.data * np.repeat(rows, np.diff(matrix.indptr))
    data *= columns[matrix.indices] if np.ptp(columns) else columns[0]
    return sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def repeatable_arpack(start: Floats) -> dict[str, Any]:
    """The options with which ARPACK gives the same result in every run.

    When the Krylov space of `start` runs out, as on a star, it goes on from a random vector.
    SciPy 1.17 draws that from `rng`; earlier versions have a fixed seed.
    """
    has_generator = "rng" in inspect.signature(eigsh).parameters
    return {"v0": start} | ({"rng": np.random.default_rng(0)} if has_generator else {})


def _eigenpairs(
    matrix: sparse.csr_array, symmetric: bool, guess: Floats | None = None
) -> tuple[list[float], Floats]:
    """With a `guess` of the Perron vector, only the first eigenvalue is sought."""
    size = matrix.shape[0]
    if size <= _DENSE_SITES:
        return _top_two(*(linalg.eigh if symmetric else linalg.eig)(matrix.toarray()))
    # ARPACK's tolerance turns absolute for small eigenvalues, so give it a matrix of order 1.
    scale = matrix.data.max()
    matrix = sparse.csr_array((matrix.data / scale, matrix.indices, matrix.indptr), matrix.shape)
    start = np.random.default_rng(0).uniform(0.5, 1.5, size)
    start, count = (start, 2) if guess is None else (guess, 1)
    options = repeatable_arpack(start) | {"tol": 1e-12, "maxiter": _RESTARTS}
    if symmetric and size > _LARGE_SITES:
        with suppress(ArpackError):
            values, vector = _top_two(*_from_single_precision(matrix, count, start))
            return [float(value * scale) for value in values], vector
    try:
        if symmetric:
            pairs = eigsh(matrix, count, which="LA", **options)
        else:
            pairs = eigs(matrix, 2 * count - 1, which="LR", ncv=30, **options)
        values, vector = _top_two(*pairs)
        settled = float(np.linalg.norm(matrix @ vector - values[0] * vector)) < 1e-6 * values[0]
    except ArpackError:
        settled = False
    if not settled:
        values, vector = _by_inversion(matrix, start)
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


def _by_inversion(matrix: sparse.csr_array, start: Floats) -> tuple[list[float], Floats]:
    """Shift and invert, for crowded spectra. Noda's iteration finds the shift from above."""
    identity = sparse.eye_array(matrix.shape[0])
    vector = np.ones(matrix.shape[0])
    shift = (matrix @ vector).max() * (1 + 1e-9)
    for _ in range(30):
        solved = splu((shift * identity - matrix).tocsc()).solve(vector)
        fall = (vector / solved).min()
        if not fall > 1e-8 * shift:
            break
        vector = np.maximum(solved / solved.max(), 1e-280)
        shift -= fall * (1 - 1e-3)
    try:
        return _top_two(
            *eigs(matrix.tocsc(), 4, sigma=shift, tol=1e-10, **repeatable_arpack(start))
        )
    except ArpackError as error:
        raise ConvergenceError(f"the leading eigenvalues did not converge: {error}") from error


def _top_two(values: np.ndarray, vectors: np.ndarray) -> tuple[list[float], Floats]:
    order = np.argsort(-values.real)[:2]
    return values.real[order].tolist(), np.abs(vectors[:, order[0]])
