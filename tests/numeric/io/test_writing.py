import csv
import gzip
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from numeric.io.load import load_network
from numeric.io.readers.structured import fields
from numeric.io.writing import check_save_path, save_network
from numeric.networks import limits
from numeric.networks.building import network_from_edges
from numeric.runtime.errors import InputError

SAMPLES = Path(__file__).parents[2] / "samples"
SAMPLE = (SAMPLES / "network-1.csv").read_text(encoding="utf-8")
AWKWARD = [
    "",
    " ",
    "=",
    "'",
    "-",
    "@",
    "#",
    '"',
    ",",
    ";",
    "\\",
    "u{41}",
    "\\u{}",
    "\r",
    "\n",
    "\t",
]
AWKWARD += ["\xa0", "\ufeff", "e", "\u0301", "\u0338", "\u2028", "\x85", "0", "%s", "&", "source"]
XML_LABELS = st.lists(st.sampled_from(AWKWARD), max_size=4).map("".join)


@st.composite
def networks(draw, label):
    labels = draw(st.lists(label, min_size=2, max_size=6, unique=True))
    directed, nodes = draw(st.booleans()), range(len(labels))
    possible = [(u, v) for u in nodes for v in nodes if u < v or (directed and u > v)]
    pairs = np.array(draw(st.lists(st.sampled_from(possible), min_size=1, unique=True)))
    weight = st.floats(0, 1e308, exclude_min=True) if draw(st.booleans()) else st.just(1.0)
    weights = np.array([draw(weight) for _ in pairs])
    return network_from_edges(*pairs.T, weights, labels=labels, name="n", directed=directed)


def assert_same(found, expected):
    assert (list(found.labels), found.directed) == (list(expected.labels), expected.directed)
    np.testing.assert_array_equal(found.adjacency.toarray(), expected.adjacency.toarray())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["net.csv", "net", "net.txt.gz", "n.graphml", "n.GraphML.gz"])
@settings(derandomize=True, database=None, deadline=None, max_examples=50)
@given(data=st.data())
def test_any_network_reads_back(tmp_path_factory, name, data):
    label = XML_LABELS if "graphml" in name.lower() else XML_LABELS | st.text(st.characters())
    network, path = data.draw(networks(label)), tmp_path_factory.getbasetemp() / name
    save_network(network, path)
    found = load_network(path)
    assert_same(found, network)
    assert not found.warnings
    if name.endswith(".csv"):
        rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
        assert not any(cell.lstrip().startswith(tuple("=+-@")) for row in rows for cell in row)


@pytest.mark.parametrize(
    "spec",
    ["bimodal:n=300,low=5,high=50,fraction=0.1,mixing=0.23", "poisson:n=1e12,mean=3", "mixed:n=20"],
)
def test_other_populations_read_back(tmp_path, spec):
    population = load_network(spec)
    save_network(population, tmp_path / "saved.csv")
    found = load_network(tmp_path / "saved.csv")
    assert type(found) is type(population)
    for field in vars(population).keys() - {"name", "notes", "warnings"}:
        np.testing.assert_array_equal(getattr(found, field), getattr(population, field))
    assert load_network(tmp_path / "saved.csv", nodes=77).nodes == 77
    with pytest.raises(InputError, match="only graphs"):
        save_network(population, tmp_path / "saved.graphml")


def test_format_1_opens_whole():
    network = load_network(SAMPLES / "network-1.csv")
    assert list(network.labels) == ["Zoë", 'Smith, "Al"', "=1+1", "007", "two\nlines", "alone"]
    assert network.directed
    assert dict(network.adjacency.todok()) == {(0, 1): 2.5, (1, 0): 0.1, (2, 3): 1e-9, (4, 0): 3}
    distribution = load_network(SAMPLES / "distribution-1.csv")
    assert (distribution.nodes, distribution.degrees.tolist()) == (300, [2, 6])
    assert distribution.fractions.tolist() == [0.75, 0.25]
    assert distribution.correlations.tolist() == [[0.25, 0.75], [0.75, 0.25]]


@pytest.mark.parametrize(("separator", "encoding"), [(";", "utf-8-sig"), ("\t", "utf-16")])
def test_a_spreadsheet_may_save_it_again(tmp_path, separator, encoding):
    with (tmp_path / "again.csv").open("w", encoding=encoding, newline="") as file:
        rows = csv.reader([*SAMPLE.splitlines(), ""])
        csv.writer(file, delimiter=separator).writerows([*r, "", "", ""][:3] for r in rows)
    assert_same(load_network(tmp_path / "again.csv"), load_network(SAMPLES / "network-1.csv"))


def test_spaces_after_commas_change_nothing(tmp_path):
    spaced = SAMPLE.replace("Zoë,", "Zoë, ").replace(",Zoë", ", Zoë")
    (tmp_path / "spaced.csv").write_text(spaced, encoding="utf-8")
    assert_same(load_network(tmp_path / "spaced.csv"), load_network(SAMPLES / "network-1.csv"))


@pytest.mark.parametrize("chunk", [1, 30, 2**20])
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format 1, directed", "format 2, anything", "upgrade"),
        ("directed", "sideways", "line 1"),
        ("nodes 6", "nodes 1000000000000", "limit"),
        ("edges 4", "edges 5", "cut short"),
        ("alone", "007", "line 9: .*twice"),
        ("007,1e-09", "7,1e-09", "line 12: the node '7'"),
        ("3.0", "-3", "line 13: .*negative"),
    ],
)
def test_edits_that_break_it_are_named(tmp_path, monkeypatch, chunk, old, new, message):
    monkeypatch.setattr(fields, "_CHUNK", chunk)
    (tmp_path / "edited.csv").write_text(SAMPLE.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        load_network(tmp_path / "edited.csv")


def test_networkx_reads_the_graphml(tmp_path):
    network = load_network(SAMPLES / "network-1.csv")
    save_network(network, tmp_path / "n.graphml.gz")
    graph = nx.parse_graphml(gzip.decompress((tmp_path / "n.graphml.gz").read_bytes()).decode())
    assert list(graph) == list(network.labels)
    np.testing.assert_array_equal(nx.to_numpy_array(graph), network.adjacency.toarray())


@pytest.mark.parametrize("name", ["n.gml", "n.MTX", "n.xlsx", "n.net.gz", "n.csv.xz", "no/n.csv"])
def test_misleading_or_impossible_names_are_refused(tmp_path, name):
    with pytest.raises(InputError, match="cannot write"):
        check_save_path(tmp_path / name)


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    network, path = load_network("star:n=2"), tmp_path / "n.graphml"
    path.write_text("old")
    with pytest.raises(InputError, match="XML cannot hold"):
        save_network(replace(network, labels=["a", "\x1b"]), path)
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 150)
    with pytest.raises(InputError, match="read back"):
        save_network(network, path)
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]
