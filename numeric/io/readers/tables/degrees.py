"""Degree distributions and degree sequences."""

import numpy as np

from numeric.arrays import Floats
from numeric.io.readers.excerpts import quoted, quoted_list
from numeric.io.readers.options import ReadOptions
from numeric.io.readers.tables.column import Column
from numeric.io.readers.tables.numbers import is_number
from numeric.io.readers.tables.table import Table
from numeric.networks.building import counted
from numeric.networks.limits import MAX_DEGREE, MAX_POPULATION
from numeric.networks.network import DegreeDistribution
from numeric.runtime.errors import InputError

# Shares printed to two decimals miss their sum by about this much.
ROUNDING = 0.02
NOTICEABLE = 1e-3
SHARE_MEANINGS = ("number", "amount", "share", "percent")


def read_sequence(table: Table, options: ReadOptions) -> DegreeDistribution:
    """One degree for each node: in a column, beside labels, or in one row."""
    log, per_row = table.log, 1
    if table.meanings.count("degree") == 1:
        cells = _named(table, table.meanings.index("degree"), "degrees")
    elif table.width == 1 or (len(table) == 1 and not table.header):
        cells, per_row = table.cells, table.width
    elif table.width == 2 and len(table.columns[0].factorized[0]) == len(table):
        cells = _named(table, 1, "degrees")
    else:
        raise InputError(
            f"{log.name} has {table.width} columns; a degree sequence is one column or one "
            "row, or has a column with the name degree"
        )
    values = read_degrees(table, cells, per_row=per_row)
    for cell in np.flatnonzero(values % 1)[:1].tolist():
        raise table.error(
            cell // per_row, f"the degree {quoted(cells[cell])} is not a whole number"
        )
    degrees, counts = np.unique(values, return_counts=True)
    nodes = population(table, len(values), options)
    return distribution(table, "degree sequence", degrees, counts / len(values), nodes)


def read_distribution(table: Table, options: ReadOptions) -> DegreeDistribution:
    """Rows of a degree and its count, fraction or percentage."""
    log = table.log
    places = [place for place in range(table.width) if not table.header or table.header[place]]
    shares_at = share_column(table)
    if table.meanings.count("degree") == 1 and (shares_at is not None or len(places) == 2):
        degrees_at = table.meanings.index("degree")
        shares_at = sum(places) - degrees_at if shares_at is None else shares_at
    elif len(places) == 2:
        shares_at = places[1] if shares_at is None else shares_at
        degrees_at = sum(places) - shares_at
    else:
        raise InputError(
            f"{log.name} has {counted(table.width, 'column')} "
            f"({quoted_list(table.header or table.row(0))}); a degree distribution has two, "
            "or names them degree and count or fraction"
        )
    degrees = read_degrees(table, _named(table, degrees_at, "degrees"))
    order = np.argsort(degrees, kind="stable")
    table.refuse_repeats(degrees, "degree")
    shares = table.nonnegative_numbers(_named(table, shares_at, "shares"), "count or fraction")
    fractions, nodes = as_fractions(table, shares, shares_at, options)
    return distribution(table, "degree distribution", degrees[order], fractions[order], nodes)


def share_column(table: Table) -> int | None:
    """The column that says how many nodes have each degree; counts are preferred to shares."""
    return next(
        (table.meanings.index(each) for each in SHARE_MEANINGS if each in table.meanings), None
    )


def read_degrees(table: Table, cells: Column, *, per_row: int = 1) -> Floats:
    degrees = table.nonnegative_numbers(cells, "degree", per_row=per_row)
    for cell in np.flatnonzero(degrees > MAX_DEGREE)[:1].tolist():
        problem = f"the degree {quoted(cells[cell])} is above the limit of {MAX_DEGREE:,}"
        raise table.error(cell // per_row, problem)
    return degrees


def as_fractions(
    table: Table, shares: Floats, place: int, options: ReadOptions
) -> tuple[Floats, int]:
    """The fractions and the population that the counts, fractions or percentages give."""
    log = table.log
    if shares.max() > MAX_POPULATION or (total := float(shares.sum())) > MAX_POPULATION:
        raise InputError(f"{log.name} counts more nodes than the limit of {MAX_POPULATION:,}")
    named = table.meanings[place] if table.header else None
    percent = named == "percent" or (bool(table.header) and "%" in table.header[place])
    if not (percent or named == "share" or (shares % 1).any()) and total > 1:
        return shares / total, population(table, int(total), options)
    whole = 100 if percent or total > 10 else 1
    miss = abs(total / whole - 1)
    if miss > ROUNDING + 1e-12:
        raise InputError(
            f"{log.name}: the shares add up to {total:.6g}, not to 1 or 100, and are not whole "
            "counts; give the share of each degree itself, not a cumulative share or a density"
        )
    if miss > 1e-9:
        log.remarks.append(f"rescaled shares that add up to {total:.10g}")
    if miss > NOTICEABLE:
        log.warnings.append(f"The shares add up to {total:.6g}; is a degree missing?")
    return shares / total, population(table, None, options)


def population(table: Table, count: int | None, options: ReadOptions) -> int:
    """The size of the population: --nodes if it is given, and else the `count` in the file."""
    if options.nodes is None:
        if count is None:
            raise InputError(
                f"{table.log.name} gives fractions, not numbers of nodes; "
                "give the size of the population with --nodes"
            )
        return count
    if count not in (None, options.nodes):
        table.log.remarks.append(f"scaled its {counted(count or 0, 'node')} to --nodes")
    return int(options.nodes)


def distribution(
    table: Table,
    kind: str,
    degrees: Floats,
    fractions: Floats,
    nodes: int,
    correlations: Floats | None = None,
) -> DegreeDistribution:
    """The DegreeDistribution with its note and warnings. `degrees` must be increasing."""
    log = table.log
    if empty := int(np.count_nonzero(fractions == 0)):
        log.remarks.append(f"dropped {counted(empty, 'degree')} that no node has")
    degrees, fractions = degrees[fractions > 0], fractions[fractions > 0]
    if degrees[-1] == 0:
        raise InputError(f"{log.name}: everyone has the degree 0, so there are no edges")
    if nodes * fractions[degrees >= nodes].sum() >= 0.5:
        log.warnings.append(
            f"Some degrees exceed {nodes - 1:,}, the most that a simple graph of {nodes:,} nodes "
            "allows."
        )
    read = (
        f"Read {counted(len(table), 'row')} as a {log.form} {kind}, "
        f"with {counted(len(degrees), 'distinct degree')} among {counted(nodes, 'node')}"
    )
    return DegreeDistribution(
        name=log.name,
        nodes=nodes,
        degrees=degrees,
        fractions=fractions,
        correlations=correlations,
        notes=("; ".join([read, *log.remarks]) + ".",),
        warnings=tuple(log.warnings),
    )


def is_sequence(table: Table) -> bool:
    """Whether the table gives one degree for each node."""
    if table.width == 1:
        return all(map(is_number, table.cells.head(3)))
    if "degree" not in table.meanings or share_column(table) is not None:
        return False
    # An unnamed index beside two more columns is that of a distribution saved by pandas.
    labelled = not {"node", "index"}.isdisjoint(table.meanings)
    return (labelled and (table.width == 2 or all(table.header))) or not all(
        map(is_number, table.row(0))
    )


def _named(table: Table, place: int, what: str) -> Column:
    """The column at `place`; the note will say that it holds `what`."""
    if table.width > 1 or table.header:
        column = quoted(table.header[place]) if table.header else f"column {place + 1}"
        table.log.remarks.append(f"{what} from {column}")
    return table.columns[place]
