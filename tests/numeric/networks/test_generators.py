from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from numeric.io.load import load_network
from numeric.networks import generators
from numeric.networks.configuration import draw_graph, quantile_counts
from numeric.networks.labels import NumberLabels


def simple_degrees(network):
    matrix = network.adjacency
    assert matrix.has_canonical_format
    assert matrix.dtype == np.float64
    assert (matrix != matrix.T).nnz == 0
    assert not matrix.diagonal().any()
    assert set(matrix.data) == {1}
    return np.diff(matrix.indptr)


@pytest.mark.parametrize(
    ("spec", "graph"),
    [
        ("complete:n=7", nx.complete_graph(7)),
        ("er:n=7,edges=21", nx.complete_graph(7)),
        ("star:n=201", nx.star_graph(200)),
        ("karate", nx.karate_club_graph()),
        ("florentine", nx.florentine_families_graph()),
        ("lesmis", nx.les_miserables_graph()),
    ],
)
def test_fixed_graphs_match_networkx(spec, graph):
    network = load_network(spec)
    assert list(network.labels) == list(map(str, graph))
    assert np.array_equal(network.adjacency.toarray(), nx.to_numpy_array(graph, weight=None))


@pytest.mark.parametrize("edges", [2, 4])
def test_er_is_uniform_over_the_fifteen_graphs(edges):
    graphs = (generators.erdos_renyi(4, edges, seed=seed) for seed in range(600))
    seen = Counter(graph.adjacency.toarray().tobytes() for graph in graphs)
    assert len(seen) == 15
    assert stats.chisquare(list(seen.values())).pvalue > 0.001


def test_er_has_exactly_its_edges_where_pairs_exceed_32_bits():
    assert simple_degrees(load_network("er:n=2e5,edges=5000")).sum() == 10_000


def test_ba_degrees_follow_the_closed_form():
    n, m = 20_000, 3
    degrees = simple_degrees(generators.barabasi_albert(n, m, seed=1))
    assert degrees.sum() == 2 * m * (n - m)
    k = np.arange(m, 10)
    expected = 2 * m * (m + 1) / (k * (k + 1) * (k + 2))
    assert np.bincount(degrees)[k] / n == pytest.approx(expected, abs=0.008)


@pytest.mark.slow
def test_ba_is_the_same_compiled_or_not(monkeypatch):
    plain = generators.barabasi_albert(500, 7, 10, seed=3).adjacency
    monkeypatch.setattr(generators, "_EDGES_WORTH_COMPILING", 0)
    assert (generators.barabasi_albert(500, 7, 10, seed=3).adjacency != plain).nnz == 0
    assert set(plain.data) == set(range(1, 11))
    assert (generators.barabasi_albert(500, 7, 10, seed=4).adjacency != plain).nnz > 0


def test_number_labels_act_as_a_list():
    labels = NumberLabels(12)
    assert (labels[-1], labels[2:4], labels.index("10")) == ("11", ["2", "3"], 10)
    assert not any(label in labels for label in ("12", "01", "-1", "a", 1))
    with pytest.raises(ValueError):
        labels.index("12")


@pytest.mark.parametrize(
    "spec",
    [
        "bimodal:n=300,low=5,high=50,fraction=0.1",
        "bimodal:n=100,low=3,high=99,fraction=0.02",
        "powerlaw:n=600,gamma=2.5,kmin=10,kmax=300",
        "poisson:n=350,mean=2",
        "regular:n=101,degree=51",
        "regular:n=40,degree=39",
    ],
)
def test_drawn_graphs_keep_their_degrees(spec):
    distribution = load_network(spec)
    wanted = np.repeat(distribution.degrees, quantile_counts(distribution))
    for seed in range(3):
        graph = draw_graph(distribution, seed=seed)
        assert np.abs(wanted - simple_degrees(graph)).sum() == wanted.sum() % 2
        assert not graph.warnings
    assert (draw_graph(distribution, seed=2).adjacency != graph.adjacency).nnz == 0


def test_impossible_degrees_are_reported():
    assert not nx.is_graphical([1] * 10 + [19] * 10)
    graph = draw_graph(load_network("bimodal:n=20,low=1,high=19,fraction=0.5"), seed=0)
    assert f"lacks {100 - simple_degrees(graph).sum() // 2} of 100 edges" in graph.warnings[0]


def test_quantile_counts_keep_a_long_tail():
    distribution = load_network("powerlaw:n=600,gamma=2.5,kmin=10,kmax=300")
    surplus = np.cumsum(quantile_counts(distribution) - 600 * distribution.fractions)
    assert np.abs(surplus).max() <= 0.5


def test_a_school_has_its_mean_contacts_within_and_between_classes():
    school = load_network("school:classes=4,size=10,within=3,between=1.5", seed=1)
    assert simple_degrees(school).mean() == 4.5
    links = school.adjacency.tocoo()
    classes = np.array([label[0] for label in school.labels])
    assert (classes[links.row] == classes[links.col]).sum() == 40 * 3
    assert Counter(classes) == dict.fromkeys("ABCD", 10)
