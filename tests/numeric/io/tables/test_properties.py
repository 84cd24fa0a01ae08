import csv
import gzip
import io
import re

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import io as scipy_io
from scipy import sparse

from numeric.io.readers.options import CONTENTS
from numeric.runtime.errors import InputError

pytestmark = pytest.mark.slow

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)

WORDS = [
    "1",
    "2",
    "3",
    "10",
    "007",
    "a",
    "b",
    "bed#1",
    "Küche",
    "病棟",
    "=1+1",
    "[b]x[/b]",
    "x" * 30,
]
# The last needs a header, as the row `1 a;b` can be split in two ways.
PHRASES = ["Ward A", "Lab, east", 'the "hub"', "O'Neil", "a;b"]
WEIGHTS = [1.0, 2.0, 17.0, 0.5, 1e-9, 1234.5, 1 / 3]


@st.composite
def graphs(draw, labels):
    """Weights by pair of labels. No pair is given both ways."""
    pairs = st.lists(st.sampled_from(labels), min_size=2, max_size=2, unique=True).map(tuple)
    pairs = draw(st.lists(pairs, min_size=1, max_size=12, unique_by=frozenset))
    return {pair: draw(st.sampled_from(WEIGHTS)) for pair in pairs}


@st.composite
def saved(draw, rows, *, titled):
    """The rows as some program or person would save them."""
    separator = draw(st.sampled_from(",;\t "))
    mark = draw(st.sampled_from(".,"))
    file = io.StringIO()
    file.write(draw(st.sampled_from(["", "# a comment\n", "Contacts\n\n" if titled else "\n"])))
    quoting = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
    writer = csv.writer(file, delimiter=separator, quoting=quoting, lineterminator="\n")
    for row in rows:
        writer.writerow([c if isinstance(c, str) else repr(c).replace(".", mark) for c in row])
        file.write(draw(st.sampled_from(["", "", "\n", "% note\n"])))
    text = file.getvalue().replace("\n", draw(st.sampled_from(["\n", "\r\n", "\r"])))
    data = text.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])))
    return gzip.compress(data) if draw(st.booleans()) else data


@seeded
@given(graphs(WORDS + PHRASES), st.data())
def test_a_list_with_a_header_reads_back(read, arcs, graph, data):
    order = data.draw(st.permutations(range(4)))
    case = data.draw(st.sampled_from([str.lower, str.upper, str.title]))
    rows = [[case(name) for name in ("source", "target", "weight", "room")]]
    rows += [[*pair, weight, "hall"] for pair, weight in graph.items()]
    content = data.draw(saved([[row[i] for i in order] for row in rows], titled=True))
    assert arcs(read(content, directed=True)) == graph


@seeded
@given(graphs(WORDS + PHRASES[:-1]) | graphs(list("0123456")), st.booleans(), st.data())
def test_a_bare_list_reads_back_or_names_the_flag(read, arcs, graph, weighted, data):
    first, *others = graph
    below = {label for pair in others for label in pair}
    above_numbers = below and all(map(str.isdigit, below)) and not any(map(str.isdigit, first))
    assume(weighted or not above_numbers)  # which is a header
    content = data.draw(
        saved([[*pair, w][: 2 + weighted] for pair, w in graph.items()], titled=False)
    )
    try:
        network = read(content, directed=True)
    except InputError as error:
        assert re.search("--columns|--read-as|separator", str(error))
        columns = "source,target,weight" if weighted else "source,target"
        network = read(content, directed=True, columns=columns)
    assert arcs(network) == (graph if weighted else dict.fromkeys(graph, 1))


@seeded
@given(graphs(WORDS + PHRASES), st.sampled_from(["", "name"]), st.data())
def test_a_matrix_reads_back(read, arcs, graph, corner, data):
    labels = sorted({label for pair in graph for label in pair} | {"alone"})
    columns = data.draw(st.permutations(labels))
    rows = [[corner, *columns], *([u, *(graph.get((u, v), 0) for v in columns)] for u in labels)]
    network = read(data.draw(saved(rows, titled=True)), directed=True)
    assert (arcs(network), list(network.labels)) == (graph, labels)


@seeded
@given(graphs(WORDS), st.sampled_from(" ,\t"), st.sampled_from([{}, {"kind": "a, b: {c}"}]))
def test_what_networkx_writes_reads_back(read, arcs, graph, separator, more):
    peer = nx.DiGraph((u, v, {**more, "weight": weight}) for (u, v), weight in graph.items())
    text = "\n".join(nx.generate_edgelist(peer, separator))
    assert arcs(read(text, directed=True)) == graph


def valid_files():
    graph = nx.relabel_nodes(nx.cycle_graph(4), dict(enumerate("abcd")))
    nx.set_edge_attributes(graph, 2.5, "weight")
    writers = [nx.write_edgelist, nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_pajek]
    matrix = sparse.csr_array(nx.to_numpy_array(graph))
    files = [io.BytesIO() for _ in range(len(writers) + 3)]
    for writer, file in zip(writers, files, strict=False):
        writer(graph, file)
    sparse.save_npz(files[-3], matrix)
    scipy_io.mmwrite(files[-2], matrix)
    np.savetxt(files[-1], matrix.toarray(), "%g")
    texts = [
        'Title\n\n"",Source,Target,Type,Weight\n1,a,"b, c",Directed,1\n2,a,d,Undirected,2\n',
        "% sym positive\n% 3 3 3\n1 2 1 20\n1 2 1 40\n2 3 1 40\n",
        "3 3 3\n1 2\n2 3\n3 1\n",
        "a b {'weight': 1, 'x': [1, 2]}\nb c {}\n",
        "\ta\tb\tc\na\t0\t1,5\t\nb\t1,5\t0\t1\nc\t\t1\t0\n",
        "degree;count\n1;5\n2;3\n",
        "2\n3\n3\n",
        "group,a,b,population\na,9,4,40\nb,1.6,5,100\n",
        "a b c\nb c\nc\n",
        "a pp b c\nb pp c\nd\n",
        "1 Ann\n2 Bo\n#\n1 2 0.5\n",
        "# a\nb 2\n# b\nc 3\n",
        ":Fa@x^\n",
        "dl n=2 labels embedded\ndata:\na b\na 0 1\nb 1 0\n",
        "dl n=3 nm=1 format=edgelist1\nlabels: a,b,c\ndata:\n1 2 3\n2 3\n",
        '{"directed": 1, "nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 1, "target": 2}]}',
        "20 1 2 A B\n40 1 2 A B\n60 2 3 B B\n",
        "k,k',o,count\n1,1,0.5,4\n1,2,0.5,4\n2,1,0.5,2\n2,2,0.5,2\n",
        "k,1,2,n\n1,0.5,0.5,4\n2,0.5,0.5,2\n",
    ]
    found = [file.getvalue() for file in files] + [text.encode() for text in texts]
    return [*found, gzip.compress(found[0], mtime=0), texts[0].encode("utf-16")]


SPLINTERS = [
    *(bytes([byte]) for byte in b"\n\r\t ,;|\"'#%{}()-.:019ae\0\x1b\xff"),
    *(b"", b"1e308", b"1e-320", b"nan", b"inf", b"9" * 5000, b"weight", "\u0663\xb2".encode()),
]
OPTIONS = [
    *({}, {}, {}, {"unweighted": True}, {"undirected": True}, {"weight": "weight"}, {"nodes": 9}),
    *({"columns": "source,target"}, {"columns": "time,source,target,weight"}),
    *({"read_as": each} for each in CONTENTS),
    *({"ignore_node": "a"}, {"encoding": "cp1250"}, {"columns": "source,source,target,target"}),
]


def sizes_of(classes):
    return classes.sizes if hasattr(classes, "sizes") else classes.fractions


@st.composite
def mutated(draw, files):
    data = draw(st.sampled_from(files))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        end = start + draw(st.sampled_from([0, 1, 1, 3, 20, len(data)]))
        data = data[:start] + draw(st.sampled_from(SPLINTERS)) + data[end:]
    return data


@pytest.mark.parametrize(
    "contents",
    [st.binary(), st.lists(st.sampled_from(SPLINTERS)).map(b"".join), mutated(valid_files())],
    ids=["bytes", "splinters", "mutated"],
)
@seeded
@given(data=st.data(), options=st.sampled_from(OPTIONS))
def test_any_bytes_give_a_network_or_a_clear_error(read, contents, data, options):
    try:
        found = read(data.draw(contents), **options)
    except InputError as error:
        messages = [str(error)]
    else:
        messages = [*found.notes, *found.warnings]
        numbers = found.adjacency.data if hasattr(found, "adjacency") else sizes_of(found)
        assert np.all(np.isfinite(numbers) & (numbers > 0))
    assert all(message.isprintable() and len(message) < 2000 for message in messages)
