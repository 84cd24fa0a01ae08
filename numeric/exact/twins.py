"""Lump twins: nodes with the same neighbours and rates. Their counts form a Markov chain."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from numeric.arrays import Floats, Ints


def twin_classes(matrix: sparse.csr_array, rates: Floats) -> Ints:
    """For each node, the number of its class. Swapping two twins leaves every rate as it is.

    `rates` has the shape (arrows, nodes). Rows and columns are compared by 64-bit sums of random
    codes; a chance match is too rare ever to be seen.
    """
    nodes, links = matrix.shape[0], matrix.tocoo()
    rng = np.random.default_rng(0)

    def codes(count: int) -> np.ndarray:
        return rng.integers(0, 2**64, count, dtype=np.uint64) | np.uint64(1)

    def coded(values: Floats) -> np.ndarray:
        distinct, which = np.unique(values, return_inverse=True)
        return codes(len(distinct))[which]

    as_source, as_target, weight = codes(nodes), codes(nodes), coded(links.data)
    signature = np.sum([coded(row) for row in rates], axis=0)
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


def contacts_between(matrix: sparse.csr_array, class_of: Ints) -> Floats:
    """[c, d] is the weight of the edge from a member of class d to another node, in class c."""
    links, classes = matrix.tocoo(), class_of.max() + 1
    weights = np.zeros((classes, classes))
    weights[class_of[links.row], class_of[links.col]] = links.data
    return weights
