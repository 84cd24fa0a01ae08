"""Plain edge lists: rows of `u v` or `u v weight`."""

import math
import re
from itertools import chain

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.errors import InputError
from numeric.networks.building import network_from_edges
from numeric.networks.network import Network
from numeric.networks.readers.header import apply_header, is_number
from numeric.networks.readers.lookalikes import check_labels, check_third_column, first_row_doubts
from numeric.networks.readers.table import Table, split_table


def read_edge_list(text: str, *, name: str, directed: bool, unweighted: bool) -> Network:
    """The network in the text of an edge list."""
    columns = apply_header(split_table(text, name), unweighted=unweighted)
    table = columns.table
    if not table.line_numbers:
        raise InputError(f"{name} has no edges, only a header")
    labels = _labels(table)
    check_labels(table, labels)
    warnings = [] if columns.header else first_row_doubts(table)
    weights = None
    if len(table.columns) == 3:
        if not columns.weight_is_named:
            warnings += check_third_column(table)
        weights = _weights(table, unweighted)

    position = {label: index for index, label in enumerate(labels)}
    sources, targets = (column.positions(position) for column in table.columns[:2])
    # KONECT states direction reliably. SNAP also calls its undirected graphs directed.
    directed = directed or any(re.match(r"asym\b", line) for line in table.comments[:1])
    claims_direction = any(re.match(r"(?i)directed\b", line) for line in table.comments)
    if claims_direction and not directed and not _is_mirrored(sources, targets, len(labels)):
        warnings.append(
            "A comment calls the graph directed. It was read as undirected; "
            "use --directed if direction matters."
        )
    header = f" (header: {', '.join(columns.header)})" if columns.header else ""
    return network_from_edges(
        sources,
        targets,
        weights,
        labels=tuple(labels),
        name=name,
        directed=directed,
        unweighted=unweighted,
        origin=f"a {table.separator}-separated edge list{header}",
        warnings=warnings,
    )


def _labels(table: Table) -> list[str]:
    """Labels in numerical order if all are whole numbers, and else as they first appear."""
    sources, targets = table.columns[:2]
    distinct = {*sources.distinct, *targets.distinct}
    if all(map(str.isdecimal, distinct)):
        return sorted(distinct, key=lambda label: (len(label), label))
    return list(dict.fromkeys(chain.from_iterable(zip(sources, targets, strict=True))))


def _is_mirrored(sources: Ints, targets: Ints, nodes: int) -> bool:
    return np.array_equal(np.sort(sources * nodes + targets), np.sort(targets * nodes + sources))


def _weights(table: Table, unweighted: bool) -> Floats:
    """The third column. Under `unweighted` all that matters is which entries are zero."""
    fields = table.columns[2]
    values = [float(field) if is_number(field) else math.nan for field in fields.distinct]
    weights = np.array(values)[fields.codes]
    if unweighted:
        return (weights != 0).astype(np.float64)
    for row in np.flatnonzero(~(np.isfinite(weights) & (weights >= 0)))[:1]:
        weight = weights[row]
        problem = "not a number" if np.isnan(weight) else "negative" if weight < 0 else "infinite"
        remedy = "; write decimals with a point" if "," in fields[int(row)] else ""
        raise table.error(int(row), f"the weight {fields[int(row)]!r} is {problem}{remedy}")
    return weights
