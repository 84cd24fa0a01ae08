"""Split text into a table, detect what it holds (edges, a matrix or degrees), and read that."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np

from numeric.io.readers.diagonal import AS_GROUPS
from numeric.io.readers.options import ReadOptions
from numeric.io.readers.tables.ambiguity import may_be_correlations, may_be_distribution
from numeric.io.readers.tables.attributes import without_dicts
from numeric.io.readers.tables.column_names import normalised_name
from numeric.io.readers.tables.correlations import read_correlations
from numeric.io.readers.tables.degrees import is_sequence, read_distribution, read_sequence
from numeric.io.readers.tables.dialect import detect_dialect
from numeric.io.readers.tables.edge_list import prepare_edge_list
from numeric.io.readers.tables.fields import SEPARATORS
from numeric.io.readers.tables.groups import find_group_heading, read_groups
from numeric.io.readers.tables.heading import Heading, find_heading
from numeric.io.readers.tables.matrix import read_matrix
from numeric.io.readers.tables.neighbour_lists import (
    NETWORKX_BANNER,
    detect_neighbour_list,
    neighbour_separator,
    read_neighbour_list,
)
from numeric.io.readers.tables.numbers import is_number, values_of
from numeric.io.readers.tables.roles import konect_kind
from numeric.io.readers.tables.rows import split_rows
from numeric.io.readers.tables.square import (
    find_square,
    is_matrix,
    refuse_two_mode,
    refuse_unequal_labels,
)
from numeric.io.readers.tables.table import ReadLog, Table, build_table
from numeric.networks.building import counted
from numeric.networks.network import Population
from numeric.runtime.errors import InputError

_NEIGHBOUR_LISTS = "adjacency-list", "sif"
_DEGREE_READERS = {
    "distribution": read_distribution,
    "sequence": read_sequence,
    "correlations": read_correlations,
}


def prepare_reading(text: str, log: ReadLog, options: ReadOptions) -> Callable[[], Population]:
    """A function that builds the population in a table.

    Building a large network needs much memory, so it is left until the table has been dropped.
    """
    roles, contents, separator = options.roles, options.read_as, log.separator
    if contents is None and not roles and NETWORKX_BANNER.match(text):
        contents = "adjacency-list"
    if contents in (None, "edges") and (plain := without_dicts(text, options, log)):
        text, separator, roles = plain
    if contents in _NEIGHBOUR_LISTS:
        separator = separator or neighbour_separator(text)
    dialect = detect_dialect(text, separator)
    log.form = log.form or f"{SEPARATORS[dialect.separator]}-separated"
    rows = split_rows(text, dialect, log.name)
    del text
    if not len(rows):
        raise InputError(f"{log.name} has no edges")

    heading = None
    if contents in (None, "groups") and not roles:
        heading = find_group_heading(rows, asked=contents == "groups")
        contents = "groups" if heading else contents
    if log.has_header:
        heading = Heading(0, rows[0], 1, [])
    elif contents is None and not roles:
        contents = detect_neighbour_list(rows)
    if contents in _NEIGHBOUR_LISTS:
        return partial(read_neighbour_list, rows, contents, log, options)
    table = build_table(rows, dialect, log, heading or find_heading(rows, dialect.separator))
    del rows
    return _reader(
        table, contents or ("edges" if roles else _detect_contents(table)), roles, options
    )


def _reader(
    table: Table, contents: str, roles: tuple[str, ...], options: ReadOptions
) -> Callable[[], Population]:
    if contents == "edges":
        return prepare_edge_list(table, options, roles)
    if table.lone_field:
        raise table.lone_field
    if contents == "groups":
        return partial(read_groups, table, options)
    if contents == "matrix":
        if (square := find_square(table)) is None:
            raise InputError(
                f"{table.log.name} has {counted(len(table), 'row')} and "
                f"{counted(table.width, 'column')}; an adjacency matrix is square, and has the "
                "same labels for its rows and columns"
            )
        return partial(read_matrix, table, square, options)
    if contents not in _DEGREE_READERS:
        options.refuse(f"{table.log.name}, a {table.log.form} table", "read_as")
    options.refuse("a table of degrees", "directed", "unweighted", "columns", "weight")
    return partial(_DEGREE_READERS[contents], table, options)


def _detect_contents(table: Table) -> str:
    meanings = set(table.meanings)
    if konect_kind(table):
        return "edges"
    square = find_square(table)
    headed_by_degrees = sum(map(is_number, table.header)) >= table.width - 2 > 0
    if headed_by_degrees and re.fullmatch(r"k|degree|.*kprime.*", normalised_name(table.header[0])):
        return "correlations"
    if square and (verdict := is_matrix(table, square)) is not False:
        if verdict is None:
            if table.header[:1] == [""] and not square.doubly_labelled:
                refuse_two_mode(table)
            raise _ambiguous(table, "an adjacency matrix", "matrix")
        return "matrix"
    if {"source", "target"} <= meanings or table.meanings.count("node") > 1:
        return "edges"
    refuse_unequal_labels(table)
    if "degree" not in meanings:
        refuse_two_mode(table)
    if "neighbour" in meanings and table.width > 2:
        return "correlations"
    if is_sequence(table):
        return "sequence"
    if "degree" in meanings:
        return "distribution"
    if table.width == 2 and not table.header and _are_fractions(table):
        return "distribution"
    if may_be_distribution(table):
        raise _ambiguous(table, "a degree distribution", "distribution")
    if may_be_correlations(table):
        raise _ambiguous(table, "a table of o(k'|k)", "correlations")
    return "edges"


def _are_fractions(table: Table) -> bool:
    """Whether the second column is made of fractions that add up to 1."""
    if not all(map(is_number, table.cells.head())):
        return False
    shares = table.columns[1]
    if len(shares) > 100_000 or not np.all(np.abs(values := values_of(shares)) < 1):
        return False
    return bool(abs(values.sum() - 1) <= 0.02)


def _ambiguous(table: Table, description: str, contents: str) -> InputError:
    flag = "--read-as edges" if table.width < 4 else "--columns"
    return InputError(
        f"{table.log.name} may be {description} or a list of edges; "
        f"say which with --read-as {contents} or {flag}"
        + f". For contacts between groups, {AS_GROUPS}"
        * (contents == "matrix")
    )
