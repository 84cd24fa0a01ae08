"""Trivial Graph Format: lines `id [name]`, a line `#`, then lines `id id [label]`."""

import math
import re
from itertools import islice

from numeric.io.readers.options import ReadOptions
from numeric.io.readers.structured.attributed_graph import AttributedGraph
from numeric.io.readers.structured.builder import NetworkBuilder
from numeric.io.readers.structured.fields import Block, number
from numeric.networks.network import Network
from numeric.runtime.errors import InputError

_DIVIDER = re.compile(r"\n#[ \t,;]*(?=\n)")
_SAMPLE_ROWS = 200


def is_tgf(text: str) -> bool:
    """Whether the text is TGF, rather than an edge list that has an empty comment."""
    if (sections := _sections(text, "")) is None:
        return False
    names: dict[str, str] = {}
    for _, row in sections[0].rows():
        node, *rest = _fields(row, 2)
        if node in names:
            return False
        names[node] = "".join(rest)
    ends = [_fields(row, 3)[:2] for _, row in islice(sections[1].rows(), _SAMPLE_ROWS)]
    # In an edge list, the word after a node would be another node.
    if not ends or any(
        name != node and name.partition(" ")[0] in names for node, name in names.items()
    ):
        return False
    in_words = len(names) > 1 and not any(name[:1].isdigit() for name in names.values())
    numbered = in_words and all(end.isdecimal() for pair in [names, *ends] for end in pair)
    return numbered or all(len(pair) == 2 and names.keys() >= set(pair) for pair in ends)


def read_tgf(text: str, name: str, options: ReadOptions) -> Network:
    """The labels of the edges are their weights, if they are numbers."""
    graph = AttributedGraph(NetworkBuilder(name, "a TGF file", options), content="tgf")
    if (sections := _sections(text, name)) is None:
        raise InputError(f"{name}: a TGF file lists its nodes, then a line #, then its edges")
    for line, row in sections[0].rows():
        node, *rest = _fields(row, 2)
        graph.add_node(node, "".join(rest), line)
    edges = [(line, [*_fields(row, 3), "", ""]) for line, row in sections[1].rows()]
    weighted = not all(math.isnan(number(fields[2])) for _, fields in edges)
    for line, (source, target, label, *_) in edges:
        graph.add_edge(source, target or None, None, line)
        if weighted and label:
            graph.add_value("weight", label, line)
    if not (options.directed or options.undirected):
        graph.builder.remarks.append("use --directed if its edges go one way")
    return graph.network()


def _sections(text: str, name: str) -> tuple[Block, Block] | None:
    """The nodes and the edges: the rows before and after the first bare # below a row."""
    first_row = re.search(r"^[ \t]*[^\s#%]", text, re.MULTILINE)
    if first_row is None or (divider := _DIVIDER.search(text, first_row.start())) is None:
        return None
    line = text.count("\n", 0, divider.end()) + 1
    nodes = Block(name, text, 0, divider.start(), 1)
    return nodes, Block(name, text, divider.end(), len(text), line)


def _fields(row: str, most: int) -> list[str]:
    """A spreadsheet may have put its own separator after the ids."""
    return [field.strip('"') for field in re.split(r"[\s,;]+", row.rstrip(",;"), maxsplit=most - 1)]
