import networkx as nx
import numpy as np
import pytest

from numeric.networks.building import network_from_edges
from numeric.networks.networkx_graphs import from_networkx
from numeric.runtime.errors import InputError


def build(rows, **options):
    return network_from_edges(*np.array(rows).T, labels="abc", name="rows", **options)


@pytest.mark.parametrize(
    ("rows", "options", "forward", "backward"),
    [
        ([(0, 1), (0, 1), (1, 0)], {}, 1, 1),
        ([(0, 1, 2), (1, 0, 2)], {}, 2, 2),
        ([(0, 1, 2), (0, 1, 2)], {}, 4, 4),
        ([(0, 1, 2), (1, 0, 3)], {}, 5, 5),
        ([(0, 1, 2), (1, 0, 2), (0, 1, 2)], {}, 6, 6),
        ([(0, 1, 2), (0, 1, 3), (1, 0, 2)], {"directed": True}, 5, 2),
        ([(0, 1), (0, 1)], {"directed": True}, 1, 0),
        ([(0, 1, 2), (0, 1, 3), (1, 2, 0)], {"unweighted": True}, 1, 1),
    ],
)
def test_repeats(rows, options, forward, backward):
    matrix = build(rows, **options).adjacency.toarray()
    assert matrix.tolist() == [[0, forward, 0], [backward, 0, 0], [0, 0, 0]]


def test_one_note_counts_all_that_changed():
    network = build([(0, 0, 1), (0, 2, 0), (0, 1, 2), (1, 0, 2), (1, 2, 1), (1, 2, 1)])
    assert network.notes == (
        "Read 6 rows of a list of edges as undirected, weighted; dropped 1 self-loop; dropped 1 "
        "row of weight zero; merged 1 pair listed both ways; added up 1 repeated row.",
    )
    assert "looks directed" in network.warnings[0]


@pytest.mark.parametrize(
    ("rows", "message"),
    [([(0, 0)], "no edges"), ([(0, 1, -1)], "negative"), ([(0, 1, 1e308)] * 2, "infinity")],
)
def test_refusals(rows, message):
    with pytest.raises(InputError, match=message):
        build(rows)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_from_networkx_matches_its_matrix(kind):
    graph = kind()
    graph.add_node("alone")
    rows = np.random.default_rng(0).integers(1, 9, (60, 3)).tolist()
    graph.add_weighted_edges_from(row for row in rows if row[0] != row[1])
    network = from_networkx(graph)
    assert network.directed == graph.is_directed()
    assert np.array_equal(network.adjacency.toarray(), nx.to_numpy_array(graph))


@pytest.mark.parametrize("extra", [{}, {"weight": 1}])
def test_numbers_under_another_name_are_not_ignored_silently(extra):
    graph = nx.Graph([("a", "b", {"hours": 2, "kind": "x", "met": True, **extra})])
    (warning,) = from_networkx(graph).warnings
    assert "under 'hours';" in warning
    assert "weight='hours'" in warning
    assert warning in repr(from_networkx(graph))
    assert not from_networkx(graph, weight=None).warnings
    assert from_networkx(graph, weight="hours").adjacency[0, 1] == 2
    with pytest.raises(InputError, match="'days'; they have 'hours'"):
        from_networkx(graph, weight="days")


@pytest.mark.parametrize("graph", [None, "karate", [(0, 1)], np.eye(2), nx.Graph])
def test_from_networkx_refuses_what_is_no_graph(graph):
    with pytest.raises(InputError, match="must be a NetworkX graph"):
        from_networkx(graph)
