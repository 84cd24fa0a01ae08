"""Split text into a table, detect what it holds (edges, a matrix or degrees), and read that."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np

from numeric.io.readers.options import ReadOptions
from numeric.io.readers.tables.ambiguity import may_be_correlations, may_be_distribution
from numeric.io.readers.tables.attributes import without_dicts
from numeric.io.readers.tables.column_names import normalised_name
from numeric.io.readers.tables.correlations import read_correlations
from numeric.io.readers.tables.degrees import is_sequence, read_distribution, read_sequence
from numeric.io.readers.tables.dialect import detect_dialect
from numeric.io.readers.tables.edge_list import prepare_edge_list
from numeric.io.readers.tables.fields import SEPARATORS
from numeric.io.readers.tables.matrix import read_matrix
from numeric.io.readers.tables.numbers import is_number, values_of
from numeric.io.readers.tables.roles import konect_kind
from numeric.io.readers.tables.rows import split_rows
from numeric.io.readers.tables.square import find_square, is_matrix, refuse_unequal_labels
from numeric.io.readers.tables.table import ReadLog, Table, build_table
from numeric.networks.building import counted
from numeric.networks.network import DegreeDistribution, Network
from numeric.runtime.errors import InputError

_DEGREE_READERS = {
    "distribution": read_distribution,
    "sequence": read_sequence,
    "correlations": read_correlations,
}


def split_table(
    text: str, log: ReadLog, options: ReadOptions, separator: str | None = None
) -> tuple[Table, tuple[str, ...]]:
    """The table, and the roles of its columns if the user or the form of the file gives them."""
    roles = options.roles
    if options.read_as in (None, "edges") and (plain := without_dicts(text, options, log)):
        text, separator, roles = plain
    dialect = detect_dialect(text, separator)
    log.form = log.form or f"{SEPARATORS[dialect.separator]}-separated"
    rows = split_rows(text, dialect, log.name)
    if not len(rows):
        raise InputError(f"{log.name} has no edges")
    return build_table(rows, dialect, log), roles


def prepare_reading(
    table: Table, roles: tuple[str, ...], options: ReadOptions
) -> Callable[[], Network | DegreeDistribution]:
    """A function that builds the population.

    Building a large network needs much memory, so the caller should drop the table first.
    """
    contents = options.read_as or ("edges" if roles else _detect_contents(table))
    if contents == "edges":
        return prepare_edge_list(table, options, roles)
    if contents == "matrix":
        if (square := find_square(table)) is None:
            raise InputError(
                f"{table.log.name} has {counted(len(table), 'row')} and "
                f"{counted(table.width, 'column')}; an adjacency matrix is square, and has the "
                "same labels for its rows and columns"
            )
        return partial(read_matrix, table, square, options)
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
            raise _ambiguous(table, "an adjacency matrix", "matrix")
        return "matrix"
    if {"source", "target"} <= meanings or table.meanings.count("node") > 1:
        return "edges"
    refuse_unequal_labels(table)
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
    )
