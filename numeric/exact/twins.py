"""Lump nodes that have the same neighbours. The count infected among them is a Markov chain."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from numeric.arrays import Floats, Ints


def twin_classes(matrix: sparse.csr_array, recovery: Floats) -> Ints:
    """For each node, the number of its class. Swapping two twins leaves every rate as it is.

    Rows and columns are compared by 64-bit sums of random codes; a chance match is too rare
    ever to be seen.
    """
    nodes, links = matrix.shape[0], matrix.tocoo()
    rng = np.random.default_rng(0)

    def codes(count: int) -> np.ndarray:
        return rng.integers(0, 2**64, count, dtype=np.uint64) | np.uint64(1)

    def coded(values: Floats) -> np.ndarray:
        distinct, which = np.unique(values, return_inverse=True)
        return codes(len(distinct))[which]

    as_source, as_target, weight = codes(nodes), codes(nodes), coded(links.data)
    signature = coded(recovery)
    np.add.at(signature, links.row, weight * as_source[links.col])
    np.add.at(signature, links.col, weight * as_target[links.row])

    # Twins that are not joined have equal signatures; joined ones do once each counts itself.
    itself = as_source + as_target
    joined = (
        signature[links.row] + weight * itself[links.row]
        == signature[links.col] + weight * itself[links.col]
    )
    _, first, which = np.unique(signature, return_index=True, return_inverse=True)
    pairs = (
        np.append(links.row[joined], np.arange(nodes)),
        np.append(links.col[joined], first[which]),
    )
    same = sparse.coo_array((np.ones(len(pairs[0])), pairs), shape=matrix.shape)
    return connected_components(same, directed=False)[1]


def rates_between(matrix: sparse.csr_array, class_of: Ints) -> Floats:
    """The rate at which one member of class j infects another individual, in class i."""
    links, classes = matrix.tocoo(), class_of.max() + 1
    rates = np.zeros((classes, classes))
    rates[class_of[links.row], class_of[links.col]] = links.data
    return rates
