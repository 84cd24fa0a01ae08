"""Tables that have the shape of an edge list but mean something else."""

import re

import numpy as np

from numeric.errors import InputError
from numeric.networks.readers.column import Column
from numeric.networks.readers.header import is_number
from numeric.networks.readers.table import Table
from numeric.networks.readers.text import ONLY_EDGE_LISTS

_REMEDY = "if the third column is a weight, add the header row: source target weight"
_UNIX_TIME = re.compile(r"[12]\d{9}(\d{3})?(\.\d+)?|[3-9]\d{8}")
_NUMBERS_IN_ONE_FIELD = re.compile(r"[\d.]+([\s,;]+[\d.]+)+")


def check_third_column(table: Table) -> list[str]:
    """Refuse three unnamed columns that are not `u v weight`; return the doubts that remain."""
    first, second, third = table.columns
    if _is_matrix(table.columns):
        raise _refusal(table, "a 3 by 3 adjacency matrix")
    firsts, seconds, thirds = (set(column.distinct) for column in table.columns)
    if all(map(_UNIX_TIME.fullmatch, thirds)):
        raise _refusal(table, "a timed contact list (i j t)")

    doubts = []
    # In `t i j` the last two columns share their values, yet nobody meets themself.
    shared = _overlap(seconds, thirds)
    if shared > 0 and len(firsts) > 1 and _matches(second, third) <= len(third) / 1000:
        closer = shared > _overlap(firsts, seconds)
        if closer and _repeats(second, third):
            raise _refusal(table, "a timed contact list (t i j)")
        if shared > 0.5 and _repeats(first, second) and _repeats(second, third):
            raise _refusal(table, "a timed contact list (t i j)")
        if closer and not firsts & seconds:
            doubts.append(f"The rows may be timed contacts (t i j); {_REMEDY}.")
    if len(thirds) > 2 and _rises(third) and _repeats(first, second):
        if len(third) > 10:
            raise _refusal(table, "a timed contact list (i j t)")
        doubts.append(f"The rows may be timed contacts (i j t); {_REMEDY}.")
    return doubts


def check_labels(table: Table, labels: list[str]) -> None:
    """Refuse labels that show a row to be split in the wrong place."""
    sources, targets = table.columns[:2]
    for label in labels:
        if not label or _NUMBERS_IN_ONE_FIELD.fullmatch(label):
            row = min([*sources.rows_with(label), *targets.rows_with(label)])
            problem = f"{label!r} is several numbers; use one separator throughout"
            raise table.error(row, problem if label else "a node has no label")
    if len(table.columns) == 2:
        rows = (f"{u} {v}".split() for u, v in zip(sources, targets, strict=True))
        if all(len(words) == 3 and is_number(words[2]) for words in rows):
            raise table.error(0, "the rows look like u v weight; use one separator throughout")


def first_row_doubts(table: Table) -> list[str]:
    """Doubts about a first row that was read as an edge, but may be a header or a size."""
    sources, targets = table.columns[:2]
    u, v = sources[0], targets[0]
    if len(table.columns) == 3 or len(sources) < 4:
        return []
    line = f"Line {table.line_numbers[0]} ({u}, {v}) was read as an edge"
    alone = {x for x in (u, v) if not (sources.rows_with(x).any() or targets.rows_with(x).any())}
    if v == str(len(sources) - 1) and u == str(len({*sources.distinct, *targets.distinct} - alone)):
        return [f"{line}, but may count the nodes and edges; if so, put # before it."]
    if not is_number(u) and len(alone) == 2:
        return [f"{line}, but its labels occur nowhere else; if it is a header, put # before it."]
    return []


def _refusal(table: Table, kind: str) -> InputError:
    return InputError(f"{table.name} looks like {kind}, and {ONLY_EDGE_LISTS}; {_REMEDY}")


def _is_matrix(columns: list[Column]) -> bool:
    if len(columns[0]) != 3 or not all(is_number(field) for each in columns for field in each):
        return False
    values = [[float(field) for field in column] for column in columns]
    zero_diagonal = not any(values[i][i] for i in range(3))
    return zero_diagonal or all(value in (0, 1) for column in values for value in column)


def _overlap(one: set[str], other: set[str]) -> float:
    return len(one & other) / len(one | other)


def _matches(one: Column, other: Column) -> int:
    code = {field: index for index, field in enumerate(other.distinct)}
    return int(np.count_nonzero(one.positions(code) == other.codes))


def _repeats(one: Column, other: Column) -> bool:
    return not np.diff(np.sort(one.codes * len(other.distinct) + other.codes)).all()


def _rises(column: Column) -> bool:
    if not all(map(is_number, column.distinct)):
        return False
    values = np.array(list(map(float, column.distinct)))[column.codes]
    return bool(np.all(values[:-1] <= values[1:]))
