"""Matrix Market: a square real matrix, as coordinates or as a whole array."""

import re
from array import array

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.io.readers.excerpts import quoted
from numeric.io.readers.options import ReadOptions
from numeric.io.readers.structured.builder import NetworkBuilder
from numeric.io.readers.structured.fields import Block, check_size, line_error
from numeric.networks.building import counted
from numeric.networks.labels import NumberLabels
from numeric.networks.network import Network
from numeric.runtime.errors import InputError

_HEADER = re.compile(r"([^\n]*+)((?:\s*+[%#][^\n]*+)*+)\s*+([^\n]*+)")
_BANNER_WORDS = (
    ("matrix",),
    ("coordinate", "array"),
    ("real", "double", "integer", "unsigned-integer", "pattern"),
    ("general", "symmetric"),
)
# How the SuiteSparse collection marks a matrix whose rows and columns are different things.
_BIPARTITE = re.compile(r"kind:[^\n]{0,40}bipartite", re.IGNORECASE)

_Entries = tuple[Ints, Ints, Floats | None]


def read_matrix_market(text: str, start: int, name: str, options: ReadOptions) -> Network:
    """The network of the matrix whose banner begins at `text[start]`."""
    builder = NetworkBuilder(name, "a Matrix Market file", options)
    builder.refuse_options("weight", content="matrix")
    header = _HEADER.match(text, start)
    assert header is not None
    layout, kind, symmetry = _banner(header[1], name, text.count("\n", 0, start) + 1)
    line, fields = text.count("\n", 0, header.end()) + 1, header[3].split()
    body = Block(name, text, header.end(), len(text), line, signed=options.unweighted)
    expected = "rows columns entries" if layout == "coordinate" else "rows columns"
    if len(fields) != len(expected.split()):
        raise line_error(name, line, f"expected the sizes ({expected}), not {quoted(header[3])}")
    nodes, columns, *entries = (body.count(field, line) for field in fields)
    check_size(name, max(nodes, columns), sum(entries))
    if nodes != columns or _BIPARTITE.search(header[2]):
        raise InputError(
            f"{name}: the {nodes:,} rows and {columns:,} columns are not the same nodes; "
            "an adjacency matrix is square, so write a two-mode network as a list of edges"
        )
    symmetric = symmetry == "symmetric"
    if layout == "array":
        found = _array(body, nodes, symmetric)
    else:
        found = _coordinates(body, nodes, 2 if kind == "pattern" else 3)
        _check_count(name, len(found[0]), entries[0])
    build = builder.triangle if symmetric else builder.matrix
    return build(NumberLabels(nodes, first=1), *found)


def _banner(banner: str, name: str, line: int) -> list[str]:
    words = banner.lower().replace("%", " ").split()[1:]
    if len(words) != len(_BANNER_WORDS):
        problem = "expected a banner such as %%MatrixMarket matrix coordinate real general"
        raise line_error(name, line, problem)
    for word, known in zip(words, _BANNER_WORDS, strict=True):
        if word not in known:
            problem = f"{quoted(word)} does not describe a network; expected {' or '.join(known)}"
            raise line_error(name, line, problem)
    return words[1:]


def _check_count(name: str, found: int, declared: int) -> None:
    if found != declared:
        raise InputError(
            f"{name} has {counted(found, 'value')} where its sizes call for {declared:,}; "
            "it is cut short, or its line of sizes is wrong"
        )


def _coordinates(body: Block, nodes: int, width: int) -> _Entries:
    table = body.edge_table(nodes)
    if table is None or table.shape[1] != width:
        numbers = array("d")
        for line, row in body.rows():
            fields = row.split()
            if len(fields) != width:
                problem = f"{counted(len(fields), 'field')} where the banner calls for {width}"
                raise line_error(body.name, line, problem)
            numbers.extend(body.node(field, line, nodes) + 1 for field in fields[:2])
            numbers.extend(body.weight(field, line) for field in fields[2:])
        table = np.array(numbers).reshape(-1, width)
    rows, columns = (table[:, side].astype(np.int64) - 1 for side in (0, 1))
    return rows, columns, table[:, 2].copy() if width == 3 else None


def _array(body: Block, nodes: int, symmetric: bool) -> _Entries:
    """Values run down each column in turn; from the diagonal, if the matrix is symmetric."""
    values = body.weights()
    _check_count(body.name, len(values), nodes * (nodes + 1) // 2 if symmetric else nodes**2)
    filled = np.flatnonzero(values)
    if not symmetric:
        columns, rows = np.divmod(filled, max(nodes, 1))
        return rows, columns, values[filled]
    heights = np.arange(nodes, 0, -1)
    starts = np.cumsum(heights) - heights
    columns = np.searchsorted(starts, filled, side="right") - 1
    return filled - starts[columns] + columns, columns, values[filled]
