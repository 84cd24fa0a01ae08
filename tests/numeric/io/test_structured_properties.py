"""Whatever NetworkX and SciPy write reads back the same, and no damage gives a traceback."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.io import mmwrite

from numeric.io.load import load_network
from numeric.networks.network import Network
from numeric.runtime.errors import InputError

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=25)
SAMPLES = Path(__file__).parents[2] / "samples"


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def npz_writer(layout):
    return lambda graph, file: sparse.save_npz(file, nx.adjacency_matrix(graph).asformat(layout))


WRAPPINGS = [
    bytes,
    gzip.compress,
    bz2.compress,
    lambda data: lzma.compress(data, preset=0),
    lambda data: zipped({"net": data}),
]
GRAPH_WRITERS = {
    "graphml": nx.write_graphml_xml,
    "gexf": nx.write_gexf,
    "gml": nx.write_gml,
    "pajek": nx.write_pajek,
}
WRITERS = {
    **GRAPH_WRITERS,
    "coordinate": lambda graph, file: mmwrite(file, nx.adjacency_matrix(graph)),
    "general": lambda graph, file: mmwrite(file, nx.adjacency_matrix(graph), symmetry="general"),
    "array": lambda graph, file: mmwrite(file, nx.to_numpy_array(graph)),
    **{layout: npz_writer(layout) for layout in ("csr", "csc", "coo", "bsr", "dia")},
}


def written(graph, form):
    buffer = io.BytesIO()
    WRITERS[form](graph, buffer)
    return buffer.getvalue()


@st.composite
def graphs(draw):
    label = st.text("ab01 #%&<*[',éЖ中", min_size=1, max_size=5).filter(lambda s: s == s.strip())
    labels = draw(st.lists(label, min_size=2, max_size=6, unique=True))
    graph = draw(st.sampled_from([nx.Graph, nx.DiGraph]))()
    graph.add_nodes_from(labels)
    pairs = st.sampled_from([(u, v) for u in labels for v in labels if u != v])
    weights = st.floats(1e-30, 1e30) | st.integers(1, 9)
    weighted = draw(st.booleans())
    for pair in draw(st.lists(pairs, min_size=1, max_size=12)):
        graph.add_edge(*pair, **{"weight": draw(weights)} if weighted else {})
    return graph


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("structured") / "network"

    def load(data):
        path.write_bytes(data)
        return load_network(path)

    return load


@pytest.mark.parametrize("form", WRITERS)
@SEEDED
@given(graph=graphs(), wrap=st.sampled_from(WRAPPINGS))
def test_any_graph_reads_back(load, form, graph, wrap):
    network, matrix = load(wrap(written(graph, form))), nx.to_numpy_array(graph)
    if form in GRAPH_WRITERS:
        assert (list(network.labels), network.directed) == (list(graph), graph.is_directed())
        np.testing.assert_array_equal(network.adjacency.toarray(), matrix)
    else:
        assert network.directed != np.allclose(matrix, matrix.T, rtol=1e-12, atol=0)
        np.testing.assert_allclose(network.adjacency.toarray(), matrix, rtol=1e-12)


def check_loads_or_refuses(load, data):
    try:
        network = load(data)
    except InputError as error:
        assert str(error).isprintable()
        assert len(str(error)) < 600
        return
    assert all(text.isprintable() for text in network.notes + network.warnings)
    if isinstance(network, Network):
        matrix = network.adjacency
        assert len(set(network.labels)) == network.nodes
        assert (np.isfinite(matrix.data) & (matrix.data > 0)).all()
        assert not matrix.diagonal().any()
        assert network.directed or (matrix != matrix.T).nnz == 0


def valid_file(form):
    if form.endswith(".csv"):
        return (SAMPLES / form).read_bytes()
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(
        [("a", "b", 2.5), ("b", "c d", 1), ("c d", "a", 3), ("a", "e", 4)]
    )
    return written(graph, form)


SCRAPS = [b"", b"\n", b" ", b'"', b"[", b"]", b",", b"-1", b"0", b"1e999", b"nan", b"9" * 30]
SCRAPS += [b"\x1b", b"\xff", b"\0", b"*Matrix", b"&#0;", "²".encode(), b"1e308", b"graph", b"edge"]


def mutated(data, random):
    pieces = re.findall(rb"[\w.]+|.", data, re.DOTALL)
    for _ in range(random.integers(1, 4)):
        start, source = (
            random.integers(len(pieces) + 1),
            (SCRAPS, pieces or SCRAPS)[random.integers(2)],
        )
        pieces[start : start + random.choice([0, 1, 1, 1, 5])] = [
            source[random.integers(len(source))]
        ]
    return b"".join(pieces)


@pytest.mark.slow
@pytest.mark.parametrize("form", [*WRITERS, "network-1.csv", "distribution-1.csv"])
def test_damaged_files_load_or_are_refused(load, form):
    data, random = valid_file(form), np.random.default_rng(7)
    for _ in range(150):
        check_loads_or_refuses(load, mutated(data, random))
        if data.startswith(b"PK"):  # damage inside the arrays, behind a good checksum
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                members = {name: archive.read(name) for name in archive.namelist()}
            name = random.choice(list(members))
            check_loads_or_refuses(load, zipped(members | {name: mutated(members[name], random)}))


STARTS = [b"", b"\x1f\x8b", b"PK\x03\x04", b"<?xml ", b"<gexf>", b"graph [", b"*Vertices 2\n"]
STARTS += [b"%%MatrixMarket matrix array real general\n", b"# fadeout network, format 1, mixed\n"]


@settings(SEEDED, max_examples=200)
@given(start=st.sampled_from(STARTS), rest=st.binary(max_size=60))
def test_any_bytes_load_or_are_refused(load, start, rest):
    check_loads_or_refuses(load, start + rest)
