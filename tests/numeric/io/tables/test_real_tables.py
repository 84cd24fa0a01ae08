import gzip

import networkx as nx
import pytest

from numeric.io.load import load_network
from numeric.runtime.errors import InputError


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "directed", "nodes", "edges"),
    [
        ("salathe-school.txt", False, 788, 118_291),
        ("ca-GrQc.txt", False, 5242, 14_484),
        ("email-Eu-core.txt", True, 1005, 24_929),
    ],
)
def test_real_lists_match_networkx(real_networks, name, directed, nodes, edges):
    network = load_network(real_networks / name, directed=directed)
    assert (network.nodes, network.edges, network.warnings) == (nodes, edges, ())
    kind = nx.DiGraph if directed else nx.Graph
    graph = nx.read_weighted_edgelist(real_networks / name, create_using=kind)
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    assert (nx.to_scipy_sparse_array(graph, network.labels) != network.adjacency).nnz == 0


@pytest.mark.parametrize(
    ("name", "columns", "nodes", "edges"),
    [
        ("out.sociopatterns-infectious", None, 410, 2765),
        ("asoiaf-book1-edges.csv", None, 187, 684),
        ("GCSPspaceoverlap3.csv", None, 27, 306),
        ("ht2009_contact_list.dat.gz", None, 113, 2196),
        ("workplace_InVS15_tij.dat.gz", None, 217, 4274),
        ("Kissler_DataS1.csv", "time,source,target,skip", 469, 8277),
    ],
)
def test_real_tables_have_their_published_size(real_networks, name, columns, nodes, edges):
    network = load_network(real_networks / name, columns=columns)
    assert (network.nodes, network.edges, network.warnings) == (nodes, edges, ())


@pytest.mark.slow
@pytest.mark.parametrize("rows", [30, 1000, None])
@pytest.mark.parametrize("order", [(0, 1, 2), (1, 2, 0)])
def test_real_timed_contacts_are_not_taken_for_weights(real_networks, read, order, rows):
    lists = [gzip.decompress(path.read_bytes()).decode() for path in real_networks.glob("*.dat.gz")]
    if rows != 30:
        lists.append((real_networks / "Kissler_DataS1.csv").read_text().replace(",", " "))
    for text in lists:
        records = [line.split() for line in text.splitlines()[:rows]]
        table = "\n".join(" ".join(record[i] for i in order) for record in records)
        try:
            network = read(table)
        except InputError as error:
            assert "timed contact" in str(error)
        else:
            assert network.adjacency.sum() == 2 * len(records)
            assert set(network.labels) == {label for record in records for label in record[1:3]}
