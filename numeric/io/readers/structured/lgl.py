"""LGL (Large Graph Layout): a line `# node`, then a line `neighbour [weight]` for each edge."""

import math
import re

from numeric.io.readers.options import ReadOptions
from numeric.io.readers.structured.attributed_graph import AttributedGraph
from numeric.io.readers.structured.builder import NetworkBuilder
from numeric.io.readers.structured.fields import number
from numeric.networks.network import Network
from numeric.runtime.errors import InputError

_NODE = re.compile(r"#\s*([^\s#]\S*)")


def is_lgl(head: str, name: str) -> bool:
    """Whether the start of a text is LGL, rather than a table with comments of one word."""
    blocks: dict[str, list[list[str]]] = {}
    rows = None
    for line in filter(None, map(str.strip, head.rpartition("\n")[0].split("\n"))):
        if node := _NODE.fullmatch(line):
            rows = blocks.setdefault(node[1], [])
        elif line[0] not in "#%":
            fields = line.split()
            if rows is None or len(fields) > 2 or any(math.isnan(number(f)) for f in fields[1:]):
                return False
            rows.append(fields)
    filled = {node: rows for node, rows in blocks.items() if rows}
    loops = sum(any(row[0] == node for row in rows) for node, rows in filled.items())
    if len(filled) < 2 or 2 * loops >= len(filled):
        return False
    neighbours = {row[0] for rows in filled.values() for row in rows}
    weights = [field for rows in filled.values() for row in rows for field in row[1:]]
    if neighbours.isdisjoint(blocks):
        # With whole numbers, this is as likely an edge list or a list of degrees in sections.
        in_words = not any(re.search(r"^\d|[,;|]", each) for each in neighbours)
        return in_words and not (weights and all(map(str.isdecimal, weights)))
    if 2 * sum(weight in neighbours or weight in blocks for weight in weights) > len(weights):
        raise InputError(
            f"{name} may be an LGL file or a list of edges with comments; "
            "say which with --read-as lgl or --read-as edges"
        )
    return True


def read_lgl(text: str, name: str, options: ReadOptions) -> Network:
    graph = AttributedGraph(NetworkBuilder(name, "an LGL file", options), content="lgl")
    source = None
    for line, row in enumerate(map(str.strip, text.split("\n")), 1):
        node, fields = _NODE.fullmatch(row), row.split()
        if node:
            source = label = node[1]
        elif not row or (source is None and row[0] in "#%"):
            continue
        elif source is None or len(fields) > 2 or row[0] == "#" or re.search("[,;]", fields[0]):
            raise graph.error(line, "expected '# node', or below it 'neighbour weight' with spaces")
        else:
            label = fields[0]
            graph.add_edge(source, label, None, line)
            for weight in fields[1:]:
                graph.add_value("weight", weight, line)
        if label not in graph.ids:
            graph.add_node(label, None, line)
    return graph.network()
