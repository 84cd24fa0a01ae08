"""Lists of edges, or of timed contacts: one row for each."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np

from numeric.arrays import Bools, Floats
from numeric.io.readers.excerpts import shown
from numeric.io.readers.options import ReadOptions
from numeric.io.readers.tables.ends import Ends, find_ends
from numeric.io.readers.tables.lookalikes import check_guess, doubt_first_row
from numeric.io.readers.tables.names import word
from numeric.io.readers.tables.numbers import values_of
from numeric.io.readers.tables.roles import Roles, find_roles, konect_kind
from numeric.io.readers.tables.table import Table
from numeric.networks.building import counted, network_from_edges
from numeric.networks.network import Network

_ONE_WAY = {"directed": True, "undirected": False, "mutual": False}
_STATED_EDGES = re.compile(r"Nodes: \d+ Edges: (\d{1,12})\b")


def prepare_edge_list(
    table: Table, options: ReadOptions, given: tuple[str, ...]
) -> Callable[[], Network]:
    """The step that builds the network, which no longer needs the table.

    `given` has the role of each column, or is empty if the table must show them.
    """
    account = table.account
    options.refuse("a list of edges, whose nodes are those that it names", "nodes")
    roles = find_roles(table, options, given)
    ends = find_ends(table, roles, trusted=options.columns is not None)
    if roles.guessed:
        check_guess(table, roles, ends)
    if roles.guessed or options.columns:
        doubt_first_row(table, roles, ends)
    weights = _weights(table, roles, options)
    if konect_kind(table) == "bip":
        ends = _two_sides(ends)
        account.remarks.append("put L and R before the labels of the two sides")
    _compare_stated_size(table, ends)

    directed, both_ways = _direction(table, ends, options)
    labels, sources, targets = ends
    if both_ways is not None:
        both_ways &= sources != targets
        account.remarks.append(
            f"added the way back for {counted(both_ways.sum(), 'undirected row')}"
        )
        sources, targets = np.r_[sources, targets[both_ways]], np.r_[targets, sources[both_ways]]
        weights = None if weights is None else np.r_[weights, weights[both_ways]]
    return partial(
        network_from_edges,
        sources,
        targets,
        weights,
        labels=tuple(labels),
        name=account.name,
        directed=directed,
        unweighted=options.unweighted,
        timed=roles.timed,
        origin=f"a {account.form} {'timed contact' if roles.timed else 'edge'} list",
        remarks=account.remarks,
        warnings=account.warnings,
        doubt_direction=not options.undirected,
    )


def _weights(table: Table, roles: Roles, options: ReadOptions) -> Floats | None:
    if roles.weight is None:
        return np.ones(len(table)) if roles.timed else None
    column = table.columns[roles.weight]
    if options.unweighted:
        return (values_of(column) != 0).astype(np.float64)
    places = {roles.source: "source", roles.target: "target"}
    others = [
        "time" if each == "time" else "skip" for each in table.meanings or [None] * table.width
    ]
    columns = ",".join(places.get(place, role) for place, role in enumerate(others[:12]))
    remedy = f"; if the column holds no weights, use --columns {columns}"
    return table.amounts(column, "weight", remedy=remedy)


def _two_sides(ends: Ends) -> Ends:
    """Each side of a bipartite KONECT list counts from 1."""
    left, sources = np.unique(ends.sources, return_inverse=True)
    right, targets = np.unique(ends.targets, return_inverse=True)
    labels = [f"L{ends.labels[i]}" for i in left] + [f"R{ends.labels[i]}" for i in right]
    return Ends(labels, sources, targets + len(left))


def _compare_stated_size(table: Table, ends: Ends) -> None:
    warnings = table.account.warnings
    if table.stated_nodes not in ("", str(len(ends.labels))):
        warnings.append(
            f"The line of sizes gives {shown(table.stated_nodes)} nodes, but the rows name "
            f"{len(ends.labels):,}; only those were kept."
        )
    for match in filter(None, map(_STATED_EDGES.match, table.comments)):
        if int(match[1]) > len(table) and int(match[1]) != 2 * len(table):
            warnings.append(
                f"A comment promises {counted(int(match[1]), 'edge')}, but the file has "
                f"{counted(len(table), 'row')}; it may be cut short."
            )
            break


def _direction(table: Table, ends: Ends, options: ReadOptions) -> tuple[bool, Bools | None]:
    """Whether the graph is directed, and the rows that go both ways if only some do."""
    account = table.account
    if options.undirected:
        return False, None
    one_way = _gephi_types(table)
    if one_way is not None and one_way.any():
        account.remarks.append("direction from the column of types")
        return True, None if one_way.all() else ~one_way
    kind = konect_kind(table)
    if options.directed and (one_way is not None or kind in ("sym", "bip")):
        account.warnings.append(
            "The file calls its edges undirected, but with --directed each row goes one way only."
        )
    if options.directed or kind == "asym":
        return True, None
    # KONECT states direction reliably. SNAP also calls its undirected graphs directed.
    claimed = any(re.match(r"(?i)directed\b", line) for line in table.comments)
    if claimed and not _is_mirrored(ends):
        account.warnings.append(
            "A comment calls the graph directed. It was read as undirected; "
            "use --directed if direction matters."
        )
    return False, None


def _gephi_types(table: Table) -> Bools | None:
    """For each row, whether Gephi's column Type calls it directed."""
    if "type" not in table.meanings:
        return None
    column = table.columns[table.meanings.index("type")]
    distinct, codes = column.factors
    fields = distinct.head(100)
    kinds = [_ONE_WAY.get(word(field)) for field in fields]
    if True not in kinds and False not in kinds:
        return None
    if None in kinds or len(distinct) > len(fields):
        field = fields[kinds.index(None) if None in kinds else -1]
        raise table.error(
            int(column.rows_with(field)[0]),
            f"the type {shown(field)} is neither Directed nor Undirected; "
            "correct it, or ignore the types with --undirected",
        )
    return np.array(kinds, dtype=bool)[codes]


def _is_mirrored(ends: Ends) -> bool:
    sources, targets = ends.sources.astype(np.int64), ends.targets.astype(np.int64)
    return np.array_equal(np.sort(sources << 32 | targets), np.sort(targets << 32 | sources))
