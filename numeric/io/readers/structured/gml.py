"""GML: nested lists of keys and values. Edges may repeat, with or without `multigraph 1`."""

import re
import sys
from collections.abc import Iterator
from html.entities import name2codepoint

from numeric.io.readers.excerpts import quoted
from numeric.io.readers.options import ReadOptions
from numeric.io.readers.structured.attributed_graph import GROUPS, SEVERAL_GRAPHS, AttributedGraph
from numeric.io.readers.structured.builder import NetworkBuilder
from numeric.networks.network import Network

_GAP = r"(?:\s++|#[^\n]*+)*+"
_ITEM = re.compile(
    rf'{_GAP}(?:(\])|([^\W\d][\w.-]*+){_GAP}(\[|"[^"]*+"|[^\s\[\]"]++)|(\S++)|\Z)',
)
_ENTITY = re.compile(r"&(?:#([0-9]{1,7})|#[xX]([0-9a-fA-F]{1,6})|(\w+));")
_DIRECTIONS = {"0": False, "1": True, "false": False, "true": True}
_STRUCTURE = {"node": ("id", "label", "name", "isgroup"), "edge": ("source", "target", "directed")}

_Item = tuple[str, str, int]


def read_gml(text: str, name: str, options: ReadOptions) -> Network:
    # Newman's collection and Gephi keep the weight under `value`.
    graph = AttributedGraph(NetworkBuilder(name, "a GML file", options), ("weight", "value"))
    path: list[str] = []
    record: list[_Item] = []
    started, opened, line = False, 1, 1
    for key, value, line in _items(text, graph):
        word = key.lower()
        if key == "]":
            if not path:
                raise graph.error(line, "a ] closes nothing")
            closed = path.pop()
            if path == ["graph"] and closed in _STRUCTURE:
                _add_record(graph, closed, record, opened)
        elif value == "[":
            if word == "graph":
                if started:
                    raise graph.error(line, GROUPS if path else SEVERAL_GRAPHS)
                started = True
            elif path == ["graph"]:
                record, opened = [], line
            elif word in _STRUCTURE:
                raise graph.error(line, f"the {word} is not directly inside the graph")
            elif len(path) == 2:
                record.append((key, "[...]", line))
            path.append(word)
        elif len(path) == 2:
            record.append((key, _unquoted(value), line))
        elif path == ["graph"] and word == "directed":
            graph.directed = _direction(graph, _unquoted(value), line)
        elif len(path) < 2 and (word in _STRUCTURE or value in _STRUCTURE or value == "directed"):
            raise graph.error(
                line, f"{quoted(key)} and {quoted(value)} are not a key and its value"
            )
    if path:
        raise graph.error(line, "the file ends before its last ]; it may be cut short")
    return graph.network()


def _items(text: str, graph: AttributedGraph) -> Iterator[_Item]:
    """Each key with its value and line; "[" is a value, and "]" a key."""
    line, counted = 1, 0
    for item in _ITEM.finditer(text):
        close, key, value, stray = item.groups()
        end = item.end()
        line += text.count("\n", counted, end)
        counted = end
        if stray:
            raise graph.error(line, f"{quoted(stray)} is not a key followed by a value")
        if close or key:
            yield close or key, value or "", line


def _add_record(graph: AttributedGraph, kind: str, record: list[_Item], line: int) -> None:
    structure: dict[str, str] = {}
    attributes = []
    for item in record:
        word = item[0].lower()
        if word not in _STRUCTURE[kind]:
            attributes.append(item)
        elif structure.setdefault(word, item[1]) != item[1] and word != "name":
            raise graph.error(item[2], f"the {kind} has a second {word}")
    if kind == "node":
        if structure.get("isgroup") == "1":
            raise graph.error(line, GROUPS)
        graph.add_node(structure.get("id"), structure.get("label", structure.get("name")), line)
        return
    directed = _direction(graph, structure["directed"], line) if "directed" in structure else None
    graph.add_edge(structure.get("source"), structure.get("target"), directed, line)
    for item in attributes:
        graph.add_value(*item)


def _direction(graph: AttributedGraph, value: str, line: int) -> bool:
    if value.lower() not in _DIRECTIONS:
        raise graph.error(line, f"directed is 0 or 1, not {quoted(value)}")
    return _DIRECTIONS[value.lower()]


def _unquoted(value: str) -> str:
    return _ENTITY.sub(_character, value[1:-1]) if value[0] == '"' else value


def _character(entity: re.Match[str]) -> str:
    decimal, hexadecimal, name = entity.groups()
    code = (
        name2codepoint.get(name, -1) if name else int(decimal or hexadecimal, 10 if decimal else 16)
    )
    return chr(code) if 0 <= code <= sys.maxunicode and not 0xD800 <= code < 0xE000 else entity[0]
