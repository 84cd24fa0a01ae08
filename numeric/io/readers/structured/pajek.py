"""Pajek: numbered vertices, then sections of arcs (directed) and edges (undirected)."""

import re
from array import array
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.io.readers.excerpts import quoted, quoted_list
from numeric.io.readers.options import ReadOptions
from numeric.io.readers.structured.attributed_graph import SEVERAL_GRAPHS
from numeric.io.readers.structured.builder import NetworkBuilder
from numeric.io.readers.structured.fields import Block, check_size, line_error
from numeric.io.readers.structured.node_labels import distinct_labels
from numeric.networks.building import counted
from numeric.networks.labels import NumberLabels
from numeric.networks.network import Network
from numeric.runtime.errors import InputError

_HEADING = re.compile(r"^[ \t]*+\*(\w*)([^\n]*)", re.MULTILINE)
_VERTEX = re.compile(r'(\S+)(?:\s+(?:"(.*?)"(?!\S)|(\S+)))?')
_RELATION = re.compile(r"\s*:\s*(\d+)")
_INTERVALS = re.compile(r"\s\[[\d\s,*-]+\]$")
_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
# Parts of a project file that are about vertices. Each has a *Vertices line of its own.
_EXTRAS = ("partition", "vector", "permutation", "cluster", "hierarchy")
# Drawing parameters, which may stand where the weight would.
_DRAWING = re.compile(r"[wcpsal]|ap|l[prca]|lphi|fos|font|[hak][12]", re.IGNORECASE)


class _Section(NamedTuple):
    kind: str
    argument: str
    line: int
    body: Block


class _Links(NamedTuple):
    """`weighted` counts the rows that gave a weight; the others have 1."""

    sources: Ints
    targets: Ints
    weights: Floats
    weighted: int
    kind: str


def read_pajek(text: str, name: str, options: ReadOptions) -> Network:
    builder = NetworkBuilder(name, "a Pajek file", options)
    builder.refuse_options("weight")
    vertices, sections = _network_sections(text, builder)
    sizes = [vertices.body.count(field, vertices.line) for field in vertices.argument.split()]
    if len(sizes) not in (1, 2) or sizes[-1] > sizes[0]:
        raise line_error(name, vertices.line, "*Vertices needs the number of vertices")
    nodes, first_mode = sizes[0], sum(sizes[1:])
    check_size(name, nodes, 0)
    labels = _labels(vertices.body, nodes, builder)
    if first_mode:
        builder.remarks.append(f"two modes, of {first_mode:,} and {nodes - first_mode:,} nodes")

    found = [(section, _links(section, nodes, first_mode, builder)) for section in sections]
    parts = [links for _, links in found if len(links.sources)]
    if not parts:
        raise InputError(f"{name} has no edges")
    filled = [section for section, links in found if len(links.sources)]
    relations = {match[1] for s in filled if (match := _RELATION.match(s.argument))}
    if len(relations) > 1 or sum(part.kind == "matrix" for part in parts) > 1:
        _merge_layers(builder, filled[-1].line, "holds several relations")
    if [part.kind for part in parts] == ["matrix"]:
        return builder.matrix(labels, parts[0].sources, parts[0].targets, parts[0].weights)

    sources = np.concatenate([part.sources for part in parts])
    targets = np.concatenate([part.targets for part in parts])
    weighted = sum(part.weighted for part in parts)
    weights = np.concatenate([part.weights for part in parts]) if weighted else None
    if 0 < weighted < len(sources) and not options.unweighted:
        builder.warnings.append(
            f"{counted(len(sources) - weighted, 'edge')} without a weight got the weight 1."
        )
    one_way = np.concatenate([np.full(len(p.sources), "edges" not in p.kind) for p in parts])
    return builder.graph(labels, sources, targets, weights, one_way)


def _sections(text: str, name: str, signed: bool) -> Iterator[_Section]:
    headings = list(_HEADING.finditer(text))
    for line, _ in Block(name, text, 0, headings[0].start(), 1).rows():
        raise line_error(name, line, "only comments (%) may come before *Vertices")
    ends = [*(heading.start() for heading in headings[1:]), len(text)]
    line, counted_to = 1, 0
    for heading, end in zip(headings, ends, strict=True):
        line += text.count("\n", counted_to, heading.start())
        counted_to = heading.start()
        argument = heading[2].partition("%")[0]
        body = Block(name, text, heading.end(), end, line, signed)
        yield _Section(heading[1].lower(), argument, line, body)


def _network_sections(text: str, builder: NetworkBuilder) -> tuple[_Section, list[_Section]]:
    name, vertices, links, previous = builder.name, None, [], ""
    skipped: dict[str, None] = {}
    for section in _sections(text, name, builder.options.unweighted):
        if section.kind in _EXTRAS or (section.kind == "vertices" and previous in _EXTRAS):
            skipped[section.kind if section.kind in _EXTRAS else previous] = None
        elif section.kind in ("network", "vertices") and vertices is not None:
            raise line_error(name, section.line, SEVERAL_GRAPHS)
        elif section.kind == "vertices":
            vertices = section
        elif section.kind in _LINKS and vertices is not None:
            links.append(section)
        elif section.kind in _LINKS:
            raise line_error(name, section.line, "*Vertices must come before the edges")
        elif section.kind != "network" or any(section.body.rows()):
            problem = f"the section {quoted('*' + section.kind)} is not one that is read"
            raise line_error(name, section.line, problem)
        previous = section.kind
    if vertices is None:
        raise InputError(f"{name} is a Pajek file with no network in it")
    if skipped:
        builder.remarks.append(f"did not use the sections {quoted_list(skipped)}")
    return vertices, links


def _labels(body: Block, nodes: int, builder: NetworkBuilder) -> Sequence[str]:
    names: dict[int, str] = {}
    for line, row in body.rows():
        vertex = _VERTEX.match(row)
        assert vertex is not None
        position = body.node(vertex[1], line, nodes)
        if position in names:
            raise line_error(body.name, line, f"vertex {position + 1} is listed a second time")
        if (vertex[3] or "").startswith('"'):
            raise line_error(body.name, line, "the quote around the label is not closed")
        names[position] = vertex[2] or vertex[3] or str(position + 1)
    # A name may also be the number of a vertex that is not listed.
    for label in list(names.values()):
        if re.fullmatch(r"[1-9][0-9]{0,9}", label) and int(label) <= nodes:
            names.setdefault(int(label) - 1, label)
    labels, warnings = distinct_labels([str(index + 1) for index in names], list(names.values()))
    builder.warnings += warnings
    lazy = NumberLabels(nodes, first=1, names=dict(zip(names, labels, strict=True)))
    return list(lazy) if len(names) == nodes else lazy


def _merge_layers(builder: NetworkBuilder, line: int, fact: str) -> None:
    if not builder.options.unweighted:
        problem = f"the network {fact}; give --unweighted to take every edge that it ever has"
        raise line_error(builder.name, line, problem)
    warning = f"The network {fact}; all of its edges were taken together."
    if warning not in builder.warnings:
        builder.warnings.append(warning)


def _links(section: _Section, nodes: int, first_mode: int, builder: NetworkBuilder) -> _Links:
    if section.kind == "matrix":
        return _matrix(section, nodes, first_mode)
    table = None if section.kind.endswith("list") else section.body.edge_table(nodes)
    if table is None:
        table = _rows(section, nodes, builder)
    sources, targets = (table[:, side].astype(np.int64) - 1 for side in (0, 1))
    given = table[:, 2] if table.shape[1] == 3 else np.full(len(table), np.nan)
    declared = section.argument.strip()
    if declared.isdecimal() and section.body.count(declared, section.line) != len(table):
        builder.warnings.append(
            f"Line {section.line} announces {quoted(declared)} edges, but {len(table):,} follow."
        )
    weighted = int(np.count_nonzero(~np.isnan(given)))
    return _Links(sources, targets, np.nan_to_num(given, nan=1), weighted, section.kind)


def _rows(section: _Section, nodes: int, builder: NetworkBuilder) -> Floats:
    """Two vertex numbers and a weight, or NaN, for each edge."""
    body, numbers = section.body, array("d")
    for line, row in body.rows():
        if _INTERVALS.search(row):
            _merge_layers(builder, line, "changes with time")
            row = _INTERVALS.sub("", row)
        fields = row.split()
        if re.fullmatch(r"\d+:", fields[0]) and len(fields) > 1:
            _merge_layers(builder, line, "holds several relations")
            del fields[0]
        source = body.node(fields[0], line, nodes) + 1
        if section.kind.endswith("list"):
            for field in fields[1:]:
                numbers.extend((source, body.node(field, line, nodes) + 1, np.nan))
            continue
        if len(fields) > 3 and _DRAWING.fullmatch(fields[2]):
            del fields[2:]
        if len(fields) < 2 or (len(fields) > 3 and re.match(r"[-+.]?\d", fields[3])):
            raise line_error(body.name, line, "expected two vertex numbers and at most one weight")
        value = body.weight(fields[2], line) if len(fields) > 2 else np.nan
        numbers.extend((source, body.node(fields[1], line, nodes) + 1, value))
    return np.array(numbers).reshape(-1, 3)


def _matrix(section: _Section, nodes: int, first_mode: int) -> _Links:
    """In a two-mode network, the rows are the first mode and the columns the second."""
    height, width = first_mode or nodes, nodes - first_mode
    values = section.body.weights()
    if len(values) != height * width:
        problem = f"the matrix has {counted(len(values), 'value')}, not {height:,} by {width:,}"
        raise line_error(section.body.name, section.line, problem)
    filled = np.flatnonzero(values)
    rows, columns = np.divmod(filled, max(width, 1))
    kind = "edges" if first_mode else "matrix"
    return _Links(rows, columns + first_mode, values[filled], len(filled), kind)
