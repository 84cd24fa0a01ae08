"""The power-law networks of Holme (2013). An edge's weight counts its parallel copies."""

import numpy as np
from scipy import sparse

from numeric.arrays import Ints
from numeric.networks.building import counted
from numeric.networks.generators import random_generator
from numeric.networks.labels import NumberLabels
from numeric.networks.limits import check_graph_size
from numeric.networks.network import Network
from numeric.runtime.errors import InputError


def power_law_multigraph(n: int, gamma: float, eta: float = 0, *, seed: int) -> Network:
    """A configuration multigraph with degrees drawn from k^-gamma on 1..n, plus triangles.

    If it has M edges, eta M more are added, each between two neighbours of a random node.
    """
    check_graph_size(n, round(n * _mean_degree(n, gamma) / 2 * (1 + eta)))
    rng, possible = random_generator(seed), np.arange(1, n + 1)
    shares = possible**-gamma / (possible**-gamma).sum()
    degrees = rng.choice(possible, n, p=shares)
    if degrees.sum() % 2:
        degrees[rng.integers(n)] += 1
    edges = int(degrees.sum()) // 2
    check_graph_size(n, round(edges * (1 + eta)))
    ends = rng.permutation(np.repeat(np.arange(n, dtype=np.int32), degrees)).reshape(2, edges)
    ends = ends[:, ends[0] != ends[1]]
    if not ends.size:
        raise InputError("holme: the graph drawn has only self-loops; try another seed")
    note = (
        f"Drew a multigraph with seed {seed}; dropped {counted(edges - ends.shape[1], 'self-loop')}"
        "; a weight counts parallel edges"
    )
    adjacency = _multiplicity_matrix(n, ends)
    if eta:
        closing = _triangle_closing_edges(adjacency, round(eta * edges), rng)
        adjacency += _multiplicity_matrix(n, closing)
        note += f"; closed {counted(closing.shape[1], 'triangle')}"
    return Network(name="holme", labels=NumberLabels(n), adjacency=adjacency, notes=(note + ".",))


def _mean_degree(n: int, gamma: float) -> float:
    """The mean of k^-gamma on 1..n, closely and at once: high degrees are summed in bins."""
    bounds = np.unique(np.geomspace(1, n + 1, 2000).round())
    middles = (bounds[:-1] + bounds[1:] - 1) / 2
    return float(np.average(middles, weights=np.diff(bounds) * middles**-gamma))


def _multiplicity_matrix(n: int, ends: Ints) -> sparse.csr_array:
    one_way = sparse.csr_array((np.ones(ends.shape[1]), (ends[0], ends[1])), shape=(n, n))
    return one_way + one_way.T


def _triangle_closing_edges(
    adjacency: sparse.csr_array, count: int, rng: np.random.Generator
) -> Ints:
    """`count` edges, each between two neighbours of a random node; shape (2, count).

    Each new edge counts in the choice of the next, and may be parallel to an old one.
    """
    n, flat, starts = adjacency.shape[0], adjacency.indices.tolist(), adjacency.indptr.tolist()
    neighbours = [flat[starts[node] : starts[node + 1]] for node in range(n)]
    centres = [node for node in range(n) if len(neighbours[node]) > 1]
    added = []
    for centre, one, other in rng.random((count if centres else 0, 3)).tolist():
        around = neighbours[centres[int(centre * len(centres))]]
        first, second = int(one * len(around)), int(other * (len(around) - 1))
        u, v = around[first], around[second + (second >= first)]
        added.append((u, v))
        is_new = (
            v not in neighbours[u]
            if len(neighbours[u]) < len(neighbours[v])
            else u not in neighbours[v]
        )
        for node, partner in ((u, v), (v, u)) if is_new else ():
            neighbours[node].append(partner)
            if len(neighbours[node]) == 2:
                centres.append(node)
    return np.array(added, np.int32).reshape(-1, 2).T
