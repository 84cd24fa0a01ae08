import numpy as np
import pytest

from numeric.io.load import load_network
from numeric.runtime.errors import InputError


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("0 2 0\n2 0 3\n0 3 0\n", "012"),
        (",a,b,c\na,0,2,0\nb,2,0,3\nc,0,3,0\n", "abc"),
        ("name;c;a;b\na;0;-;2\nb;3;2;NA\nc;;;3\n", "abc"),
        ("id,7,8,9\n7,0,2,0\n8,2,0,3\n9,0,3,0\n", "789"),
        ('"a" "b" "c"\n"a" 0 2 0\n"b" 2 0 3\n"c" 0 3 0\n', "abc"),
        ("  7 8 9\n7 0 2 0\n8 2 0 3\n9 0 3 0\n", "789"),
        ('"","X7","X8","X9"\n"7",0,2,0\n"8",2,0,3\n"9",0,3,0\n', "789"),
        ('"V1" "V2" "V3"\n"1" 0 2 0\n"2" 2 0 3\n"3" 0 3 0\n', "123"),
        ("a,b,c\n0,2,0\n2,0,3\n0,3,0\n", "abc"),
        ("a,0,2,0\nb,2,0,3\nc,0,3,0\n", "abc"),
        ("Overlap\n\n\ta\tb\tc\na\t\t\t\nb\t2\t\t\nc\t0\t3\t\n", "abc"),
    ],
)
def test_spellings_of_one_matrix(read, content, labels):
    network = read(content)
    assert network.adjacency.toarray().tolist() == [[0, 2, 0], [2, 0, 3], [0, 3, 0]]
    assert (list(network.labels), network.directed) == (list(labels), False)


def test_a_row_infects_a_column(read, arcs):
    network = read(",a,b,c\na,0,2,0\nb,0,0,3\nc,4,0,0\n")
    assert arcs(network) == {("a", "b"): 2, ("b", "c"): 3, ("c", "a"): 4}
    assert "not symmetric" in network.warnings[0]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("degree,count\n1,6\n3,2\n", {}),
        ("N(k);k\n2;3\n0;2\n6;1\n", {}),
        (",degree,count\n0,1,6\n1,3,2\n", {}),
        ("1 6\n3 2\n", {"read_as": "distribution"}),
        ("# k P(k)\n1 0,75\n3 0,25\n", {"nodes": 8}),
        ("1 0.75\n3 0.25\n", {"nodes": 8}),
        ("degree,percent\n1,75\n3,25\n", {"nodes": 8}),
        ("degree,count\n1,75\n3,25\n", {"nodes": 8}),
        ("1\n3\n1\n1\n1\n3\n1\n1\n", {}),
        ("Degree\n1\n3\n1\n1\n1\n3\n1\n1\n", {}),
        ("1, 3, 1, 1, 1, 3, 1, 1\n", {"read_as": "sequence"}),
        ("node,degree\n" + "".join(f"{n},{k}\n" for n, k in enumerate("13111311")), {}),
    ],
)
def test_spellings_of_one_distribution(read, content, options):
    found = read(content, **options)
    assert (found.nodes, list(found.degrees), list(found.fractions)) == (8, [1, 3], [0.75, 0.25])


@pytest.mark.parametrize("digits", [17, 3])
@pytest.mark.parametrize("form", ["rows", "rows with g", "matrix"])
def test_correlations_match_the_spec(read, form, digits):
    spec = load_network("bimodal:n=300,low=5,high=50,fraction=0.1,mixing=0.23")
    o = spec.correlations.round(digits).tolist()
    if form == "matrix":
        text = f"k\\k',50,5\n5,{o[0][1]},{o[0][0]}\n50,{o[1][1]},{o[1][0]}\n"
    else:
        extra = [",g", ",0.9", ",0.1"] if form == "rows with g" else [""] * 3
        text = f"k',k,o(k'|k){extra[0]}\n" + "".join(
            f"{(5, 50)[j]},{(5, 50)[i]},{o[i][j]}{extra[i + 1]}\n" for i in (1, 0) for j in (0, 1)
        )
    found, tolerance = read(text, nodes=300), max(10.0**-digits, 1e-14)
    assert found.fractions == pytest.approx(spec.fractions, abs=tolerance)
    assert found.correlations == pytest.approx(spec.correlations, abs=tolerance)
    links = (found.degrees * found.fractions)[:, None] * found.correlations
    np.testing.assert_allclose(links, links.T, rtol=1e-14)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0 1 1\n0 0 1\n1 0 0\n", "--read-as matrix"),
        (",a,b\na,0,1\nb,0,0\n", "triangular.*--undirected"),
        (",a,b\na,0,1\nb,-1,0\n", "line 3.*'a'.*negative"),
        (",a,b,c\na,0,1,1\nb,1,0,1\nd,1,1,0\n", "'c', 'd' must label"),
        ("0 1 2 3\n1 0 1 1\n2 1 0 1\n3 1 1 0\n", "may be labels"),
        ("1 500\n2 120\n3 40\n4 1\n", "--read-as distribution"),
        ("1 0.75\n3 0.25\n", "--nodes"),
        ("k,p\n1,1\n2,0.5\n3,0.25\n", "add up to 1.75"),
        ("k,count\n1,5\n1,6\n", "line 3.*line 2"),
        ("k,count\n1,5\n2,-6\n", "line 3.*negative"),
        ("k,count\n1e9,5\n", "limit"),
        ("2\n2.5\n", "line 2.*whole"),
        ("5 5 0.7\n5 50 0.3\n50 5 0.4\n50 50 0.6\n", "--read-as correlations"),
        (",5,50\n5,0.7,0.3\n50,0.4,0.6\n", "--read-as correlations"),
        ("k,5,50\n5,0.7,0.4\n50,0.3,0.6\n", "swap"),
        ("k,5,50\n5,1,0\n50,0,1\n", "add a column g"),
        ("k,5,50,count\n5,0.7,0.3,10\n50,0.4,0.6,10\n", "do not balance"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_links_must_balance_round_a_cycle(read):
    with pytest.raises(InputError, match="do not balance"):
        read("k,1,2,3\n1,0.2,0.6,0.2\n2,0.2,0.2,0.6\n3,0.6,0.2,0.2\n", nodes=100)
