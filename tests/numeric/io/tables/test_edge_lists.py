import re

import numpy as np
import pytest

from numeric.io.readers.tables import numbers, rows
from numeric.networks import limits
from numeric.runtime.errors import InputError


@pytest.mark.parametrize(
    "content",
    [
        "1 2 5\n2 3 7\n",
        "1\t2\t5\r\n2\t3\t7",
        "1,2,5\r2,3,7\r,,\r",
        "1|2|5\n2|3|7\n",
        "  1   2\t5.0 \n\n% note\n2 3 7e0\n",
        "1\t\t2\t5\n2\t\t3\t7\n",
        "1 2\t5\n2 3\t7\n",
        "1 2 5,0\n2 3 7\n",
        "1;2;5,0\n2;3;7,0\n",
        '1,2,"5,0"\n2,3,7\n',
        "1 2 5 # first\n2 3 7\n",
        '\ufeffSource, Target, Weight\n"1", "2", 5\n2, 3, 7\n',
        "WEIGHT;TARGET;SOURCE\n5;2;1\n7;3;2\n",
        "1,2,5,\n2,3,7,\n",
        "# w v u\n# u v w\n1 2 5\n2 3 7\n",
        "#weight,source,target\n5,1,2\n7,2,3\n",
        "Contacts from one ward to another\n\n1 2 5\n2 3 7\n",
        "Contacts, March\nExported:,today\n\nfrom;to;count\n1;2;5\n2;3;7\n",
        "Contacts,,\n,,\ni,j,w\n1,2,5\n2,3,7\n",
        "Contacts in 2020\n\n1 2 5\n2 3 7\n",
        "Contacts of March\n\n1 2 5\n2 3 7\n",
        "Contacts, March\n1;2;5,0\n2;3;7,0\n",
        "sep=;\nfrom;to;weight\n1;2;5\n2;3;7\n",
        "from,to,weight\n1,2,5\nfrom,to,weight\n2,3,7\n",
        ",source,target,weight\n0,1,2,5\n1,2,3,7\n",
        ",0,1,2\n0,1,2,5\n1,2,3,7\n",
        '"from" "to" "weight"\n"1" 1 2 5\n"2" 2 3 7\n',
        '"V1" "V2" "V3"\n"1" 1 2 5\n"2" 2 3 7\n',
        '"","from","to","weight"\n"1",1,2,5\n"2",2,3,7\n',
        "Source,Target,Type,Id,Label,timeset,Weight\n1,2,Directed,0,,,5\n2,3,Directed,1,,,7\n",
        'source,target,note,weight\n1,2,"two\nlines, ""quoted""",5\n2,3,,7\n',
        "1 2 {'weight': 5}\n2 3 {'weight': 7.0}\n",
        "1,2,{'at': (1, 2), 'weight': np.int64(5)}\n2,3,{'weight': 7, 'x': \"a's: {\"}\n",
        "% asym posweighted\n% 2 3 3\n1 2 5\n2 3 7\n",
        "time,i,j,weight\n1,1,2,2\n2,1,2,3\n2,2,3,7\n",
    ],
)
def test_spellings_of_one_list(read, arcs, content):
    network = read(content, directed=True)
    assert arcs(network) == {("1", "2"): 5, ("2", "3"): 7}
    assert not network.warnings
    assert len(network.notes) == 1


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("bed#1 bed#2\n# no\nbed#2 #3\n", ("bed#1", "bed#2", "#3")),
        ("#flu #cold\n# no\n#cold #pox\n", ("#flu", "#cold", "#pox")),
        ('From,To\nWard A,"Lab, east"\n', ("Ward A", "Lab, east")),
        ("Ward A,\xe9\nWard\xa0A,e\u0301\n", ("Ward A", "\xe9")),
        ("007 7\n7 10\n", ("7", "10", "007")),
        ("1 99999999999999999999\n", ("1", "99999999999999999999")),
        ("u v\nv x\n", ("u", "v", "x")),
        ("u v\na b\n", ("a", "b")),
        ("node1 node2\nnode3 node4\n", ("node1", "node2", "node3", "node4")),
        ("left right\n1 2\n", ("1", "2")),
        ("a a 1\na b 2\nb c 0\n", ("a", "b", "c")),
        ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", ("(0, 0)", "(0, 1)", "(1, 1)")),
        ("% bip unweighted\n1 1\n1 2\n", ("L1", "R1", "R2")),
        ("3 3 2\n1 2\n2 3\n", ("1", "2", "3")),
        ("a" * 200 + " b\nb " + "a" * 200 + "c\n", ("a" * 200, "b", "a" * 200 + "c")),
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
        ("a b 1\nb c 1_0\n", "line 2.*not a number"),
        ("a b x\nb c 1\n", "line 1.*not a number"),
        ("a,b,1\nb,c,\n", "line 2.*missing"),
        ("a\tb\t1,234\nb\tc\t5\n", "line 1.*thousands"),
        ("a;b;0,5\nb;c;1.234\n", "one decimal mark"),
        ("from,to,weight\n1,2,0,5\n2,3,0,5\n", "--columns"),
        ("1 2\n2 3 4\n3 4\n", "line 2: 3 fields"),
        ("a b\nb c 4\nc a 4\n", "line 1: 2 fields"),
        ("source,target\na,\n,c\n", "no row has two nodes"),
        ("1,2\n2,3\nthe end\n", "line 3: 1 field"),
        ('a,"b\nb,c\n', "line 1.*quote"),
        ('a,"b\nb,c"\n', "line 1.*quote"),
        ("a b\t1\nb c\t2\n", "one separator"),
        ("(a, b)\n(b, c)\n", "bracket"),
        ("1 -> 2\n2 -> 3\n", "arrow"),
        ("a,b,1\nb,c,2\nTotal,all,3\n", "line 3.*totals"),
        ("1,2.0\n2,3.0\n", "line 2.*two spellings"),
        ("degree,count\n", "only a header"),
        ("Id,Label\n1,ann\n2,bob\n", "--columns"),
        ("Contacts of March\n1 2 5\n2 3 7\n", "--columns"),
        (",0,1\n0,1,2\n1,2,3\n", "--read-as"),
        ("source,weight\na,1\n", "--columns"),
        ("source target\n1 2 5\n2 3 7\n", "--columns"),
        ("10 1 2\n20 1 2\n30 2 3\n", "--columns time,source,target"),
        ("20 1 2\n40 3 4\n", "--columns time,source,target"),
        ("2020-01-01,1,2\n2020-01-02,3,4\n", "--columns time,source,target"),
        ("1 2 1247658439\n", "--columns source,target,time"),
        ("a b 1\na b 2\nb c 2\na b 3\n", "--columns source,target,time"),
        ("0,5,6\n1,6,7\n2,7,5\n3,7,8\n", "--columns skip,source,target"),
        ("1,1,390,17\n1,2,215,9\n", "--columns"),
        ("3 3\n0 1\n1 2\n2 0\n", "count the nodes"),
        ("source,target,distance\na,b,3\n", "may not be a weight.*--weight"),
        ("source,target,count,duration\na,b,3,4\n", "'count', 'duration'.*--weight"),
        ("a b {'count': 1, 'duration': 2}\n", "--weight"),
        ("a b {'weight': __import__('os')}\n", "line 1.*not a number"),
        ("New York Boston {}\n", "line 1.*spaces"),
        ("Source,Target,Type\na,b,Directed\nb,c,Dircted\n", "line 3.*type"),
        ("digraph {\na -> b\n}\n", "DOT"),
        ('{"a": ["b"]}', "JSON, but not in node-link form"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "options", "weight"),
    [
        ("20 a b\n40 b a\n", {"columns": "time,source,target"}, 2),
        ("# t i j\n20 a b\n40 b a\n", {}, 2),
        ("# t,i,j,\n20,a,b,\n40,b,a,\n", {}, 2),
        ("t,i,j,rssi\n20,a,b,-70\n40,b,a,-80\n", {}, 2),
        ("% sym positive\na b 1 20\nb a 1 40\n", {}, 2),
        ("20 a b\n40 b a\n", {"columns": "time,source,target", "unweighted": True}, 1),
        ("x 3 b a\n", {"columns": "skip,weight,target,source"}, 3),
        ("source,target,count,duration\na,b,3,4\n", {"weight": "Duration"}, 4),
        ("Patient,Nurse,Minutes\na,b,3\n", {"weight": "minutes"}, 3),
        ("a b {'count': 1, 'duration': 2}\n", {"weight": "duration"}, 2),
        ("a b friend\nb a -2\n", {"unweighted": True}, 1),
        ("from,to,distance\na,b,0\n", {"unweighted": True}, 1),
        ("% asym posweighted\na b 3\n", {"undirected": True}, 3),
    ],
)
def test_times_and_options_give_the_weight(read, arcs, content, options, weight):
    assert arcs(read(content, **options)) == {("a", "b"): weight, ("b", "a"): weight}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"directed": True, "undirected": True}, "contradict"),
        ({"weight": "w", "unweighted": True}, "contradict"),
        ({"columns": "source,weight"}, "needs a source and a target"),
        ({"columns": "source,target,colour"}, "'colour'"),
        ({"columns": "source,target"}, "3 columns"),
        ({"weight": "w"}, "no header"),
        ({"nodes": 5}, "--nodes does not apply"),
        ({"read_as": "graph"}, "one of"),
        ({"read_as": "matrix", "columns": "source,target"}, "--columns does not apply"),
    ],
)
def test_options_that_do_not_fit(read, options, message):
    with pytest.raises(InputError, match=message):
        read("a b 1\n", **options)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("# Directed graph\n1 2\n", "--directed"),
        ("# Nodes: 5 Edges: 9\n1 2\n", "cut short"),
        ("Patient,Nurse\na,b\nb,c\nc,a\n", "header"),
        ("a,b\n#c,a\n", "Line 2.*comment"),
        ("Contacts 2020\n1 2\n2 3\n", "title"),
        ("New York Boston\nBoston Miami\nMiami Reno\n", "Line 1 was skipped.*'Boston'"),
        ("0,1\n5,6\n6,7\n5,7\n", "header"),
        ("1,a;b\n", "both"),
        ("#a b\n#b c\nx y\n", "comment"),
        ("Ann,Bob\nann,Cy\n", "'Ann' and 'ann'"),
        ("a,b\nb,NA\n", "missing value"),
        ("1,2\n2,\N{MINUS SIGN}1\n", "missing value"),
        ("a,b\n#REF!,a\n", "missing value"),
        ("a b {'weight': 2}\nb c {}\n", "1 edge without 'weight'"),
        ("t i j\n1 a b\n1 b a\n", "doubled"),
    ],
)
def test_warnings(read, content, warning):
    assert re.search(warning, " ".join(read(content).warnings))


def test_mixed_gephi_types(read, arcs):
    network = read("Source,Target,Type\na,b,Directed\nb,c,Undirected\n")
    assert set(arcs(network)) == {("a", "b"), ("b", "c"), ("c", "b")}


def test_the_note_says_all_that_was_left_out(read):
    (note,) = read("Ward 7\n# by night\nfrom;to;count;room\na;b;0,5;x\na;a;1;y\n").notes
    for words in ("semicolon", "'Ward 7'", "1 comment", "'count'", "'room'", "commas", "self-loop"):
        assert words in note


def test_chunks_keep_their_line_numbers(read, monkeypatch):
    monkeypatch.setattr(rows, "_CHUNK", 16)
    text = "from,to,weight,note\n" + 'a,b,1,x\n# c\nb,c,1,"two\nlines"\n\n' * 20
    assert read(text).adjacency.sum() == 80
    with pytest.raises(InputError, match="line 102"):
        read(text + "a,c,-1,x\n")


@pytest.mark.parametrize("limit", ["MAX_EDGES", "MAX_NODES"])
def test_limits(read, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 3)
    with pytest.raises(InputError, match="limit of 3"):
        read("a b\nb c\nc d\nd e\n")


def test_the_fast_parser_of_weights_is_exact(read, monkeypatch):
    monkeypatch.setattr(numbers, "_MANY", 0)
    weights = (10 ** np.random.default_rng(0).uniform(-30, 30, 500)).tolist()
    text = "".join(f"hub {leaf} {weight!r}\n" for leaf, weight in enumerate(weights))
    assert read(text, directed=True).adjacency.data.tolist() == weights


@pytest.mark.parametrize("weight", ["1.2.3", "1e", "1e-", "1e5-3", "1-2", ".", "e-5", "1e+999"])
def test_the_fast_parser_of_weights_is_strict(read, monkeypatch, weight):
    monkeypatch.setattr(numbers, "_MANY", 0)
    with pytest.raises(InputError, match="line 2: the weight"):
        read(f"a b 0.123456789\nb c {weight}\n")


def test_a_header_split_at_spaces_outweighs_a_semicolon_in_every_row(read, arcs):
    network = read("source target weight room\n\n1 a;b 2 hall\n", directed=True)
    assert arcs(network) == {("1", "a;b"): 2}


def test_two_words_above_numbers_are_read_as_a_header_and_named(read, arcs):
    network = read("a,b\n1,2\n", directed=True)
    assert arcs(network) == {("1", "2"): 1} and "nodes from 'a' and 'b'" in network.notes[0]
