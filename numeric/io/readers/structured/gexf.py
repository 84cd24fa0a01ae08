"""GEXF, the format of Gephi: one flat graph, perhaps changing with time."""

from numeric.io.readers.excerpts import quoted
from numeric.io.readers.options import ReadOptions
from numeric.io.readers.structured.attributed_graph import GROUPS, SEVERAL_GRAPHS, AttributedGraph
from numeric.io.readers.structured.builder import NetworkBuilder
from numeric.networks.network import Network

_DIRECTIONS = {"directed": True, "undirected": False, "mutual": False}
_TIMES = {"start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"}


class GexfReader:
    def __init__(self, name: str, options: ReadOptions) -> None:
        self.graph = AttributedGraph(NetworkBuilder(name, "a GEXF file", options))
        self._titles: dict[str, str] = {}
        self._declaring_edges = False
        self._title = ""
        self._started = False
        self._timed = False

    def start(self, tag: str, path: list[str], attributes: dict[str, str], line: int) -> None:
        graph = self.graph
        if tag in ("node", "edge", "spell", "slice") and not _TIMES.isdisjoint(attributes):
            self._flatten_time(line)
        if tag == "attvalue" and "edge" in path:
            key = attributes.get("for", attributes.get("id", ""))
            if not _TIMES.isdisjoint(attributes):
                self._flatten_time(line)
            graph.add_value(self._titles.get(key, key), attributes.get("value", ""), line)
        elif tag == "edge":
            directed = self._direction(attributes.get("type"), line)
            graph.add_edge(attributes.get("source"), attributes.get("target"), directed, line)
            if "weight" in attributes:
                graph.add_value("weight", attributes["weight"], line)
        elif tag == "parent" or (tag == "node" and ("node" in path or "pid" in attributes)):
            raise graph.error(line, GROUPS)
        elif tag == "node":
            graph.add_node(attributes.get("id"), attributes.get("label"), line)
        elif tag == "attributes":
            self._declaring_edges = attributes.get("class") == "edge"
        elif tag == "attribute" and self._declaring_edges:
            key = attributes.get("id", "")
            self._title = attributes.get("title", key)
            if self._titles.setdefault(key, self._title) != self._title:
                raise graph.error(line, f"a second edge attribute has the id {quoted(key)}")
        elif tag == "graph":
            if self._started:
                raise graph.error(line, SEVERAL_GRAPHS)
            self._started = True
            graph.directed = self._direction(attributes.get("defaultedgetype"), line)

    def end(self, tag: str, path: list[str], text: str, line: int) -> None:
        if (tag, path[-1]) == ("default", "attribute") and self._declaring_edges:
            self.graph.set_default(self._title, text.strip(), line)

    def network(self) -> Network:
        return self.graph.network()

    def _flatten_time(self, line: int) -> None:
        builder = self.graph.builder
        if not builder.options.unweighted and builder.options.weight is None:
            raise self.graph.error(
                line,
                "the graph changes with time; to take every edge that is ever present, give "
                "--unweighted, or --weight NAME for an attribute with one value an edge",
            )
        if not self._timed:
            self._timed = True
            builder.warnings.append(
                "The graph changes with time; every edge that is ever present was kept for good."
            )

    def _direction(self, word: str | None, line: int) -> bool | None:
        if word is None:
            return None
        directed = _DIRECTIONS.get(word.strip().lower())
        if directed is None:
            raise self.graph.error(line, f"the type of an edge cannot be {quoted(word)}")
        return directed
