"""Populations from the objects that a Python program holds: graphs, matrices and data frames."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from numeric.io.load import load_network
from numeric.networks.building import network_from_edges
from numeric.networks.labels import NumberLabels
from numeric.networks.network import Network, Population
from numeric.networks.networkx_graphs import from_networkx
from numeric.runtime.arguments import wrong_type
from numeric.runtime.errors import InputError

_END_NAMES = (("source", "target"), ("from", "to"), ("u", "v"), ("i", "j"))


def as_population(
    source: Any, *, seed: int = 0, directed: bool = False, weight: str | None = None
) -> Population:
    """The population of a spec, a path, a NetworkX graph, a matrix or a data frame.

    `directed` applies to lists of edges; a graph or a matrix has its own direction. `weight`
    names the attribute or column that holds the weights.
    """
    if isinstance(source, str | os.PathLike):
        return load_network(source, seed=seed, directed=directed, weight=weight)
    if hasattr(source, "columns") and hasattr(source, "iloc"):
        return _from_data_frame(source, directed, weight)
    if hasattr(source, "is_directed") and hasattr(source, "adj"):
        population: Population = from_networkx(source, **({"weight": weight} if weight else {}))
    elif weight is not None:
        raise InputError("weight= is for a file, a NetworkX graph or a data frame of edges")
    elif isinstance(source, Population):
        population = source
    elif sparse.issparse(source) or isinstance(source, np.ndarray | list | tuple):
        return _from_matrix(source, None)
    else:
        wanted = "a spec, a path, a NetworkX graph, a square matrix or a data frame of edges"
        raise wrong_type("the network", wanted, source)
    if directed and not getattr(population, "directed", False):
        raise InputError("directed=True is for lists of edges; this network is undirected")
    return population


def _from_matrix(matrix: Any, labels: Sequence[str] | None) -> Network:
    """Entry [u, v] is the weight with which u infects v, as in NetworkX."""
    try:
        if np.iscomplexobj(matrix):
            raise TypeError
        matrix = matrix.astype(float) if sparse.issparse(matrix) else np.asarray(matrix, float)
    except (TypeError, ValueError):
        raise InputError("a matrix must hold real numbers, in rows of equal length") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"an adjacency matrix must be square, but its shape is {matrix.shape}; "
            "give a list of edges as a data frame or a NetworkX graph"
        )
    links = sparse.csr_array(matrix)
    with np.errstate(invalid="ignore"):
        directed = bool((abs(links - links.T) > 1e-12 * abs(links)).nnz)
    entries = (links if directed else sparse.triu(links.maximum(links.T))).tocoo()
    return network_from_edges(
        entries.row,
        entries.col,
        None if (entries.data == 1).all() else entries.data,
        labels=labels or NumberLabels(matrix.shape[0]),
        name="matrix",
        directed=directed,
        origin="a matrix, whose rows infect its columns," if directed else "a symmetric matrix",
        unit="nonzero",
    )


def _from_data_frame(frame: Any, directed: bool, weight: str | None) -> Network:
    """A labelled square matrix, or one edge a row."""
    names = [str(name) for name in frame.columns]
    if len(set(names)) < len(names):
        raise InputError("the data frame has two columns of one name")
    if len(names) == len(frame) and set(names) == {str(name) for name in frame.index}:
        return _from_matrix(frame.rename(index=str, columns=str).loc[names].to_numpy(), names)
    ends, weights = _edge_columns(names, weight)
    if frame.iloc[:, ends].isna().any(axis=None):
        raise InputError("the data frame has a row with no source or no target")
    pairs = np.column_stack([frame.iloc[:, end].map(label_text) for end in ends]).ravel().tolist()
    position = {label: index for index, label in enumerate(dict.fromkeys(pairs))}
    indices = np.array([position[label] for label in pairs], dtype=np.int64)
    try:
        values = None if weights is None else frame.iloc[:, weights].to_numpy(float)
    except (TypeError, ValueError):
        raise InputError("the data frame's weights are not all numbers") from None
    unused = [repr(name) for index, name in enumerate(names) if index not in (*ends, weights)]
    warning = f"Ignored the columns {', '.join(unused)}; weight= names one that holds weights."
    return network_from_edges(
        indices[::2],
        indices[1::2],
        values,
        labels=tuple(position),
        name="data frame",
        directed=directed,
        origin=f"a data frame (from {names[ends[0]]!r} to {names[ends[1]]!r})",
        warnings=[warning] * (bool(unused) and weights is None),
    )


def _edge_columns(names: list[str], weight: str | None) -> tuple[list[int], int | None]:
    """The positions of the source and the target, and of the weights if there are any."""
    lowered = [name.strip().lower() for name in names]
    if weight is not None and str(weight) not in names:
        raise InputError(f"the data frame has no column {weight!r}, only {', '.join(names)}")
    weights = names.index(str(weight)) if weight is not None else None
    if weights is None and "weight" in lowered:
        weights = lowered.index("weight")
    for pair in _END_NAMES:
        if set(pair) <= set(lowered):
            return [lowered.index(name) for name in pair], weights
    others = [index for index in range(len(names)) if index != weights]
    if len(others) != 2:
        raise InputError(
            "name the data frame's columns source and target, and weight if it has weights; "
            f"they are {', '.join(names)}"
        )
    return others, weights


def label_text(node: Any) -> str:
    """The label of a node that a program gives as its own object. 3.0 is the node 3."""
    return str(int(node)) if isinstance(node, float) and node.is_integer() else str(node)
