"""Tables of o(k'|k), the share of the links of degree-k nodes that lead to degree k'."""

from typing import NamedTuple

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.io.readers.options import ReadOptions
from numeric.io.readers.tables.degrees import (
    NOTICEABLE,
    ROUNDING,
    SHARE_MEANINGS,
    as_fractions,
    distribution,
    population,
    read_degrees,
)
from numeric.io.readers.tables.numbers import is_number, number
from numeric.io.readers.tables.table import Table
from numeric.networks.network import DegreeDistribution
from numeric.runtime.errors import InputError

# The table is held as a dense matrix.
MAX_CLASSES = 3000


class _RawTable(NamedTuple):
    degrees: Floats
    conditional: Floats  # [i, j] is o(k_j|k_i)
    classes: Ints  # the class that each row of the table describes
    shares_at: int | None


def read_correlations(table: Table, options: ReadOptions) -> DegreeDistribution:
    """The degree distribution with the table's correlations, adjusted so that links balance.

    Balance means k g(k) o(k'|k) = k' g(k') o(k|k'): as many links lead from k to k' as back.
    """
    log = table.log
    is_wide = any(map(is_number, table.header)) or (not table.header and table.width > 4)
    given = _from_matrix(table) if is_wide else _from_rows(table)
    degrees = given.degrees
    if degrees[0] == 0:
        raise InputError(f"{log.name}: nodes of degree 0 have no links, so no o(k'|k)")
    _check_sums(table, given)
    conditional = given.conditional / given.conditional.sum(axis=1, keepdims=True)
    if given.shares_at is None:
        ends = _ends_from_balance(conditional, degrees, log.name)
        nodes = population(table, None, options)
        log.remarks.append("g(k) follows from the balance of links")
    else:
        fractions, nodes = as_fractions(table, _shares(table, given), given.shares_at, options)
        ends = degrees * fractions
    ends = ends / ends.max()
    if not ends.min() > 1e-100:
        raise InputError(f"{log.name}: no node has the degree {degrees[ends.argmin()]:g}")

    links = _balanced_links(ends, conditional)
    totals = links.sum(axis=1)
    balanced = links / totals[:, None]
    _check_balance(table, degrees, np.abs(balanced - given.conditional), totals / ends)
    fractions = totals / degrees
    return distribution(
        table, "table of o(k'|k)", degrees, fractions / fractions.sum(), nodes, balanced
    )


def _from_rows(table: Table) -> _RawTable:
    """Rows of k, k', o(k'|k), and perhaps g(k)."""
    places = [place for place in range(table.width) if not table.header or table.header[place]]
    if len(places) not in (3, 4):
        raise _unknown_form(table)
    wanted = [("degree",), ("neighbour",), ("conditional",), SHARE_MEANINGS][: len(places)]
    named = [
        next((place for place in places if table.header and table.meanings[place] in each), None)
        for each in wanted
    ]
    if len(places) == 4 and named[2] is None:
        named[3] = None
    rest = (place for place in places if place not in named)
    own, other, value, *shares_at = (next(rest) if place is None else place for place in named)
    table.log.remarks.append(f"k, k' and o from columns {own + 1}, {other + 1} and {value + 1}")
    both = np.concatenate([read_degrees(table, table.columns[place]) for place in (own, other)])
    degrees, classes = np.unique(both, return_inverse=True)
    _check_count(table, len(degrees))
    rows, columns = np.split(classes, 2)
    table.refuse_repeats(rows * len(degrees) + columns, "pair of degrees")
    conditional = np.zeros((len(degrees), len(degrees)))
    conditional[rows, columns] = table.nonnegative_numbers(table.columns[value], "share of links")
    return _RawTable(degrees, conditional, rows, shares_at[0] if shares_at else None)


def _from_matrix(table: Table) -> _RawTable:
    """A row for each k and a column for each k', and perhaps one for g(k)."""
    places = [place for place, name in enumerate(table.header) if place and is_number(name)]
    extra = [place for place in range(1, table.width) if place not in places]
    if not places or len(extra) > 1 or (extra and table.meanings[extra[0]] not in SHARE_MEANINGS):
        raise _unknown_form(table)
    _check_count(table, len(table))
    own = read_degrees(table, table.columns[0])
    table.refuse_repeats(own, "degree")
    others = np.array([number(table.header[place]) for place in places])
    degrees, classes = np.unique(own, return_inverse=True)
    if not np.array_equal(degrees, np.sort(others)):
        raise InputError(f"{table.log.name}: the rows and the columns have different degrees")
    ordered = np.array(places)[np.argsort(others)]
    cells = table.cells.take((np.arange(len(table))[:, None] * table.width + ordered).ravel())
    values = table.nonnegative_numbers(cells, "share of links", per_row=len(places))
    table.log.remarks.append("a row for each k and a column for each k'")
    conditional = values.reshape(len(table), -1)[np.argsort(own)]
    return _RawTable(degrees, conditional, classes, extra[0] if extra else None)


def _unknown_form(table: Table) -> InputError:
    return InputError(
        f"{table.log.name}: a table of o(k'|k) has the columns k, k', o and perhaps g, or is "
        "a matrix with the degrees in its first row and column and an empty corner"
    )


def _check_count(table: Table, classes: int) -> None:
    if classes > MAX_CLASSES:
        raise InputError(
            f"{table.log.name} has {classes:,} degrees, above the limit of {MAX_CLASSES:,} "
            "for a table of o(k'|k); bin them"
        )


def _check_sums(table: Table, given: _RawTable) -> None:
    capped = np.minimum(given.conditional, 1e300)
    sums = capped.sum(axis=1)
    worst = int(np.abs(sums - 1).argmax())
    if abs(sums[worst] - 1) > ROUNDING + 1e-12:
        swapped = np.all(np.abs(capped.sum(axis=0) - 1) <= ROUNDING)
        raise InputError(
            f"{table.log.name}: o(k'|k) adds up to {sums[worst]:.6g} over k' for "
            f"k = {given.degrees[worst]:g}, not to 1"
            + ("; it does over k, so swap k and k'" if swapped else "")
        )


def _shares(table: Table, given: _RawTable) -> Floats:
    column = table.nonnegative_numbers(table.columns[given.shares_at or 0], "count or fraction")
    shares = np.zeros(len(given.degrees))
    shares[given.classes] = column
    for row in np.flatnonzero(shares[given.classes] != column)[:1].tolist():
        degree = given.degrees[given.classes[row]]
        raise table.error(row, f"g(k) for k = {degree:g} differs from that on a later line")
    return shares


def _ends_from_balance(conditional: Floats, degrees: Floats, name: str) -> Floats:
    """k g(k) up to a factor, from the balance k g(k) / (k' g(k')) = o(k|k') / o(k'|k).

    The ratios are multiplied along a maximum spanning tree (Prim's algorithm), because large
    entries of o have the least relative rounding error.
    """
    strength = np.minimum(conditional, conditional.T)
    logs = np.zeros(len(degrees))
    reached = np.arange(len(degrees)) == 0
    best, parent = strength[0].copy(), np.zeros(len(degrees), dtype=np.int64)
    while not reached.all():
        new = int(np.where(reached, -1, best).argmax())
        if best[new] == 0:
            raise InputError(
                f"{name}: no links lead both ways between the degrees {degrees[0]:g} and "
                f"{degrees[new]:g}, so g(k) does not follow from o(k'|k); add a column g"
            )
        old = parent[new]
        logs[new] = logs[old] + np.log(conditional[old, new]) - np.log(conditional[new, old])
        reached[new] = True
        parent[strength[new] > best] = new
        best = np.maximum(best, strength[new])
    return np.exp(logs - logs.max())


def _balanced_links(ends: Floats, conditional: Floats) -> Floats:
    """The symmetric matrix nearest to k g(k) o(k'|k), by weighted least squares.

    The rounding error of an entry is proportional to k g(k), so the rarer class weighs more.
    """
    squares = ends**2
    weighted = ends[:, None] * conditional * (squares / (squares[:, None] + squares))
    return weighted + weighted.T


def _check_balance(table: Table, degrees: Floats, changes: Floats, ratios: Floats) -> None:
    log = table.log
    change = max(float(changes.max()), float(np.abs(ratios - 1).max()))
    if change > ROUNDING:
        own, other = degrees[list(np.unravel_index(changes.argmax(), changes.shape))]
        raise InputError(
            f"{log.name}: the links do not balance; k g(k) o(k'|k) must equal "
            f"k' g(k') o(k|k'), and is furthest from it at k = {own:g}, k' = {other:g}"
        )
    if change > 1e-12:
        log.remarks.append(f"moved o and g by up to {change:.2g} so that links balance exactly")
    if change > NOTICEABLE:
        log.warnings.append(f"The links balance only to {change:.2g}; give more digits.")
