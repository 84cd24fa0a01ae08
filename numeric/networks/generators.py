"""Graphs made from a few numbers."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from string import ascii_uppercase

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.networks.building import adjacency_matrix
from numeric.networks.labels import NumberLabels
from numeric.networks.limits import check_graph_size
from numeric.networks.network import Network
from numeric.networks.networkx_graphs import from_networkx
from numeric.runtime.errors import InputError

# Below this many edges, plain Python has finished before numba is imported.
_EDGES_WORTH_COMPILING = 150_000

_NETWORKX_GRAPHS = {
    "karate": "karate_club_graph",
    "florentine": "florentine_families_graph",
    "lesmis": "les_miserables_graph",
}


def random_generator(seed: int) -> np.random.Generator:
    """The stream from which a graph is drawn."""
    if seed < 0:
        raise InputError(f"the seed must not be negative, but it is {seed}")
    return np.random.default_rng(seed)


def complete(n: int) -> Network:
    """Every pair of n nodes is an edge."""
    pairs = n * (n - 1) // 2
    check_graph_size(n, pairs)
    return _numbered("complete", n, *pairs_of_rank(n, np.arange(pairs)))


def star(n: int) -> Network:
    """Node 0 is joined to n - 1 leaves."""
    check_graph_size(n, n - 1)
    return _numbered("star", n, np.zeros(n - 1, dtype=np.int32), np.arange(1, n))


def erdos_renyi(n: int, edges: int, *, seed: int) -> Network:
    """G(n, m): uniform over the simple graphs with exactly this many edges."""
    pairs = n * (n - 1) // 2
    if edges > pairs:
        raise InputError(f"er: edges must be at most {pairs:,} for n={n}, not {edges:,}")
    check_graph_size(n, edges)
    ends = pairs_of_rank(n, sorted_sample(random_generator(seed), pairs, edges))
    return _numbered("er", n, *ends, notes=(f"Drew a G(n, m) random graph with seed {seed}.",))


def school(classes: int, size: int, within: float, between: float, *, seed: int) -> Network:
    """Equal classes A, B, ... of pupils A1, A2, ...: a planted partition with exact edge counts.

    `within` and `between` are a pupil's mean contacts in their own class, and in the others.
    """
    n, rng = classes * size, random_generator(seed)
    for name, mean, most in ("within", within, size - 1), ("between", between, n - size):
        if mean > most:
            raise InputError(f"school: {name} must be at most {most:,} here, not {mean:g}")
    class_of, pairs = np.arange(n) // size, np.column_stack(np.triu_indices(n, 1))
    is_within = class_of[pairs[:, 0]] == class_of[pairs[:, 1]]
    edges = [
        kind[sorted_sample(rng, len(kind), round(n * mean / 2))]
        for kind, mean in ((pairs[is_within], within), (pairs[~is_within], between))
    ]
    return Network(
        name="school",
        labels=[f"{ascii_uppercase[node // size]}{node % size + 1}" for node in range(n)],
        adjacency=adjacency_matrix(n, *np.concatenate(edges).T),
        notes=(f"Drew a school's contacts at random, with seed {seed}.",),
    )


def barabasi_albert(n: int, m: int, max_weight: int = 1, *, seed: int) -> Network:
    """Preferential attachment from a star of m + 1 nodes, as in NetworkX: m (n - m) edges.

    Weights are uniform on 1..max_weight. They are drawn last, so the edges do not depend on them.
    """
    if m >= n:
        raise InputError(f"ba: m must be less than n, but m={m} and n={n}")
    edges = m * (n - m)
    check_graph_size(n, edges)
    rng = random_generator(seed)
    newcomers = np.repeat(np.arange(m, n, dtype=np.int32), m)
    chosen = np.empty(edges, dtype=np.int32)
    newcomers[:m], chosen[:m] = np.arange(1, m + 1), 0
    attach = _attach
    if edges >= _EDGES_WORTH_COMPILING:
        attach = _compiled_attach()
    attach(newcomers, chosen, n, m, rng)
    weights = None
    if max_weight > 1:
        weights = rng.integers(1, max_weight + 1, edges).astype(np.float64)
    note = f"Drew a Barabasi-Albert graph with seed {seed}."
    return _numbered("ba", n, newcomers, chosen, weights, notes=(note,))


def named_graph(name: str) -> Network:
    """A classic social network from NetworkX, without its weights."""
    import networkx

    network = from_networkx(getattr(networkx, _NETWORKX_GRAPHS[name])(), weight=None)
    return replace(network, name=name, notes=("From NetworkX, unweighted.",))


def _numbered(
    name: str,
    n: int,
    sources: Ints,
    targets: Ints,
    weights: Floats | None = None,
    *,
    notes: tuple[str, ...] = (),
) -> Network:
    adjacency = adjacency_matrix(n, sources, targets, weights)
    return Network(name=name, labels=NumberLabels(n), adjacency=adjacency, notes=notes)


@cache
def _compiled_attach() -> Callable[..., None]:
    from numeric.runtime.compiling import cached

    return cached()(_attach)


def _attach(newcomers: Ints, chosen: Ints, n: int, m: int, rng: np.random.Generator) -> None:
    """Fill `chosen[m:]`. A uniform end of an earlier edge is a node picked by its degree."""
    last_chosen_by = np.zeros(n, dtype=np.int32)
    for node in range(m + 1, n):
        earlier = m * (node - m)
        edge = earlier
        while edge < earlier + m:
            end = int(rng.random() * 2 * earlier)
            partner = chosen[end] if end < earlier else newcomers[end - earlier]
            if last_chosen_by[partner] != node:
                last_chosen_by[partner] = node
                chosen[edge] = partner
                edge += 1


def sorted_sample(rng: np.random.Generator, total: int, size: int) -> Ints:
    """A uniform subset of range(total), in memory that grows with `size` alone."""
    if 2 * size > total:
        kept = np.ones(total, dtype=bool)
        kept[sorted_sample(rng, total, total - size)] = False
        return np.flatnonzero(kept)
    sample = np.empty(0, dtype=np.int64)
    while len(sample) < size:
        sample = np.concatenate([sample, np.sort(rng.integers(total, size=size - len(sample)))])
        sample.sort(kind="stable")  # merges the two sorted runs in linear time
        sample = sample[np.diff(sample, prepend=-1) > 0]
    return sample


def pairs_of_rank(n: int, ranks: Ints) -> tuple[Ints, Ints]:
    """The pairs u > v at the rising `ranks` u (u - 1) / 2 + v, in exact integer arithmetic."""
    nodes = np.arange(n, dtype=np.int64)
    first_rank = nodes * (nodes - 1) // 2
    per_node = np.diff(np.searchsorted(ranks, first_rank), append=len(ranks))
    larger = np.repeat(nodes.astype(np.int32), per_node)
    return larger, (ranks - first_rank[larger]).astype(np.int32)
