"""Convert a NetworkX graph to a Network."""

from numbers import Number
from typing import Any

import numpy as np

from numeric.arrays import Floats
from numeric.networks.building import counted, network_from_edges
from numeric.networks.network import Network
from numeric.runtime.arguments import wrong_type
from numeric.runtime.errors import InputError


def from_networkx(graph: Any, *, weight: str | None = "weight") -> Network:
    """Convert a NetworkX graph.

    Self-loops are dropped. Parallel edges add up their weights, or are one edge if they have none.

    Parameters
    ----------
    graph : networkx.Graph, DiGraph, MultiGraph or MultiDiGraph
        In a directed graph, the edge (u, v) lets u infect v. Nodes are labelled `str(node)`.
    weight : str or None
        The edge attribute that multiplies the infection rate, in any unit (such as hours of
        contact). An edge without it has the weight 1. None ignores all attributes.

    Returns
    -------
    Network
        Its `warnings` name any numeric attributes that were ignored for want of `weight=`.

    Examples
    --------
    >>> import networkx as nx
    >>> graph = nx.Graph([("ann", "bo", {"hours": 2.5}), ("bo", "cy", {"hours": 1})])
    >>> from_networkx(graph, weight="hours").adjacency.toarray()[0]
    array([0. , 2.5, 0. ])
    """
    if isinstance(graph, type) or not all(hasattr(graph, a) for a in ("is_directed", "adj")):
        raise wrong_type("the graph", "a NetworkX graph", graph)
    if not isinstance(weight, str | None):
        raise wrong_type("weight", "the name of an edge attribute, or None", weight)
    name = str(graph.name) or "graph"
    position = {node: index for index, node in enumerate(graph)}
    labels = tuple(map(str, position))
    if len(set(labels)) < len(labels):
        raise InputError(f"{name}: two nodes have the same label when written as text")
    rows = list(graph.edges(data=True))
    weights, warnings = None, list[str]()
    if weight is not None and rows:
        weights, warnings = _attribute_weights([data for *_, data in rows], weight, name)
    return network_from_edges(
        np.array([position[row[0]] for row in rows], dtype=np.int64),
        np.array([position[row[1]] for row in rows], dtype=np.int64),
        weights,
        labels=labels,
        name=name,
        directed=graph.is_directed(),
        origin="a NetworkX graph",
        warnings=warnings,
    )


def _attribute_weights(
    edges: list[dict[Any, Any]], weight: str, name: str
) -> tuple[Floats | None, list[str]]:
    """The attribute `weight` of each edge, or None if no edge has it, and the warnings."""
    missing = sum(weight not in data for data in edges)
    weights, warnings = None, []
    if missing < len(edges):
        try:
            weights = np.array([float(data.get(weight, 1)) for data in edges])
        except (TypeError, ValueError):
            raise InputError(f"{name}: the edge attribute {weight!r} is not a number") from None
        if missing:
            warnings.append(f"{counted(missing, 'edge')} without {weight!r} got the weight 1.")
        if weight != "weight" or (weights != 1).any():
            return weights, warnings
    numeric = dict.fromkeys(
        repr(key)
        for data in edges
        for key, value in data.items()
        if key != weight and isinstance(value, Number) and not isinstance(value, bool)
    )
    others = ", ".join(list(numeric)[:6])
    if weight != "weight":
        have = f"; they have {others}" if others else ""
        raise InputError(f"{name}: no edge has the attribute {weight!r}{have}")
    if others:
        warnings.append(
            f"Every edge got the weight 1, though edges have numbers under {others}; name the "
            f"weights as in weight={next(iter(numeric))}, or ignore them with "
            "from_networkx(graph, weight=None)."
        )
    return weights, warnings
