"""What each structured format means, and what is refused, on files written by hand."""

import io
import pickle
import zipfile

import numpy as np
import pytest
from scipy import sparse

from numeric.io.load import load_network
from numeric.io.readers.options import ReadOptions
from numeric.io.readers.structured import read_binary, read_structured
from numeric.runtime.errors import InputError

WEIGHT_KEY = '<key id="w" for="edge" attr.name="weight"/>'


def read(content, **flags):
    data, options = content.encode() if isinstance(content, str) else content, ReadOptions(**flags)
    return read_binary(data, "f", options) or read_structured(data.decode(), "f", options)


def arcs(network):
    matrix, labels = network.adjacency.tocoo(), network.labels
    entries = zip(matrix.row, matrix.col, matrix.data, strict=True)
    return {labels[u] + labels[v]: w for u, v, w in entries if network.directed or u < v}


def graphml(edges, keys=WEIGHT_KEY, default="undirected"):
    nodes = '<node id="a"/><node id="b"/><node id="c"/>'
    return f'<graphml>{keys}<graph edgedefault="{default}">{nodes}\n{edges}</graph></graphml>'


def edge(pair, weight=None, extra=""):
    data = "" if weight is None else f'<data key="w">{weight}</data>'
    return f'<edge source="{pair[0]}" target="{pair[1]}" {extra}>{data}</edge>\n'


def gexf(*edges):
    nodes = '<nodes><node id="a"/><node id="b"/><node id="c"/></nodes>'
    return f"<gexf><graph>{nodes}\n<edges>{''.join(edges)}</edges></graph></gexf>"


def gml(*edges):
    rows = "".join(f"edge [ source 1 target 2 {rest} ]\n" for rest in edges)
    return f'graph [ node [ id 1 label "a" ] node [ id 2 label "b" ]\n{rows}]'


def pajek(sections):
    return f'*Vertices 3\n1 "a"\n2 b 0.1 0.2\n3 c\n{sections}'


def market(body, banner="coordinate real general"):
    return f"%%MatrixMarket matrix {banner}\n% note\n{body}"


def npz(**arrays):
    buffer = io.BytesIO()
    whole = {"format": "csr", "shape": [2, 2], "data": [1], "indices": [1], "indptr": [0, 1, 1]}
    np.savez(buffer, **whole | arrays)
    return buffer.getvalue()


DEFAULT_KEY = '<key id="w" attr.name="Weight"><default>4</default></key>'
MIXED = graphml(edge("ab", 2) + edge("bc", 3, 'directed="true"'))
DYNAMIC = gexf(edge("ab", extra='start="1"'))
RELATIONS = pajek('*Arcs :1 "likes"\n1 2\n*Arcs :2 "hates"\n2 3')
UNDIRECTED_PAIR = market("2 2 1\n2 1 5", "coordinate real symmetric")
READINGS = [
    (MIXED, {}, {"ab": 2, "ba": 2, "bc": 3}, "mixes"),
    (MIXED, {"undirected": True}, {"ab": 2, "bc": 3}, "ignored the file's directions"),
    (graphml(edge("ba", 2)), {"directed": True}, {"ba": 2}, "says that it is undirected"),
    (graphml(edge("ab", 2) + edge("bc"), DEFAULT_KEY), {}, {"ab": 2, "bc": 4}, "default '4'"),
    (graphml(edge("ab", 2) + edge("bc")), {}, {"ab": 2, "bc": 1}, "got the weight 1"),
    (graphml(edge("ab", -2) + edge("bc", 0)), {"unweighted": True}, {"ab": 1}, "no valid weight"),
    (gexf(edge("ab", extra='type="mutual"'), edge("bc", extra='type="directed"')), {},
     {"ab": 1, "ba": 1, "bc": 1}, "mixes"),
    (DYNAMIC, {"unweighted": True}, {"ab": 1}, "changes with time"),
    (gml("", ""), {}, {"ab": 1}, "merged 1 repeated"),
    (gml("value 2", "value 3 graphics [ weight 9 ]"), {}, {"ab": 5}, "attribute 'value'"),
    (gml("weight 1 hours 3"), {}, {"ab": 1}, "Every weight is 1"),
    (gml("weight 2 hours 3"), {"weight": "Hours"}, {"ab": 3}, "did not use 'weight'"),
    (gml("").replace('"b"', '"a"'), {}, {"a (1)a (2)": 1}, "kept apart"),
    (pajek("*Edges\n1 2 2 c Red\n*Arcs\n2 3 0,5"), {}, {"ab": 2, "ba": 2, "bc": 0.5}, "mixes"),
    (pajek("*Edges\n1 2 2\n2 1 2\n*Arcs\n2 3 1"), {}, {"ab": 2, "ba": 2, "bc": 1}, "mixes"),
    (pajek("*Arcs\n*Edgeslist\n1 2 3\n2"), {}, {"ab": 1, "ac": 1}, "undirected"),
    (pajek("*arcslist\n% x\n3 1 2"), {}, {"ca": 1, "cb": 1}, "as directed"),
    (pajek("*Edges\n1 2 w 3\n2 3 2"), {}, {"ab": 1, "bc": 2}, "got the weight 1"),
    (pajek("*Matrix\n0 2 0\n0 0 3\n4 0 0"), {}, {"ab": 2, "bc": 3, "ca": 4}, "row infects"),
    (pajek("*Matrix\n0 2 0\n2 0 0\n0 0 0"), {}, {"ab": 2}, "symmetric"),
    (pajek("*Edges\n1 2\n*Partition p\n*Vertices 3\n1\n1\n2"), {}, {"ab": 1}, "'partition'"),
    ("*Vertices 3 1\n*Matrix\n2 3", {}, {"12": 2, "13": 3}, "two modes"),
    ("*Vertices 2\n1 2\n*Edges\n1 2", {}, {"2 (1)2 (2)": 1}, "kept apart"),
    (RELATIONS, {"unweighted": True}, {"ab": 1, "bc": 1}, "several relations"),
    (market("2 2 1\n1 2 0,5"), {}, {"12": 0.5}, "one triangle"),
    (market("2 2 1\n2 1 3").replace(" ", "\xa0"), {}, {"21": 3}, "Matrix Market"),
    (market("2 2 3\n1 2 1\n1 2 1\n2 1 2"), {}, {"12": 2}, "symmetric"),
    (market("2 2\n0\n2\n3\n0", "array real general"), {}, {"21": 2, "12": 3}, "row infects"),
    (UNDIRECTED_PAIR, {"directed": True}, {"12": 5, "21": 5}, "both ways"),
    (npz(), {"undirected": True}, {"01": 1}, "not symmetric"),
]  # fmt: skip


@pytest.mark.parametrize(("content", "flags", "expected", "said"), READINGS, ids=lambda _: "")
def test_reading(content, flags, expected, said):
    network = read(content, **flags)
    assert arcs(network) == expected
    assert len(network.notes) == 1
    assert said in " ".join(network.notes + network.warnings)


REFUSALS = [
    (graphml(edge("ab", 1) + edge("bc", -1)), "line 3: the weight '-1' is negative"),
    (graphml(edge("ab", "INF")), "line 2: .* infinite"),
    (graphml(edge("ab", "")), "line 2: .* not a number"),
    (graphml(edge("az")), "line 2: .*'z'"),
    (graphml('<node id="a"/>'), "second node"),
    (graphml("</graph><graph>"), "second graph"),
    (graphml('<node id="g"><graph/></node>'), "nested"),
    (graphml("<hyperedge/>"), "hyperedge"),
    (graphml(edge("ab"), default="both"), "edgedefault"),
    (graphml(edge("ab"))[:-12], "cut short"),
    (graphml(""), "no edges"),
    ('<!DOCTYPE graphml [<!ENTITY x "a">]>' + graphml(edge(["&x;", "b"])), "entities"),
    ('<!DOCTYPE graphml SYSTEM "none.dtd">' + graphml(edge(["a&x;", "b"])), "entities"),
    ("<!DOCTYPE html><html><br>", "web page"),
    ('<?xml version="1.0"?><svg/>', "'svg'"),
    (DYNAMIC, "line 2: .*changes with time.*--unweighted"),
    (gml("year 1999"), "'year'.*--weight NAME.*--unweighted"),
    (gml("weight 1 Weight 2"), "--weight NAME"),
    (gml("weight 1 weight 2"), "two values"),
    (gml("weight 1", "weight NAN"), "line 3"),
    (gml(f'weight "\x1b[2J{"x" * 999}"'), "not a number"),
    (gml("target 1"), "second target"),
    (gml("")[:-1], "cut short"),
    (gml("") + gml(""), "second graph"),
    (pajek("*Edges\n1 2 1\n2 3 x"), "line 7: the weight 'x'"),
    (pajek("*Edges\n1 2 1,234"), "thousands"),
    (pajek("*Edges\n0 1"), "line 6: '0' is not a node number"),
    (pajek("*Edges\n1 2 3 4"), "at most one weight"),
    (pajek("*Edges\n1 2 1 [1-4]"), "changes with time"),
    (pajek("*Matrix\n0 1 0"), "3 by 3"),
    (pajek("*Edges\n1 2\n") * 2, "second graph"),
    (RELATIONS, "several relations"),
    ("*Vertices 1e12\n*Edges\n1 2", "limit"),
    (market("1000000000000 1000000000000 1\n1 2 1"), "limit"),
    (market("40000000 40000000\n1", "array real general"), "1 value"),
    (market("2 3 1\n1 2 1"), "two-mode"),
    (market("% kind: bipartite graph\n2 2 1\n1 2 1"), "two-mode"),
    (market("2 2 2\n1 2 1"), "cut short"),
    (market("2 2 2\n1 2 1\n\n2 1 -1"), "line 6: .*negative"),
    (market("2 2 1\n1 2 7", "coordinate pattern general"), "line 4: 3 fields"),
    (market("2 2 1\n2 1 1", "coordinate real skew-symmetric"), "skew"),
    ("1 2\n" + UNDIRECTED_PAIR, "line 1: only comments"),
    (npz(shape=[10**12] * 2), "limit"),
    ("\x1b[1m" + UNDIRECTED_PAIR, "line 1: expected a banner"),
    (npz(shape=[2, 3]), "square"),
    (npz(indices=[7]), "damaged"),
    (npz(indptr=[0, 10**12, 1]), "damaged"),
    (npz(data=[-1]), r"\[0, 1\] is -1"),
    (npz(data=[1j]), "not real"),
    (npz(data=[None]), "pickled"),
    *((pickle.dumps(sparse.eye_array(2), protocol), "pickle") for protocol in range(6)),
]


@pytest.mark.parametrize(("content", "message"), REFUSALS, ids=lambda _: "")
def test_refusal(content, message):
    with pytest.raises(InputError, match=message) as error:
        read(content)
    assert str(error.value).isprintable()
    assert len(str(error.value)) < 250


def test_an_array_larger_than_its_file_is_not_allocated():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for key in "data", "format", "shape":
            with archive.open(f"{key}.npy", "w") as member:
                header = {"descr": "<f8", "fortran_order": False, "shape": (10**13,)}
                np.lib.format.write_array_header_1_0(member, header)
    with pytest.raises(InputError, match="damaged"):
        read(buffer.getvalue())


@pytest.mark.parametrize("content", [MIXED, gml(""), RELATIONS, UNDIRECTED_PAIR, npz()], ids=len)
@pytest.mark.parametrize(
    "flag", [{"columns": "source,target"}, {"nodes": 9}, {"read_as": "sequence"}, {"weight": "x"}]
)
def test_options_that_do_not_apply_are_refused(content, flag):
    with pytest.raises(InputError, match="--" + next(iter(flag)).replace("_", "-")):
        read(content, **flag)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "a b\n",
        "graph tree\n",
        "<a> <b>\n",
        "*a *b\n",
        "# graph [1]\n1 2",
        "% sym\n1 2",
        "PAR1 x",
    ],
)
def test_edge_lists_are_left_to_others(text):
    assert read(text) is None


@pytest.mark.parametrize(
    ("declared", "actual", "label", "doubted"),
    [
        ("UTF-8", "utf-8-sig", "é", False),
        ("UTF-8", "utf-16", "é", False),
        ("UTF-16", "utf-16-be", "é", False),
        ("UTF-16", "utf-8", "é", False),
        ("UTF-32", "utf-32", "é", False),
        ("windows-1251", "cp1251", "Юля", False),
        ("Shift_JIS", "shift_jis", "太郎", False),
        ("unicode_escape", "utf-8", "\\x41", False),
        ("ISO-8859-1", "utf-8", "é", True),
        ("UTF-8", "cp1252", "é", True),
    ],
)
def test_xml_encodings(declared, actual, label, doubted):
    body = graphml(edge("ab")).replace('"a"', f'"{label}"')
    network = read(f'\n<?xml version="1.0" encoding="{declared}"?>\n{body}'.encode(actual))
    assert (list(network.labels), bool(network.warnings)) == ([label, "b", "c"], doubted)


def test_igraph_names_replace_made_up_ids():
    nodes = "".join(f'<node id="n{i}"><data key="v">{n}</data></node>' for i, n in enumerate("xy"))
    key = '<key id="v" for="node" attr.name="name"/>'
    network = read(f"<graphml>{key}<graph>{nodes}{edge(['n0', 'n1'])}</graph></graphml>")
    assert arcs(network) == {"xy": 1}


@pytest.mark.parametrize(
    ("name", "weight", "nodes", "edges", "eigenvalue"),
    [
        ("sp_school_day1.gexf.gz", "duration", 236, 5899, 15237.159241),
        ("ca-netscience.mtx", None, 379, 914, 10.375459),
        ("polblogs.gml", None, 1490, 19022, 34.421887),
        ("USAir97.net", None, 332, 2126, 4.226826),
        ("asnr_Network_361.graphml", None, 60, 318, 0.492259),
    ],
)
def test_real_files(real_networks, name, weight, nodes, edges, eigenvalue):
    network = load_network(real_networks / name, weight=weight)
    assert (network.nodes, network.edges) == (nodes, edges)
    leading = sparse.linalg.eigs(network.adjacency, 1, which="LR", v0=np.ones(nodes))[0][0]
    assert leading.real == pytest.approx(eigenvalue, rel=1e-5)


def test_a_real_file_with_two_candidate_weights_asks(real_networks):
    with pytest.raises(InputError, match=r"'duration', 'count'.*--weight"):
        load_network(real_networks / "sp_school_day1.gexf.gz")
