import gzip

import networkx as nx
import pytest

from numeric.errors import InputError
from numeric.networks.load import load_network


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "edges"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_network(path, **options)

    return read


def arcs(network):
    entries = network.adjacency.todok().items()
    return {(network.labels[u], network.labels[v]): weight for (u, v), weight in entries}


@pytest.mark.parametrize(
    "content",
    [
        "1 2 5\n2 3 7\n",
        "1\t2\t5\r\n2\t3\t7",
        "1,2,5\r2,3,7\r,,\r",
        "  1   2\t5.0 \n\n% note\n2 3 7e0\n",
        "1\t\t2\t5\n2\t\t3\t7\n",
        '\ufeffSource, Target, Weight\n"1", "2", 5\n2, 3, 7\n',
        "weight,target,source\n5,2,1\n7,3,2\n",
        "1,2,5,\n2,3,7,\n",
        "# u v w\n1 2 5\n2 3 7\n",
        "1 2 5\n2 3 7\n".encode("utf-16"),
    ],
)
def test_spellings_of_one_list(read, content):
    network = read(content, directed=True)
    assert arcs(network) == {("1", "2"): 5, ("2", "3"): 7}
    assert not network.warnings


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("bed#1 bed#2\n# no\nbed#2 #3\n", ("bed#1", "bed#2", "#3")),
        ('From,To\nWard A,"Lab, east"\n', ("Ward A", "Lab, east")),
        ("Ward A,\xe9\nWard\xa0A,e\u0301\n", ("Ward A", "\xe9")),
        ("007 7\n7 10\n", ("7", "10", "007")),
        ("1 99999999999999999999\n", ("1", "99999999999999999999")),
        ("u v\nv x\n", ("u", "v", "x")),
        ("u v\na b\n", ("a", "b")),
        ("left right\n1 2\n", ("1", "2")),
        ("a a 1\na b 2\nb c 0\n", ("a", "b", "c")),
    ],
)
def test_labels_stay_text(read, content, labels):
    assert read(content).labels == labels


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no edges"),
        ("# nothing\n", "no edges"),
        ("source,target\n", "no edges"),
        ("a b 1\n\n# c\nb c -2\n", "line 4.*negative"),
        ("a b 1\nb c inf\n", "line 2.*infinite"),
        ("a b 1\nb c nan\n", "line 2.*not a number"),
        ("a b x\nb c 1\n", "line 1.*not a number"),
        ("a b 0,5\nb c 1,5\n", "line 1.*point"),
        ("1 2\n2 3 4\n3 4\n", "line 2: 3 fields"),
        ("a,b\nb,\n", "line 2.*no label"),
        ('a,"b\nb,c\n', "line 1.*quote"),
        ("a b\t1\nb c\t2\n", "one separator"),
        ("a;b;0,5\n", "separated by ';'"),
        ("a b\nb \xfc\n".encode("latin-1"), "line 2.*UTF-8"),
        (b"\x93NUMPY\x01\x00", "binary"),
        ("0 1 1\n1 0 1\n1 1 0\n", "matrix"),
        (",a,b\na,0,1\nb,1,0\n", "line 1.*no label"),
        ("source,weight\na,1\n", "columns"),
        ("time,i,j\n1,2,3\n", "timed"),
        ("# t i j\n1 2 3\n", "timed"),
        ("20 1 2\n40 1 2\n60 2 3\n", "timed"),
        ("1 2 1247658439\n", "timed"),
        ("source,target,distance\na,b,3\n", "may not be a weight"),
        ("% bip unweighted\n1 1\n1 2\n", "bipartite"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_unweighted_ignores_the_third_column(read):
    assert set(arcs(read("a b friend\nb c -2\n", unweighted=True)).values()) == {1}
    assert read("from,to,distance\na,b,0\n", unweighted=True).edges == 1


def test_comments_about_direction(read):
    assert read("% asym unweighted\n1 2\n").directed
    assert "--directed" in read("# Directed graph\n1 2\n").warnings[0]


def test_a_doubtful_first_row_is_named(read):
    assert "header" in read("Patient,Nurse\na,b\nb,c\nc,a\n").warnings[0]
    assert "count the nodes" in read("3 3\n0 1\n1 2\n2 0\n").warnings[0]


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
    "pattern", ["*.gz", "*.csv", "*.gml", "*.graphml", "*.mtx", "*.net", "out.*"]
)
def test_other_real_formats_are_refused(real_networks, pattern):
    paths = list(real_networks.glob(pattern))
    assert paths
    for path in paths:
        with pytest.raises(InputError, match="only plain edge lists"):
            load_network(path)


def test_real_timed_contacts_are_not_taken_for_weights(real_networks, read):
    lists = [gzip.decompress(path.read_bytes()) for path in real_networks.glob("*.dat.gz")]
    rows = (real_networks / "Kissler_DataS1.csv").read_text().splitlines()
    for content in [*lists, "\n".join(row.rpartition(",")[0] for row in rows)]:
        with pytest.raises(InputError, match="timed contact"):
            read(content)
