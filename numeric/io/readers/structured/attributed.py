"""Nodes with ids and edges with named attributes, as GraphML, GEXF and GML have them."""

import math
from array import array
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.io.readers.excerpts import listed, shown
from numeric.io.readers.structured.assembly import Reading
from numeric.io.readers.structured.fields import is_weight, line_error, number, weight_problem
from numeric.io.readers.structured.node_labels import distinct_labels
from numeric.networks.building import counted
from numeric.networks.network import Network
from numeric.runtime.errors import InputError

SEVERAL_GRAPHS = "a second graph starts here; save each graph in a file of its own"
GROUPS = "nodes are nested in groups, which would count as people; export the graph flat"
# Numbers that name an edge, and so are no candidates for its weight.
_IDENTIFIERS = {"id", "key", "label", "name", "edgeid", "edge id", "networkx_key", "suid"}


@dataclass
class _Attribute:
    """The values that edges give for one name, and the first that could not be a weight."""

    edges: "array[int]" = field(default_factory=lambda: array("q"))
    values: "array[float]" = field(default_factory=lambda: array("d"))
    default: tuple[str, int] | None = None
    fault: tuple[int, str] | None = None
    varies: bool = False

    def is_numeric(self) -> bool:
        default = self.default is not None and not math.isnan(number(self.default[0]))
        return default or not np.isnan(self.values).all()


class AttributedGraph:
    """Collects a graph in the order of its file. `weight_names` are tried in turn."""

    def __init__(self, reading: Reading, weight_names: tuple[str, ...] = ("weight",)) -> None:
        reading.refuse_options()
        self.reading = reading
        self.weight_names = weight_names
        self.directed: bool | None = None
        self.ids: dict[str, int] = {}
        self.names: dict[int, str] = {}
        # Edges may come before their nodes, so their ends are numbered as they are met.
        self._met: dict[str, int] = {}
        self._ends = array("q")
        self._lines = array("q")
        self._ways = array("b")
        self._attributes: dict[str, _Attribute] = defaultdict(_Attribute)

    def error(self, line: int, problem: str) -> InputError:
        return line_error(self.reading.name, line, problem)

    def add_node(self, node: str | None, label: str | None, line: int) -> None:
        if node is None:
            raise self.error(line, "a node has no id")
        if node in self.ids:
            raise self.error(line, f"a second node has the id {shown(node)}")
        if label:
            self.names[len(self.ids)] = label
        self.ids[node] = len(self.ids)

    def add_edge(
        self, source: str | None, target: str | None, directed: bool | None, line: int
    ) -> None:
        if source is None or target is None:
            raise self.error(line, "an edge lacks its source or its target")
        self._ends.append(self._met.setdefault(source, len(self._met)))
        self._ends.append(self._met.setdefault(target, len(self._met)))
        self._lines.append(line)
        self._ways.append(-1 if directed is None else directed)

    def add_value(self, name: str, text: str, line: int) -> None:
        """Give the latest edge an attribute."""
        attribute, edge, value = self._attributes[name], len(self._lines) - 1, number(text)
        if attribute.edges and attribute.edges[-1] == edge and attribute.values[-1] != value:
            attribute.varies = True
            attribute.fault = attribute.fault or (line, f"an edge has two values of {shown(name)}")
        elif attribute.fault is None and not is_weight(value):
            attribute.fault = (line, weight_problem(text))
        attribute.edges.append(edge)
        attribute.values.append(value)

    def set_default(self, name: str, text: str, line: int) -> None:
        attribute = self._attributes[name]
        if attribute.default and number(attribute.default[0]) != number(text):
            attribute.fault = (line, f"{shown(name)} has two different defaults")
        attribute.default = (text, line)

    def network(self) -> Network:
        ends = self._positions()
        names = [self.names.get(position, node) for node, position in self.ids.items()]
        labels, warnings = distinct_labels(list(self.ids), names)
        self.reading.warnings += warnings
        ways = np.array(self._ways)
        unstated = self.directed is None and (ways < 0).all()
        default = self.reading.options.directed if self.directed is None else self.directed
        one_way = None if unstated else np.where(ways < 0, default, ways > 0)
        weights = self._weights() if self._lines else None
        return self.reading.graph(labels, ends[0::2], ends[1::2], weights, one_way)

    def _positions(self) -> Ints:
        positions = np.array([self.ids.get(node, -1) for node in self._met], dtype=np.int64)
        ends = positions[np.array(self._ends)]
        for end in np.flatnonzero(ends < 0)[:1].tolist():
            node = list(self._met)[self._ends[end]]
            problem = f"an edge ends at {shown(node)}, which is not the id of a node"
            raise self.error(self._lines[end // 2], problem)
        return ends

    def _weights(self) -> Floats | None:
        reading = self.reading
        numeric = [
            name
            for name, attribute in self._attributes.items()
            if name.lower() not in _IDENTIFIERS and attribute.is_numeric()
        ]
        chosen = self._weight_name()
        if chosen is None and numeric and not reading.options.unweighted:
            raise InputError(
                f"{reading.name}: the edges have no attribute called weight, but have numbers "
                f"under {listed(numeric)}; choose with --weight NAME, or give --unweighted"
            )
        weights = None if chosen is None else self._values(chosen)
        if chosen is not None and not reading.options.unweighted:
            reading.remarks.append(f"the weights are the attribute {shown(chosen)}")
        others = [name for name in numeric if name != chosen]
        if others:
            reading.remarks.append(f"did not use {listed(others)}")
        by_default = reading.options.weight is None and not reading.options.unweighted
        if others and by_default and weights is not None and (weights == 1).all():
            reading.warnings.append(
                f"Every weight is 1, but the edges also have {listed(others)}; "
                "use --weight NAME if that is the strength of a contact."
            )
        return weights

    def _weight_name(self) -> str | None:
        options = self.reading.options
        if options.weight in self._attributes:
            return options.weight
        for wanted in self.weight_names if options.weight is None else (options.weight,):
            found = [name for name in self._attributes if name.casefold() == wanted.casefold()]
            if len(found) == 1:
                return found[0]
            if found and not options.unweighted:
                raise InputError(
                    f"{self.reading.name}: the edges have {listed(found)}; "
                    "choose with --weight NAME"
                )
        if options.weight is not None:
            raise InputError(
                f"{self.reading.name}: no edge has the attribute {shown(options.weight)} that "
                f"--weight names; they have {listed(self._attributes) or 'none'}"
            )
        return None

    def _values(self, name: str) -> Floats | None:
        attribute, reading = self._attributes[name], self.reading
        weights = np.ones(len(self._lines))
        missing = np.ones(len(weights), dtype=bool)
        weights[np.array(attribute.edges)] = attribute.values
        missing[np.array(attribute.edges)] = False
        absent, fault = int(missing.sum()), attribute.fault
        if absent and attribute.default:
            text, line = attribute.default
            weights[missing] = number(text)
            fault = fault or (None if is_weight(number(text)) else (line, weight_problem(text)))
            reading.remarks.append(f"{counted(absent, 'edge')} took the default {shown(text)}")
        elif absent and name.lower() not in self.weight_names:
            problem = f"an edge has no {shown(name)}, which --weight names ({absent:,} have none)"
            raise self.error(self._lines[int(missing.argmax())], problem)
        elif absent and not reading.options.unweighted:
            reading.warnings.append(
                f"{counted(absent, 'edge')} without {shown(name)} got the weight 1."
            )
        if fault is None:
            return weights
        if not reading.options.unweighted:
            raise self.error(*fault)
        reading.warnings.append(
            f"With --unweighted, edges count even where {shown(name)} is no valid weight, "
            f"as on line {fault[0]}."
        )
        return None if attribute.varies else (weights != 0).astype(np.float64)
