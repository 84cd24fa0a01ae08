"""Shortest-path distances between all pairs of nodes, by bit-parallel breadth-first search.

Each bit of a 64-bit word follows the search from one source.
"""

import time
from itertools import pairwise

import numpy as np
from scipy.sparse.csgraph import connected_components

from numeric.arrays import Ints
from numeric.networks.network import Network
from numeric.runtime.compiling import cached, inline
from numeric.runtime.executor import Executor, time_left
from numeric.runtime.random_numbers import U

_TASKS = 32


def distance_measures(network: Network, executor: Executor) -> dict[str, float]:
    """Holme's `MEASURES` of a graph. Weights and directions are ignored; a lone node counts 0."""
    graph, nodes = network.adjacency, network.nodes
    graph = (graph + graph.T).tocsr() if network.directed else graph
    component = connected_components(graph, directed=False)[1]
    sizes, eccentricity = np.bincount(component), np.zeros(nodes, np.int64)
    sources = np.argsort(component, kind="stable")  # searches in one word then overlap
    parts, started = (
        np.unique(np.linspace(0, -(-nodes // 64), _TASKS + 1).astype(int)),
        time.monotonic(),
    )

    def task(span: tuple[int, int]) -> tuple[Ints, float]:
        totals, batch = np.zeros(len(sizes), np.int64), sources[64 * span[0] : 64 * span[1]]
        arrays = graph.indptr, graph.indices, component, batch, eccentricity, totals
        return totals, _breadth_first_searches(*arrays, executor.stop)

    def status(tasks: int) -> tuple[str, float]:
        done = tasks / (len(parts) - 1)
        return "Measuring distances" + time_left(started, done), done

    found = executor.map_all(task, list(pairwise(parts)), status)
    mean = np.sum([totals for totals, _ in found], axis=0) / np.maximum(sizes * (sizes - 1.0), 1)
    diameter, largest = np.zeros(len(sizes)), sizes.argmax()
    np.maximum.at(diameter, component, eccentricity)
    return {
        "swd": float(diameter @ sizes / nodes),
        "swae": float(eccentricity.mean()),
        "swad": float(mean @ sizes / nodes),
        "hmd": nodes * (nodes - 1) / sum(inverses for _, inverses in found),
        "lcd": int(diameter[largest]),
        "lcae": float(eccentricity[component == largest].mean()),
        "lcad": float(mean[largest]),
        "lcs": int(sizes[largest]),
    }


@inline
def _bit_count(word: U) -> int:
    word = word - ((word >> U(1)) & U(0x5555555555555555))
    word = (word & U(0x3333333333333333)) + ((word >> U(2)) & U(0x3333333333333333))
    return int((((word + (word >> U(4))) & U(0x0F0F0F0F0F0F0F0F)) * U(0x0101010101010101)) >> U(56))


@cached()
def _breadth_first_searches(
    starts: Ints,
    neighbours: Ints,
    component: Ints,
    sources: Ints,
    eccentricity: Ints,
    totals: Ints,
    stop: Ints,
) -> float:
    """Search from each of `sources`, and return the sum of the inverse distances.

    It also sets each source's `eccentricity`, and adds its distances to its component's `totals`.
    """
    nodes, inverses = len(component), 0.0
    seen, new_bits, next_bits = np.zeros((3, nodes), np.uint64)
    frontier, following, visited = np.empty((3, nodes), np.int32)
    for first in range(0, len(sources), 64):
        batch = sources[first : first + 64]
        width = reached = len(batch)
        for bit, source in enumerate(batch):
            seen[source] = new_bits[source] = U(1) << U(bit)
            frontier[bit] = visited[bit] = source
        distance = 0
        while width and not stop[0]:
            distance, count = distance + 1, 0
            for node in frontier[:width]:
                for other in neighbours[starts[node] : starts[node + 1]]:
                    new = new_bits[node] & ~seen[other]
                    if new and not next_bits[other]:
                        following[count], count = other, count + 1
                    next_bits[other] |= new
            active, pairs = U(0), 0
            for node in following[:count]:
                if not seen[node]:
                    visited[reached], reached = node, reached + 1
                new_bits[node], next_bits[node] = next_bits[node], 0
                seen[node] |= new_bits[node]
                active |= new_bits[node]
                pairs += _bit_count(new_bits[node])
                totals[component[node]] += distance * _bit_count(new_bits[node])
            for bit, source in enumerate(batch):
                eccentricity[source] += np.int64((active >> U(bit)) & U(1))
            inverses += pairs / distance
            frontier, following, width = following, frontier, count
        seen[visited[:reached]] = 0
    return inverses
