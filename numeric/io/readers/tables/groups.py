"""A contact matrix between groups, such as ages or patches, with a column of their sizes."""

import re

import numpy as np

from numeric.arrays import Floats
from numeric.io.readers.excerpts import quoted, quoted_list
from numeric.io.readers.options import ReadOptions
from numeric.io.readers.tables.column_names import is_known_header, normalised_name
from numeric.io.readers.tables.heading import Heading
from numeric.io.readers.tables.rows import Rows
from numeric.io.readers.tables.square import column_order
from numeric.io.readers.tables.table import Table
from numeric.io.saved_format import label_from_cell
from numeric.networks.building import counted
from numeric.networks.limits import MAX_POPULATION
from numeric.networks.network import ContactGroups
from numeric.runtime.errors import InputError

_POPULATION = re.compile(r"pop(ulation)?(size)?|(group)?size")
_MOST_TITLES = 30
# Surveys are seldom further than this from reciprocity.
_NOTICEABLE_IMBALANCE = 0.25


def find_group_heading(rows: Rows, *, asked: bool) -> Heading | None:
    """The header of a table of groups. Unless that was `asked` for, it must fit the rows."""
    for row in range(min(len(rows) - 1, _MOST_TITLES)):
        could_be_square = len(rows) - row <= rows.offsets[row + 1] - rows.offsets[row]
        names = rows[row] if asked or could_be_square else []
        if sum(map(bool, names)) > 1 and any(map(_is_population, names)):
            while not names[-1]:
                names.pop()
            if asked or _heads_groups(names, rows.fields.take(rows.offsets[row + 1 : -1]).texts()):
                return Heading(row, names, row + 1, [])
    return None


def read_groups(table: Table, options: ReadOptions) -> ContactGroups:
    log = table.log
    options.refuse("a table of groups", "directed", "undirected", "unweighted", "columns", "weight")
    sizes_at = [place for place, name in enumerate(table.header) if place and _is_population(name)]
    if len(sizes_at) != 1:
        raise InputError(
            f"{log.name}: a table of groups has labelled rows and columns, and one more column "
            "called population, with the number of people in each group; add it"
        )
    labels = table.columns[0].texts()
    table.refuse_repeats(table.columns[0].factorized[1], "group")
    if "" in labels:
        raise table.error(labels.index(""), "the group has no label")
    places = np.setdiff1d(np.arange(1, table.width), sizes_at)
    names = [table.header[place] for place in places]
    order = column_order(labels, names) if len(names) == len(labels) else None
    if order is None:
        odd = quoted_list(sorted(set(labels) ^ set(names)) or names)
        raise InputError(f"{log.name}: each group needs one row and one column, unlike {odd}")
    cells = table.cells.take((np.arange(len(table))[:, None] * table.width + places[order]).ravel())
    contacts = table.nonnegative_numbers(cells, "number of contacts", per_row=len(labels))
    contacts = contacts.reshape(len(labels), -1)
    if not 0 < contacts.max() < 1e100:
        raise InputError(f"{log.name}: the contacts are all zero, or impossibly many")
    sizes = _sizes(table, sizes_at[0], options)
    _check_reciprocity(table, contacts, sizes)
    read = (
        f"Read {counted(len(labels), 'group')} from a {log.form} table; an entry is the contacts "
        "that one member of its row has with the group of its column"
    )
    return ContactGroups(
        name=log.name,
        labels=tuple(map(label_from_cell, labels)),
        sizes=sizes,
        contacts=contacts,
        notes=("; ".join([read, *log.remarks]) + ".",),
        warnings=tuple(log.warnings),
    )


def _heads_groups(names: list[str], labels: list[str]) -> bool:
    """Whether the names are mostly the rows' labels, and the population is not one of those."""
    shared = set(map(normalised_name, labels)) & set(map(normalised_name, names))
    return (
        len(labels) <= min(len(names) - 1, 2 * len(shared))
        and not any(map(_is_population, labels))
        and not is_known_header(names)
    )


def _is_population(name: str) -> bool:
    return bool(_POPULATION.fullmatch(normalised_name(name)))


def _sizes(table: Table, place: int, options: ReadOptions) -> Floats:
    """The column as whole numbers of people, scaled to --nodes if that is given."""
    given = table.nonnegative_numbers(table.columns[place], "population")
    for row in np.flatnonzero(given == 0)[:1].tolist():
        raise table.error(row, "the group has no members; remove its row and its column")
    if options.nodes is None:
        for row in np.flatnonzero(given % 1)[:1].tolist():
            problem = f"the population {quoted(table.columns[place][row])} is not a whole number"
            raise table.error(row, f"{problem}; count people, or give their total with --nodes")
        if given.max() > MAX_POPULATION or given.sum() > MAX_POPULATION:
            raise InputError(f"{table.log.name} has more than {MAX_POPULATION:,} people, the limit")
        return given
    table.log.remarks.append(f"scaled the groups to the {options.nodes:,} people of --nodes")
    below = np.cumsum(given / given.max())
    sizes = np.diff(np.floor(options.nodes * (below / below[-1]) + 0.5), prepend=0)
    for row in np.flatnonzero(sizes == 0)[:1].tolist():
        raise table.error(row, f"among {options.nodes:,} people this group has none; raise --nodes")
    return sizes


def _check_reciprocity(table: Table, contacts: Floats, sizes: Floats) -> None:
    """Contact is mutual if N_i C_ij = N_j C_ji. Some sources publish the transpose of C."""

    def imbalance(matrix: Floats) -> float:
        totals = sizes[:, None] * (matrix - np.diag(matrix.diagonal()))
        return float(np.abs(totals - totals.T).sum() / (2 * totals.sum() or 1))

    found = imbalance(contacts)
    if found > 1e-9:
        table.log.remarks.append(
            f"N_i C_ij and N_j C_ji differ by {found:.1%} of their sum, and were used as given"
        )
    if found > 0.05 and imbalance(contacts.T) < found / 3:
        table.log.warnings.append(
            "The contacts would balance far better with rows and columns swapped. A row must hold "
            "the contacts of one member of its group; transpose the matrix if it does not."
        )
    elif found > _NOTICEABLE_IMBALANCE:
        table.log.warnings.append(
            "The contacts are far from mutual; check that the populations belong to this matrix."
        )
