"""Seeded graphs of many kinds, each with an R0 at which extinction is rare but can be measured."""

import networkx as nx
import numpy as np
from scipy.optimize import brentq

from numeric import build_model, predict
from tests.problems import weighted


def _tree(rng, seed):
    if rng.random() < 0.5:
        return nx.barabasi_albert_graph(int(rng.integers(60, 300)), 1, seed=seed)
    return nx.random_labeled_tree(int(rng.integers(60, 200)), seed=seed)


def _lattice(rng, seed):
    side = int(rng.integers(8, 17))
    return [
        nx.grid_2d_graph(side, side + 2, periodic=bool(seed % 2)),
        nx.triangular_lattice_graph(side, 2 * side),
        nx.grid_graph([side // 2] * 3),
        nx.random_geometric_graph(side**2, 1.9 / side, seed=seed),
    ][rng.integers(4)]


def _communities(rng, seed):
    sizes = rng.integers(20, 70, rng.integers(2, 6)).tolist()
    inside, between = rng.uniform(0.15, 0.5), 10 ** rng.uniform(-2.7, -1.5)
    return nx.random_partition_graph(sizes, inside, between, seed=seed)


def _random(rng, seed, low, high, **options):
    nodes = int(rng.integers(100, 600))
    return nx.fast_gnp_random_graph(nodes, rng.uniform(low, high) / nodes, seed=seed, **options)


KINDS = {
    "sparse": lambda rng, seed: _random(rng, seed, 2.5, 7),
    "dense": lambda rng, seed: _random(rng, seed, 15, 60),
    "hubs": lambda rng, seed: nx.powerlaw_cluster_graph(
        int(rng.integers(100, 800)), int(rng.integers(2, 7)), rng.choice([0, 0.7]), seed=seed
    ),
    "trees": _tree,
    "lattices": _lattice,
    "small worlds": lambda rng, seed: nx.connected_watts_strogatz_graph(
        int(rng.integers(80, 300)),
        int(rng.choice([4, 6, 10])),
        10 ** rng.uniform(-1.7, -0.4),
        seed=seed,
    ),
    "communities": _communities,
    "weighted": lambda rng, seed: weighted(_random(rng, seed, 6, 25), seed, rng.uniform(0.5, 1.5)),
    "directed": lambda rng, seed: _random(rng, seed, 3, 12, directed=True),
}
CALIBRATION_SEEDS, TEST_SEEDS = range(90), range(1000, 1045)


def drawn(seed):
    """The kind of graph, and a model on it whose node-level action is from 8 to 70."""
    rng, kind = np.random.default_rng(seed), list(KINDS)[seed % len(KINDS)]
    graph = nx.convert_node_labels_to_integers(KINDS[kind](rng, seed))
    model, action = build_model(graph, r0=2), np.exp(rng.uniform(np.log(8), np.log(70)))

    def excess(log_excess):
        return np.log(predict(model.with_r0(1 + np.exp(log_excess)), theory="node").action / action)

    return kind, model.with_r0(round(1 + np.exp(brentq(excess, -2.5, 3.5, xtol=0.05)), 2))
