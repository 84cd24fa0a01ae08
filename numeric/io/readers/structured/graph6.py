"""graph6 and sparse6, the one-line formats of nauty, decoded by NetworkX."""

import re

import numpy as np

from numeric.io.readers.options import ReadOptions
from numeric.io.readers.structured.attributed_graph import SEVERAL_GRAPHS
from numeric.io.readers.structured.builder import NetworkBuilder
from numeric.io.readers.structured.fields import Block, line_error
from numeric.networks.labels import NumberLabels
from numeric.networks.network import Network

# NetworkX takes about 400 bytes for each node, and a few characters can declare any number.
_MAX_NODES = 2_000_000
_GRAPH = re.compile(r"(?:>>(?:di)?(?:graph|sparse)6<<)?([:&]?)([?-~]+)")


def is_graph6(text: str) -> bool:
    """Whether the first row is one graph, and so not a row of a table."""
    rows = Block("", text, 0, len(text), 1).rows()
    graph = _GRAPH.fullmatch(next(rows, (0, ""))[1])
    if graph is None:
        return False
    following = next(rows, None)
    only_graphs = following is None or bool(_GRAPH.fullmatch(following[1].removeprefix(";")))
    return graph.start(1) > 0 or (only_graphs and (bool(graph[1]) or _is_complete(graph[2])))


def read_graph6(text: str, name: str, options: ReadOptions) -> Network:
    import networkx

    (line, row), *others = list(Block(name, text, 0, len(text), 1).rows()) or [(1, "")]
    graph = _GRAPH.fullmatch(row)
    if graph and graph[1] == "&":
        raise line_error(name, line, "digraph6 is not read; export an edge list")
    if graph is None or not (graph[1] or _is_complete(graph[2])):
        raise line_error(name, line, "this is not graph6 or sparse6, or it is cut short")
    if others:
        raise line_error(name, others[0][0], SEVERAL_GRAPHS)
    builder = NetworkBuilder(name, f"a {'sparse6' if graph[1] else 'graph6'} file", options)
    builder.refuse_options("weight", content="graph6")
    nodes = _size(graph[2])[0]
    if nodes > _MAX_NODES:
        raise line_error(name, line, f"{nodes:,} nodes are above the limit of {_MAX_NODES:,}")
    decode = networkx.from_sparse6_bytes if graph[1] else networkx.from_graph6_bytes
    try:
        ends = np.array(list(decode((graph[1] + graph[2]).encode()).edges()), np.int64)
    except (networkx.NetworkXError, IndexError, ValueError):
        raise line_error(name, line, "the graph is damaged or cut short") from None
    sources, targets = ends.reshape(-1, 2).T
    return builder.triangle(NumberLabels(nodes), sources, targets, None)


def _size(body: str) -> tuple[int, int]:
    """The number of nodes, and the number of characters that state it."""
    start, end = (2, 8) if body.startswith("~~") else (1, 4) if body[0] == "~" else (0, 1)
    digits = reversed(body[start:end])
    return sum((ord(digit) - 63) << 6 * place for place, digit in enumerate(digits)), end


def _is_complete(body: str) -> bool:
    """Whether graph6 text has one bit for each pair of its nodes, at six bits a character."""
    nodes, used = _size(body)
    return nodes > 1 and len(body) - used == (nodes * (nodes - 1) // 2 + 5) // 6
