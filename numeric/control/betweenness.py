"""The betweenness of nodes and edges, by Brandes's accumulation.

NetworkX gives the same values, but takes minutes on a graph of 100,000 weighted edges.
"""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from numeric.arrays import Floats, Ints
from numeric.networks.network import Network
from numeric.runtime.compiling import lean
from numeric.runtime.progress import Progress

_MOST_VISITS = 5e7  # of edges, over all sources
_FEWEST_SOURCES = 16
_DISTANCES_AT_ONCE = 1e6
_TIE = 1e-12


def betweenness(
    network: Network, seed: int, progress: Progress
) -> tuple[Floats, Floats, list[str]]:
    """Of each node and of each stored entry of the adjacency, and a note if they are estimates.

    An edge's length is one over its weight. On a large graph the sources are a random sample.
    """
    lengths, nodes = network.adjacency.copy(), network.nodes
    lengths.data = 1 / lengths.data
    count = min(nodes, max(_FEWEST_SOURCES, int(_MOST_VISITS / (lengths.nnz + 10 * nodes))))
    sources = np.random.default_rng(seed).permutation(nodes)[:count]
    graph = lengths.indptr.astype(np.int64), lengths.indices.astype(np.int64), lengths.data
    of_nodes, of_edges = np.zeros(nodes), np.zeros(lengths.nnz)
    for batch in np.array_split(sources, min(count, 1 + int(count * nodes / _DISTANCES_AT_ONCE))):
        for distances in dijkstra(lengths, indices=batch):
            progress("Finding the betweenness", None)
            order = np.argsort(distances)[: np.isfinite(distances).sum()]
            paths, dependency = np.zeros((2, nodes))
            _accumulate(*graph, distances, order, paths, dependency, of_edges)
            dependency[order[0]] = 0
            of_nodes += dependency
    note = f"The baseline's betweenness is estimated from {count:,} random sources."
    return of_nodes, of_edges, [note] * (count < nodes)


@lean
def _accumulate(
    starts: Ints,
    targets: Ints,
    lengths: Floats,
    distances: Floats,
    order: Ints,
    paths: Floats,
    dependency: Floats,
    of_edges: Floats,
) -> None:
    """Count the shortest paths from one source outwards, and then share them out inwards."""
    paths[order[0]] = 1
    for turn in range(2 * len(order)):
        outwards = turn < len(order)
        node = order[turn if outwards else 2 * len(order) - 1 - turn]
        for edge in range(starts[node], starts[node + 1]):
            other = targets[edge]
            through = distances[node] + lengths[edge]
            if through > distances[other] * (1 + _TIE):  # most edges, so this test comes first
                continue
            if distances[node] < distances[other]:
                if outwards:
                    paths[other] += paths[node]
                elif paths[node] > 0:
                    share = paths[node] / paths[other] * (1 + dependency[other])
                    dependency[node] += share
                    of_edges[edge] += share
