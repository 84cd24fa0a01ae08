"""The form in which a sparse matrix multiplies fastest."""

from scipy import sparse

from numeric.arrays import Floats

_LEAST_FILL = 0.25  # BLAS does an entry about six times as fast as a sparse product does
_LEAST_ENTRIES, _MOST_ENTRIES = 1e5, 4e6  # fewer take no time, and more would not stay in the cache


def for_products(matrix: sparse.csr_array) -> sparse.csr_array | Floats:
    """As an array if it is well filled, as the contacts within a school are; else as it is."""
    entries = matrix.shape[0] * matrix.shape[1]
    is_filled = matrix.nnz >= _LEAST_FILL * entries
    return matrix.toarray() if is_filled and _LEAST_ENTRIES <= entries <= _MOST_ENTRIES else matrix
