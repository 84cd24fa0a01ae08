"""Nodes with ids and edges with named attributes, as GraphML, GEXF and GML have them."""

import math
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.io.readers.excerpts import quoted, quoted_list
from numeric.io.readers.structured.builder import NetworkBuilder
from numeric.io.readers.structured.fields import is_weight, number, weight_problem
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
    """The values of one edge attribute. `fault` is the line and reason of the first bad weight."""

    edges: "array[int]" = field(default_factory=lambda: array("q"))
    values: "array[float]" = field(default_factory=lambda: array("d"))
    default: tuple[str, int] | None = None
    fault: tuple[int, str] | None = None
    varies: bool = False

    def is_numeric(self) -> bool:
        default = self.default is not None and not math.isnan(number(self.default[0]))
        return default or not np.isnan(self.values).all()


class AttributedGraph:
    """Collects nodes, edges and attributes as a parser meets them, then builds the Network.

    The weight is the attribute that --weight names, or else the first of `weight_names` found.
    `content` is the --read-as that suits the file, and `unit` is what its positions count.
    """

    def __init__(
        self,
        builder: NetworkBuilder,
        weight_names: tuple[str, ...] = ("weight",),
        *,
        content: str = "edges",
        unit: str = "line",
    ) -> None:
        builder.refuse_options(content=content)
        self.unit = unit
        self.builder = builder
        self.weight_names = weight_names
        self.directed: bool | None = None
        self.ids: dict[str, int] = {}
        self.names: dict[int, str] = {}
        # Edges may come before their nodes, so their ends are numbered as they are met.
        self._met: dict[str, int] = {}
        self._ends = array("q")
        self._lines = array("q")
        self._directions = array("b")
        self._attributes: dict[str, _Attribute] = defaultdict(_Attribute)

    def error(self, line: int, problem: str) -> InputError:
        return InputError(f"{self.builder.name}, {self.unit} {line}: {problem}")

    def add_node(self, node: str | None, label: str | None, line: int) -> None:
        if node is None:
            raise self.error(line, "a node has no id")
        if node in self.ids:
            raise self.error(line, f"a second node has the id {quoted(node)}")
        if label:
            self.names[len(self.ids)] = label
        self.ids[node] = len(self.ids)

    def offer_names(self, names: Sequence[str | None]) -> bool:
        """Label the nodes by an optional attribute, if it names them rather than classifies them.

        It is not used if one node's name is another's id, as a label would then be ambiguous.
        """
        given = {position: name for position, name in enumerate(names) if name}
        if 2 * len(set(given.values())) <= len(given) or self._is_ambiguous(given.items()):
            return False
        self.names = given
        return True

    def _is_ambiguous(self, labels: Iterable[tuple[int, str]]) -> bool:
        return any(self.ids.get(label, position) != position for position, label in labels)

    def add_edge(
        self, source: str | None, target: str | None, directed: bool | None, line: int
    ) -> None:
        if source is None or target is None:
            raise self.error(line, "an edge lacks its source or its target")
        self._ends.append(self._met.setdefault(source, len(self._met)))
        self._ends.append(self._met.setdefault(target, len(self._met)))
        self._lines.append(line)
        self._directions.append(-1 if directed is None else directed)

    def add_value(self, name: str, text: str, line: int) -> None:
        """Give the latest edge an attribute."""
        attribute, edge, value = self._attributes[name], len(self._lines) - 1, number(text)
        if attribute.edges and attribute.edges[-1] == edge and attribute.values[-1] != value:
            attribute.varies = True
            attribute.fault = attribute.fault or (line, f"an edge has two values of {quoted(name)}")
        elif attribute.fault is None and not is_weight(value):
            attribute.fault = (line, weight_problem(text))
        attribute.edges.append(edge)
        attribute.values.append(value)

    def set_default(self, name: str, text: str, line: int) -> None:
        attribute = self._attributes[name]
        if attribute.default and number(attribute.default[0]) != number(text):
            attribute.fault = (line, f"{quoted(name)} has two different defaults")
        attribute.default = (text, line)

    def network(self) -> Network:
        ends = self._positions()
        names = [self.names.get(position, node) for node, position in self.ids.items()]
        labels, warnings = distinct_labels(list(self.ids), names)
        self.builder.warnings += warnings
        ways = np.array(self._directions)
        unstated = self.directed is None and (ways < 0).all()
        default = self.builder.options.directed if self.directed is None else self.directed
        one_way = None if unstated else np.where(ways < 0, default, ways > 0)
        weights = self._weights() if self._lines else None
        network = self.builder.graph(labels, ends[0::2], ends[1::2], weights, one_way)
        if labels == list(self.ids) or self._is_ambiguous(enumerate(labels)):
            return network
        return replace(network, ids=tuple(self.ids))

    def _positions(self) -> Ints:
        positions = np.array([self.ids.get(node, -1) for node in self._met], dtype=np.int64)
        ends = positions[np.array(self._ends)]
        for end in np.flatnonzero(ends < 0)[:1].tolist():
            node = list(self._met)[self._ends[end]]
            problem = f"an edge ends at {quoted(node)}, which is not the id of a node"
            raise self.error(self._lines[end // 2], problem)
        return ends

    def _weights(self) -> Floats | None:
        builder = self.builder
        numeric = [
            name
            for name, attribute in self._attributes.items()
            if name.lower() not in _IDENTIFIERS and attribute.is_numeric()
        ]
        chosen = self._weight_name()
        if chosen is None and numeric and not builder.options.unweighted:
            raise InputError(
                f"{builder.name}: the edges have no attribute called weight, but have numbers "
                f"under {quoted_list(numeric)}; choose with --weight NAME, or give --unweighted"
            )
        weights = None if chosen is None else self._values(chosen)
        if chosen is not None and not builder.options.unweighted:
            builder.remarks.append(f"the weights are the attribute {quoted(chosen)}")
        others = [name for name in numeric if name != chosen]
        if others:
            builder.remarks.append(f"did not use {quoted_list(others)}")
        by_default = builder.options.weight is None and not builder.options.unweighted
        if others and by_default and weights is not None and (weights == 1).all():
            builder.warnings.append(
                f"Every weight is 1, but the edges also have {quoted_list(others)}; "
                "use --weight NAME if that is the strength of a contact."
            )
        return weights

    def _weight_name(self) -> str | None:
        options = self.builder.options
        if options.weight in self._attributes:
            return options.weight
        for wanted in self.weight_names if options.weight is None else (options.weight,):
            found = [name for name in self._attributes if name.casefold() == wanted.casefold()]
            if len(found) == 1:
                return found[0]
            if found and not options.unweighted:
                raise InputError(
                    f"{self.builder.name}: the edges have {quoted_list(found)}; "
                    "choose with --weight NAME"
                )
        if options.weight is not None:
            raise InputError(
                f"{self.builder.name}: no edge has the attribute {quoted(options.weight)} that "
                f"--weight names; they have {quoted_list(self._attributes) or 'none'}"
            )
        return None

    def _values(self, name: str) -> Floats | None:
        attribute, builder = self._attributes[name], self.builder
        weights = np.ones(len(self._lines))
        missing = np.ones(len(weights), dtype=bool)
        weights[np.array(attribute.edges)] = attribute.values
        missing[np.array(attribute.edges)] = False
        absent, fault = int(missing.sum()), attribute.fault
        if absent and attribute.default:
            text, line = attribute.default
            weights[missing] = number(text)
            fault = fault or (None if is_weight(number(text)) else (line, weight_problem(text)))
            builder.remarks.append(f"{counted(absent, 'edge')} took the default {quoted(text)}")
        elif absent and name.lower() not in self.weight_names:
            problem = f"an edge has no {quoted(name)}, which --weight names ({absent:,} have none)"
            raise self.error(self._lines[int(missing.argmax())], problem)
        elif absent and not builder.options.unweighted:
            builder.warnings.append(
                f"{counted(absent, 'edge')} without {quoted(name)} got the weight 1."
            )
        if fault is None:
            return weights
        if not builder.options.unweighted:
            raise self.error(*fault)
        builder.warnings.append(
            f"With --unweighted, edges count even where {quoted(name)} is no valid weight, "
            f"as on {self.unit} {fault[0]}."
        )
        return None if attribute.varies else (weights != 0).astype(np.float64)
