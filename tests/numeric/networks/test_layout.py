import networkx as nx
import numpy as np
import pytest

from numeric.networks.communities import communities
from numeric.networks.layout import MOST_NODES, lay_out
from tests.problems import model_of


def layout_of(source):
    model = model_of(source, beta=1)
    return model, lay_out(model.structure.contacts, is_graph=model.is_graph)


def test_planted_communities_are_found():
    graph = nx.planted_partition_graph(6, 50, 0.3, 0.005, seed=0)
    found = communities(nx.to_scipy_sparse_array(graph, dtype=float), 30).reshape(6, 50)
    assert sorted(map(tuple, map(np.unique, found))) == [(n,) for n in range(6)]


def test_the_smallest_communities_are_put_together():
    graph = nx.disjoint_union_all([nx.complete_graph(size) for size in (3, 9, 1, 6)])
    found = communities(nx.to_scipy_sparse_array(graph, dtype=float), 3)
    assert found.tolist() == [2] * 3 + [0] * 9 + [2] + [1] * 6


def test_a_node_lies_among_its_own_community_and_links_are_edges():
    graph = nx.planted_partition_graph(4, 30, 0.4, 0.01, seed=0)
    _, layout = layout_of(graph)
    apart = np.linalg.norm(layout.positions[:, None] - layout.positions, axis=2) + np.eye(120)
    assert (apart.argmin(axis=1) // 30 == np.arange(120) // 30).all()
    assert all(graph.has_edge(*link) for link in layout.links.tolist())
    assert nx.is_connected(nx.Graph(layout.links[:119].tolist()))


@pytest.mark.parametrize(
    "source",
    [
        "ba:n=3000,m=2",
        "powerlaw:n=100000,gamma=2.5,kmin=2,kmax=300",
        "bimodal:n=30,low=2,high=9,fraction=0.1",
        nx.DiGraph([(0, 1)]),
        nx.disjoint_union(nx.path_graph(2), nx.empty_graph(1200)),
    ],
)
def test_the_points_are_few_and_stand_for_everyone(source):
    model, layout = layout_of(source)
    assert len(layout.positions) <= MOST_NODES
    assert 0 <= layout.positions.min() < layout.positions.max() <= 1
    assert layout.averages.sum(axis=1) == pytest.approx(1)
    share = layout.averages.sum(axis=0) / len(layout.positions)
    assert np.abs(share - model.sizes / model.nodes).sum() < 0.05
