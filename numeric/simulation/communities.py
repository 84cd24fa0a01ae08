"""Communities of the contact network, by the Louvain method (Blondel et al. 2008).

All nodes look for a better community at once, and a random half of them move, so a sweep is a few
sparse products.
"""

from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from numeric.arrays import Ints
from numeric.networks.coupling import Coupling

_MOST_SWEEPS = 24
_SETTLED = 0.01  # the share of nodes that may still want to move
_MOST_LEAK = 0.3
_FOUND = WeakKeyDictionary[Coupling, tuple[Ints, float]]()


def find_communities(contacts: Coupling) -> Ints:
    """Each site's community, from 0.

    Louvain finds communities even in a random graph. If more than `_MOST_LEAK` of the contacts
    run between them, only the strongly connected components are kept apart.
    """
    if contacts.pool is not None or contacts.sites == 1:
        return contacts.component_of
    community, leak = _louvain(contacts)
    return contacts.component_of if leak > _MOST_LEAK else community


def louvain_partition(contacts: Coupling) -> Ints:
    """Each site's community, however many of the contacts run between them."""
    return contacts.component_of if contacts.pool is not None else _louvain(contacts)[0]


def membership(community: Ints) -> sparse.csr_array:
    """[site, community] is 1 for each site's own."""
    nodes = len(community)
    return sparse.csr_array((np.ones(nodes), community, np.arange(nodes + 1)))


def _louvain(contacts: Coupling) -> tuple[Ints, float]:
    """The communities, and the share of the contacts that run between them."""
    if contacts not in _FOUND:
        links = sparse.diags_array(contacts.sizes) @ contacts.within_components.matrix
        links = (links if contacts.symmetric else links + links.T).tocsr()
        random = np.random.default_rng(0)
        community: Ints = np.arange(contacts.sites)
        while (moved := _move_nodes(links, random)).max() + 1 < len(moved):
            members = membership(moved)
            links, community = (members.T @ links @ members).tocsr(), moved[community]
        _FOUND[contacts] = community, 1 - links.diagonal().sum() / links.sum() if links.nnz else 0
    return _FOUND[contacts]


def _move_nodes(links: sparse.csr_array, random: np.random.Generator) -> Ints:
    """Start with each node alone, and move nodes to neighbours while the modularity rises."""
    strength, community = links.sum(axis=1), np.arange(links.shape[0])
    between = (links - sparse.diags_array(links.diagonal())).tocsr()
    if not between.count_nonzero():
        return community
    for _ in range(_MOST_SWEEPS):
        ties = between @ membership(community)  # [node, community]
        nodes = np.arange(len(community)).repeat(np.diff(ties.indptr))
        totals, own = np.bincount(community, strength), ties.indices == community[nodes]
        shares = strength / strength.sum()
        gains = ties.data - shares[nodes] * totals[ties.indices]
        staying = np.bincount(nodes[own], ties.data[own], len(community))
        staying = staying - shares * (totals[community] - strength)
        better = ~own & (gains > staying[nodes] + 1e-9 * strength[nodes])
        best = np.full(len(community), -np.inf)
        np.maximum.at(best, nodes[better], gains[better])
        wanting = np.isfinite(best)
        moving = better & (gains == best[nodes]) & (random.random(len(community)) < 0.5)[nodes]
        community[nodes[moving]] = ties.indices[moving]
        if wanting.mean() < _SETTLED:
            break
    return np.unique(community, return_inverse=True)[1]
