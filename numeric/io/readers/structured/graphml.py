"""GraphML: one flat graph, with edge data under declared keys."""

import re

from numeric.io.readers.excerpts import quoted
from numeric.io.readers.options import ReadOptions
from numeric.io.readers.structured.attributed_graph import GROUPS, SEVERAL_GRAPHS, AttributedGraph
from numeric.io.readers.structured.builder import NetworkBuilder
from numeric.networks.network import Network

_DIRECTIONS = {
    "edgedefault": {"directed": True, "undirected": False},
    "directed": {"true": True, "1": True, "false": False, "0": False},
}
_REFUSED = {
    "hyperedge": "a hyperedge joins more than a pair; export the contacts as edges",
    "locator": "part of the graph is in another file, which is not fetched",
}
# Where the name of a node is, in order of preference: for Gephi, for igraph, and for yEd.
_NAME_KEYS = ("label", "name", "NodeLabel")
# igraph makes ids of this form, which mean nothing.
_GENERATED_ID = re.compile(r"n\d+")


class GraphmlReader:
    def __init__(self, name: str, options: ReadOptions) -> None:
        self.graph = AttributedGraph(NetworkBuilder(name, "a GraphML file", options))
        self._keys: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._key = ""
        self._started = False
        self._node_names: dict[str, dict[int, str]] = {key: {} for key in _NAME_KEYS}

    def start(self, tag: str, path: list[str], attributes: dict[str, str], line: int) -> None:
        graph = self.graph
        if "data" in path or "default" in path:
            return
        if tag == "data":
            self._key = attributes.get("key", "")
        elif tag in ("node", "edge") and path[-1] != "graph":
            raise graph.error(line, f"the {tag} is not directly inside the graph")
        elif tag == "edge":
            directed = self._direction(attributes, "directed", line)
            graph.add_edge(attributes.get("source"), attributes.get("target"), directed, line)
        elif tag == "node":
            graph.add_node(attributes.get("id"), None, line)
        elif tag == "key":
            self._declare(attributes, line)
        elif tag == "graph":
            if self._started:
                raise graph.error(line, GROUPS if "graph" in path else SEVERAL_GRAPHS)
            self._started = True
            graph.directed = self._direction(attributes, "edgedefault", line)
        elif tag in _REFUSED:
            raise graph.error(line, _REFUSED[tag])

    def end(self, tag: str, path: list[str], text: str, line: int) -> None:
        if tag == "NodeLabel" and "node" in path:
            self._add_name("NodeLabel", text)
        if "data" in path or "default" in path:
            return
        owner = (tag, path[-1])
        if owner == ("data", "edge"):
            self.graph.add_value(self._keys["edge"].get(self._key, self._key), text, line)
        elif owner == ("default", "key") and self._key in self._keys["edge"]:
            self.graph.set_default(self._keys["edge"][self._key], text.strip(), line)
        elif owner == ("data", "node"):
            self._add_name(self._keys["node"].get(self._key, "").lower(), text)

    def network(self) -> Network:
        graph, names = self.graph, self._node_names
        if names["name"] and all(map(_GENERATED_ID.fullmatch, graph.ids)):
            graph.names, chosen = names["name"], "name"
        else:
            offers = ((key, list(map(names[key].get, range(len(graph.ids))))) for key in names)
            chosen = next((key for key, offer in offers if graph.offer_names(offer)), "")
        if chosen:
            graph.builder.remarks.append(f"the labels are the attribute {chosen!r}")
        return graph.network()

    def _add_name(self, key: str, text: str) -> None:
        if key in self._node_names and text.strip():
            name = text if key == "name" else " ".join(text.split())
            self._node_names[key].setdefault(len(self.graph.ids) - 1, name)

    def _declare(self, attributes: dict[str, str], line: int) -> None:
        if self._started:
            raise self.graph.error(line, "a key is declared after the graph has begun")
        self._key = attributes.get("id", "")
        for owner, keys in self._keys.items():
            if attributes.get("for", "all") in (owner, "all"):
                name = attributes.get("attr.name", self._key)
                if keys.setdefault(self._key, name) != name:
                    raise self.graph.error(line, f"a second key has the id {quoted(self._key)}")

    def _direction(self, attributes: dict[str, str], name: str, line: int) -> bool | None:
        if name not in attributes:
            return None
        directed = _DIRECTIONS[name].get(attributes[name].strip().lower())
        if directed is None:
            raise self.graph.error(line, f"{name} cannot be {quoted(attributes[name])}")
        return directed
