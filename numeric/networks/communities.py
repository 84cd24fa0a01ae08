"""Communities of a large graph, by greedy modularity.

This is the Louvain method (Blondel et al., J. Stat. Mech. 2008, P10008), with a random half of the
nodes moved at once, so that a sweep is one sparse product. It is meant for pictures, for which
speed matters more than the last of the modularity.
"""

import numpy as np
from scipy import sparse

from numeric.arrays import Ints

_SWEEPS = 10  # a level; after these, few nodes still move


def communities(weights: sparse.csr_array, most: int) -> Ints:
    """Each node's community, numbered from the largest. `weights` is symmetric.

    If there are more than `most`, the smallest are put together as the last.
    """
    generator, community_of = np.random.default_rng(0), np.arange(weights.shape[0])
    while weights.nnz:
        merged = _local_moves(weights, generator)
        if merged.max() + 1 == weights.shape[0]:
            break
        member = membership(merged)
        weights, community_of = (member.T @ weights @ member).tocsr(), merged[community_of]
    rank = np.argsort(np.argsort(-np.bincount(community_of), kind="stable"))
    return np.minimum(rank[community_of], most - 1)


def membership(group_of: Ints) -> sparse.csr_array:
    """[i, g] is 1 if node i is in group g."""
    nodes = len(group_of)
    return sparse.csr_array((np.ones(nodes), group_of, np.arange(nodes + 1)))


def _local_moves(weights: sparse.csr_array, generator: np.random.Generator) -> Ints:
    """Move nodes to the neighbouring community that raises the modularity most."""
    strength, nodes = weights.sum(axis=1), weights.shape[0]
    # A tiny loop keeps a node's own community among its choices.
    weights = weights - sparse.diags_array(weights.diagonal())
    weights, label = (
        (weights + sparse.diags_array(1e-9 * strength + 1e-300)).tocsr(),
        np.arange(nodes),
    )
    for _ in range(_SWEEPS):
        movers = np.flatnonzero(generator.random(nodes) < 0.5)
        ties = weights[movers] @ membership(label)
        row = np.repeat(np.arange(len(movers)), np.diff(ties.indptr))
        own, is_home = strength[movers][row], ties.indices == label[movers][row]
        others = np.bincount(label, strength)[ties.indices] - own * is_home
        gain = ties.data - own * others / strength.sum()
        if len(movers):
            is_best = gain == np.maximum.reduceat(gain, ties.indptr[:-1])[row]
            label[movers[row[is_best]]] = ties.indices[is_best]
    return np.unique(label, return_inverse=True)[1]
